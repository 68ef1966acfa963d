import type { Port } from '../../netlist/netlist.js';
import type { ParameterDescription, ParameterValues } from '../../netlist/parameters.js';
import type { Unit } from '../../netlist/unit.js';
import { InputError, closestName, quote } from '../../netlist/errors.js';
import { defineCommand } from '../command.js';
import { flow, paragraphs, table } from '../reports/text.js';

interface Entry {
  readonly name: string;
  readonly summary: string;
  readonly parameters: readonly ParameterDescription[];
}

const portList = (ports: readonly Port[]): { name: string; width: number }[] =>
  ports.map(({ name, width }) => ({ name, width }));
const portText = (ports: readonly Port[]): string =>
  flow(ports.map(({ name, width }) => (width > 1 ? `${name}[${width}]` : name)));

const summaries = (entries: readonly Omit<Entry, 'parameters'>[]): string =>
  table(entries.map(({ name, summary }) => [name, summary]));

function overview(entries: readonly Entry[]): string {
  const setting = ({ name, default: usual, auto }: ParameterDescription): string =>
    (usual === undefined ? name : `${name}=${usual}`) + (auto ? '*' : '');
  return table(
    entries.flatMap(({ name, summary, parameters }) => [
      [name, summary],
      ['', parameters.map(setting).join(' ')],
    ]),
  );
}

function parameterTable({ parameters }: Entry, defaults: ParameterValues = {}): string | false {
  const rows = parameters.map(({ name, default: usual, allowed, auto, about }) => [
    name,
    String(defaults[name] ?? usual ?? ''),
    auto ? `${allowed}, or auto` : allowed,
    about,
  ]);
  return rows.length > 0 && table([['parameter', 'default', 'allowed', 'meaning'], ...rows]);
}

export const list = defineCommand({
  usage: 'list [name]',
  summary: 'List the units, workloads, core presets and studies, or show one',
  examples: [
    ['list', 'All of them'],
    ['list issue-queue', "One unit's parameters and ports"],
    ['list issue-queue-delay', "One study's parameters"],
  ],
  options: (yargs) =>
    yargs.positional('name', {
      type: 'string',
      describe: 'A study, a workload, a preset, a unit, a module that exports one, or a netlist file',
    }),

  async run({ name }) {
    const { describeParameters } = await import('../../netlist/parameters.js');
    const entry = (unit: Pick<Unit, 'name'> & Partial<Unit>): Entry => ({
      name: unit.name,
      summary: unit.summary ?? '',
      parameters: describeParameters(unit.parameters ?? {}, unit.automatic),
    });
    const studies = (await import('../../studies/catalogue.js')).studies.map((each) => ({
      ...entry(each),
      source: each.source,
    }));
    const { WORKLOADS: workloads } = await import('../../core/workloads.js');
    const presets = (await import('../../core/config/presets.js')).PRESETS.map(({ name, summary }) => ({
      name,
      summary,
    }));
    const nothing = { units: [], workloads: [], presets: [], studies: [] };

    if (name === undefined) {
      const units = (await import('../../generators/catalogue.js')).catalogue.map(entry);
      return {
        json: { units, workloads, presets, studies },
        text: paragraphs(
          `Units:\n${overview(units)}`,
          `Workloads, for run:\n${summaries(workloads)}`,
          `Core presets, for run --config:\n${summaries(presets)}`,
          `Studies:\n${overview(studies)}`,
          '* may be auto, which picks the fastest. `gatewright list NAME` shows ranges and ports.',
        ),
      };
    }

    for (const [kind, entries, hint] of [
      ['workloads', workloads, `\`gatewright run ${name}\` runs it.`],
      ['presets', presets, `\`gatewright config ${name}\` shows its settings.`],
    ] as const) {
      const named = entries.find((each) => each.name === name);
      if (named) return { json: { ...nothing, [kind]: [named] }, text: paragraphs(`${name}: ${named.summary}`, hint) };
    }

    const study = studies.find((each) => each.name === name);
    if (study) {
      return {
        json: { ...nothing, studies: [study] },
        text: paragraphs(
          `${study.name}: ${study.summary}\n${flow(`Against ${study.source}`.split(' '))}`,
          parameterTable(study),
          `\`gatewright study ${study.name}\` runs it.`,
        ),
      };
    }

    const { findDesign, withParameters } = await import('../../load/design.js');
    const found = await findDesign(name).catch((error: Error) => {
      const guess =
        error.message.startsWith('unknown unit') &&
        closestName(
          name,
          studies.map((each) => each.name),
        );
      if (!guess || error.message.includes('Did you mean')) throw error;
      throw new InputError(`unknown unit or study ${quote(name)}. Did you mean ${quote(guess)}?`);
    });
    const unit = entry('elaborate' in found ? found : { name: found.name });
    const { gates, parameters } = await withParameters(found, {});
    return {
      json: { ...nothing, units: [{ ...unit, inputs: portList(gates.inputs), outputs: portList(gates.outputs) }] },
      text: paragraphs(
        [unit.name, unit.summary].filter(Boolean).join(': '),
        parameterTable(unit, parameters),
        `Inputs${unit.parameters.length > 0 ? ', at the defaults' : ''}:\n${portText(gates.inputs)}`,
        `Outputs:\n${portText(gates.outputs)}`,
      ),
    };
  },
});
