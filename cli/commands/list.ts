import type { Port } from '../../netlist/netlist.js';
import type { Unit } from '../../netlist/unit.js';
import { defineCommand } from '../command.js';
import { flow, paragraphs, table } from '../reports/text.js';

const portList = (ports: readonly Port[]): { name: string; width: number }[] =>
  ports.map(({ name, width }) => ({ name, width }));
const portText = (ports: readonly Port[]): string =>
  flow(ports.map(({ name, width }) => (width > 1 ? `${name}[${width}]` : name)));

export const list = defineCommand({
  usage: 'list [name]',
  summary: 'List the units, or show one with its parameters and ports',
  examples: [
    ['list', 'Every unit'],
    ['list issue-queue', "One unit's parameters and ports"],
  ],
  options: (yargs) =>
    yargs.positional('name', { type: 'string', describe: 'A unit, a module that exports one, or a netlist file' }),

  async run({ name }) {
    const { describeParameters } = await import('../../netlist/parameters.js');
    const entry = (
      unit: Pick<Unit, 'name'> & Partial<Unit>,
    ): { name: string; summary: string; parameters: ReturnType<typeof describeParameters> } => ({
      name: unit.name,
      summary: unit.summary ?? '',
      parameters: describeParameters(unit.parameters ?? {}),
    });
    const others = { workloads: [], studies: [] };

    if (name === undefined) {
      const units = (await import('../../generators/catalogue.js')).catalogue.map(entry);
      const rows = units.flatMap((unit) => [
        [unit.name, unit.summary],
        [
          '',
          unit.parameters
            .map((each) => (each.default === undefined ? each.name : `${each.name}=${each.default}`))
            .join(' '),
        ],
      ]);
      return {
        json: { units, ...others },
        text: paragraphs(`Units:\n${table(rows)}`, '`gatewright list NAME` shows ranges and ports.'),
      };
    }

    const { findDesign, withParameters } = await import('../../load/design.js');
    const found = await findDesign(name);
    const unit = entry('elaborate' in found ? found : { name: found.name });
    const { gates, parameters } = withParameters(found, {});
    const rows = unit.parameters.map((each) => [
      each.name,
      String(parameters[each.name] ?? ''),
      each.allowed,
      each.about,
    ]);
    return {
      json: { units: [{ ...unit, inputs: portList(gates.inputs), outputs: portList(gates.outputs) }], ...others },
      text: paragraphs(
        [unit.name, unit.summary].filter(Boolean).join(': '),
        rows.length > 0 && table([['parameter', 'default', 'allowed', 'meaning'], ...rows]),
        `Inputs${rows.length > 0 ? ', at the defaults' : ''}:\n${portText(gates.inputs)}`,
        `Outputs:\n${portText(gates.outputs)}`,
      ),
    };
  },
});
