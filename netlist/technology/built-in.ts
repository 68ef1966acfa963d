import { holdsState } from '../cells.js';
import { onNets } from '../conditions.js';
import { type CheckedEdge, type Delays, TICKS_PER_PS, type Technology, noDelays } from '../delays.js';
import { InputError, quote, unknownName } from '../errors.js';
import type { PartEdge } from '../library.js';
import { ZERO } from '../logic.js';
import { instanceName } from '../names.js';
import { type Netlist, typeOf } from '../netlist.js';
import file32nm from './cmos/32nm.json' with { type: 'json' };
import { type Process, UNCALIBRATED, processOf } from './cmos/process.js';
import { cmosTechnology } from './cmos/technology.js';

export const PROCESS_32NM: Process = processOf(file32nm);

/** Every gate counts 1. Wires count nothing, and stored values appear as their clock arrives. */
function unitDelays(netlist: Netlist): Delays {
  const delays = noDelays(netlist);
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const type = typeOf(netlist, cell);
    if (type.isFree) continue;
    const first = netlist.pinStart[cell];
    delays.rise.fill(TICKS_PER_PS, first, netlist.pinStart[cell + 1]);
    if (holdsState(type) && type.control !== undefined) delays.rise[first + type.control] = 0;
  }
  delays.fall.set(delays.rise);
  return delays;
}

/** The `#` delays and `specify` blocks of a Verilog file. */
function sourceDelays(netlist: Netlist): Delays {
  const delays = noDelays(netlist);
  if (netlist.sourceArcs)
    Object.assign(delays, { rise: netlist.sourceArcs.rise.slice(), fall: netlist.sourceArcs.fall.slice() });
  else delays.notes.push('the design gives no delays of its own, so all are 0');
  netlist.cellInstance.forEach((instance, cell) => {
    const output = netlist.instances[instance]?.part.outputs.find(({ type }) => type === typeOf(netlist, cell));
    output?.cases?.forEach((cases, pin) => cases && delays.cases.set(netlist.pinStart[cell] + pin, cases));
  });
  for (const instance of netlist.instances) {
    const seen = ({ condition, ...side }: PartEdge): CheckedEdge => ({
      ...side,
      net: instance.nets.get(side.pin) ?? ZERO,
      wire: 0,
      when: condition && onNets(condition, (pin) => instance.nets.get(pin)),
    });
    for (const { clock, data, ...check } of instance.part.checks ?? []) {
      delays.checks.push({
        ...check,
        instance: instanceName(netlist, instance),
        clock: seen(clock),
        data: data && seen(data),
      });
    }
  }
  return delays;
}

const BUILT_IN: readonly Technology[] = [
  { name: 'zero', unit: 'ps', annotate: noDelays },
  { name: 'unit', unit: 'gates', annotate: unitDelays },
  { name: 'source', unit: 'ps', annotate: sourceDelays },
  cmosTechnology(PROCESS_32NM),
  cmosTechnology({ ...PROCESS_32NM, name: '32nm-raw', calibration: UNCALIBRATED }),
];

export const TECHNOLOGY_NAMES: readonly string[] = BUILT_IN.map(({ name }) => name);

/** `zero`, `unit`, `source`, `32nm`, `32nm-raw`, or what `loadTechnology` gives. */
export type DelayChoice = string | Technology;

export function technologyOf(choice: DelayChoice): Technology {
  if (typeof choice !== 'string') return choice;
  const found = BUILT_IN.find(({ name }) => name === choice.toLowerCase());
  if (!found && /\.json$/i.test(choice)) throw new InputError(`give delays as loadTechnology(${quote(choice)})`);
  if (!found) throw new InputError(unknownName('delay model', choice, TECHNOLOGY_NAMES));
  return found;
}

/** The process whose transistors a design is built from. `what` is the thing that needs them. */
export function processFor(netlist: Netlist, choice: DelayChoice | undefined, what: string): Process {
  const { name, process } = technologyOf(choice ?? (netlist.instances.length > 0 ? 'source' : PROCESS_32NM.name));
  if (process) return process;
  const lack = choice === undefined ? 'library cells have none' : `${quote(name)} has none`;
  throw new InputError(`${what} needs transistors, and ${lack}. Give --delays 32nm, 32nm-raw or a technology file`);
}
