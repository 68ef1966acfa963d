// Random netlists of every kind of cell, with clocks, for comparing whole runs.
import { holdsState } from '../../netlist/cells.js';
import { range } from '../../netlist/collections.js';
import { type Netlist, makePort, typeOf } from '../../netlist/netlist.js';
import { type CellKind, anyNetlist, dice } from './any-cells.js';

const gates = (count: number): CellKind[] => Array<CellKind>(count).fill('gate');

type Style = { kinds: CellKind[]; clocks: number; onClocks: number };

/** `onClocks` is how often, in tenths, a control pin of storage is moved from random logic to a clock. */
export const STYLES = {
  gates: { kinds: gates(1), clocks: 0, onClocks: 0 },
  buses: { kinds: [...gates(4), 'shared'], clocks: 0, onClocks: 0 },
  'flip-flops': { kinds: [...gates(3), 'plainFlipFlop'], clocks: 1, onClocks: 10 },
  'flip-flops and buses': { kinds: [...gates(6), 'plainFlipFlop', 'plainFlipFlop', 'shared'], clocks: 1, onClocks: 10 },
  phases: { kinds: [...gates(4), 'latch', 'flipFlop', 'dynamic'], clocks: 3, onClocks: 10 },
  'gated clocks': { kinds: [...gates(5), 'latch', 'flipFlop', 'dynamic'], clocks: 3, onClocks: 5 },
  anything: { kinds: [...gates(4), 'latch', 'flipFlop', 'dynamic', 'shared'], clocks: 2, onClocks: 7 },
} satisfies Record<string, Style>;

/** With flip-flops of every form as the only storage. */
export const EDGE_STYLES = {
  'one clock': STYLES['flip-flops and buses'],
  'three clocks': { kinds: [...gates(3), 'flipFlop'], clocks: 3, onClocks: 10 },
  'clocks as data': { kinds: [...gates(2), 'flipFlop'], clocks: 3, onClocks: 9 },
  'derived clocks': { kinds: [...gates(2), 'flipFlop', 'plainFlipFlop'], clocks: 2, onClocks: 5 },
} satisfies Record<string, Style>;
const ALL_STYLES = { ...STYLES, ...EDGE_STYLES };

const CLOCKS = [
  { name: 'clk', rise: 0, fall: 0.5 },
  { name: 'early', rise: 0, fall: 0.25 },
  { name: 'late', rise: 0.5, fall: 0.75 },
];

export function clockedNetlist(seed: number, style: keyof typeof ALL_STYLES, size: number, inputs = 5): Netlist {
  const { kinds, clocks: clockCount, onClocks } = ALL_STYLES[style];
  const { below, pick } = dice(seed ^ 0x5eed);
  const netlist = anyNetlist(seed, size, kinds, inputs + clockCount);
  const nets = [...netlist.inputs[0].nets];
  const clocks = CLOCKS.slice(0, clockCount).map((clock) => ({ ...clock, net: nets.pop() as number }));
  const pinNet = netlist.pinNet.map((net) =>
    clocks.some((clock) => clock.net === net) && (onClocks === 10 || below(2)) ? pick(nets) : net,
  );
  for (const cell of range(netlist.cellCount)) {
    const type = typeOf(netlist, cell);
    const control = type.role === 'precharge' ? 0 : holdsState(type) ? type.control : undefined;
    if (control !== undefined && below(10) < onClocks) pinNet[netlist.pinStart[cell] + control] = pick(clocks).net;
  }
  const reset = below(3) === 0 ? makePort('reset', [nets.pop() as number]) : undefined;
  const shown = netlist.outputs[0].nets.filter((_, bit) => bit === size - 1 || below(3) > 0);
  return { ...netlist, pinNet, clocks, reset, inputs: [makePort('a', nets)], outputs: [makePort('y', shown)] };
}
