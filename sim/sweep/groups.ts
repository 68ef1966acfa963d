// The order of a sweep. It decides the speed: what is read together must lie together, and like cells must follow one
// another, so that the choice of their code is made once for many.
import { NONE, firstDrivers, typeOf } from '../../netlist/netlist.js';
import type { ExplicitNetlist } from '../../netlist/passes/explicit.js';
import { formOf } from '../merge/plan.js';

/** A group has a word, with a bit for each of its nets. */
export const GROUP_SHIFT = 6;
export const GROUP_SIZE = 2 ** GROUP_SHIFT;
/** Cells are sorted by depth only among so many neighbours, whose waveforms then stay in cache. */
const WINDOW = 2 ** 14;
/** A gate's form is as in merging. A flip-flop's is this plus the number of its type. */
export const FIRST_FLIP_FLOP_FORM = 64;

/** Runs of nets whose cells have one form, and which read only earlier runs, apart from flip-flops' data. */
export interface Groups {
  /** In the order of the sweep. A net's place in this is its slot. */
  readonly nets: Int32Array;
  readonly slotOf: Int32Array;
  /** The slot at which each group starts, and then the number of slots. */
  readonly starts: readonly number[];
  readonly forms: readonly number[];
  /** For each group, the number of the clock that its flip-flops are wired straight to, or NONE. */
  readonly clocks: readonly number[];
}

/** `cells` has each after those that it reads, depth first. Nets with no cell come first, in the form with no pins. */
export function groupNets(explicit: ExplicitNetlist, cells: Int32Array, isData: Uint8Array): Groups {
  const { netlist } = explicit;
  const { netCount, cellOutput, cellType, pinStart, pinNet } = netlist;
  const [nets, slotOf] = [new Int32Array(netCount), new Int32Array(netCount).fill(NONE)];
  const starts: number[] = [];
  const forms: number[] = [];
  const clocks: number[] = [];
  // A kind is a form and a clock in one number.
  const formCount = FIRST_FLIP_FLOP_FORM + netlist.types.length;
  const kindCount = formCount * (netlist.clocks.length + 1);
  const clockOfNet = new Map(netlist.clocks.map(({ net }, index) => [net, index]));
  const kindOf = (cell: number): number => {
    const { role, control } = typeOf(netlist, cell);
    if (role !== 'flipFlop') return formOf(explicit, cell);
    const clock = clockOfNet.get(pinNet[pinStart[cell] + (control as number)]) ?? NONE;
    return FIRST_FLIP_FLOP_FORM + cellType[cell] + formCount * (clock + 1);
  };
  let slots = 0;
  const place = (net: number, kind: number, startsGroup: boolean): void => {
    if (startsGroup || slots - starts[starts.length - 1] === GROUP_SIZE) {
      starts.push(slots);
      forms.push(kind % formCount);
      clocks.push(Math.floor(kind / formCount) - 1);
    }
    nets[(slotOf[net] = slots++)] = net;
  };
  const drivers = firstDrivers(netlist);
  for (let net = 0; net < netCount; net++) if (drivers[net] === NONE) place(net, 0, slots === 0);

  const depths = new Int32Array(netCount);
  for (let first = 0; first < cells.length; first += WINDOW) {
    const keys = new Float64Array(Math.min(WINDOW, cells.length - first));
    for (let index = 0; index < keys.length; index++) {
      const cell = cells[first + index];
      let depth = 0;
      for (let pin = pinStart[cell]; pin < pinStart[cell + 1]; pin++)
        if (!isData[pin] && slotOf[pinNet[pin]] === NONE) depth = Math.max(depth, depths[pinNet[pin]] + 1);
      depths[cellOutput[cell]] = depth;
      keys[index] = (depth * kindCount + kindOf(cell)) * WINDOW + index;
    }
    keys.sort();
    for (let index = 0, before = NONE; index < keys.length; index++) {
      const rank = Math.floor(keys[index] / WINDOW);
      place(cellOutput[cells[first + keys[index] - rank * WINDOW]], rank % kindCount, rank !== before);
      before = rank;
    }
  }
  starts.push(slots);
  return { nets, slotOf, starts, forms, clocks };
}
