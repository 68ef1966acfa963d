// Random netlists of every kind of cell, with delays of every kind, for comparing engines.
import * as cells from '../../netlist/cells.js';
import { range } from '../../netlist/collections.js';
import { noDelays } from '../../netlist/delays.js';
import { NetlistDraft } from '../../netlist/draft.js';
import { PRECHARGED_NET, SHARED_NET, makePort, typeOf } from '../../netlist/netlist.js';
import { randomWords } from '../../sim/hashing.js';

export function dice(seed: number) {
  const next = randomWords(seed);
  const below = (count: number) => (next() >>> 0) % count;
  return { below, pick: <T>(items: readonly T[]) => items[below(items.length)] };
}

const FAMILIES = ['and', 'nand', 'or', 'nor', 'xor', 'xnor'] as const;
const GATES = [
  ...[2, 2, 2, 3, 6, 7, 11].flatMap((inputs) => FAMILIES.map((family) => cells.gateType(family, inputs))),
  ...[cells.BUFFER, cells.INVERTER, cells.MUX, cells.andOrType(2), cells.andOrType(4)].flatMap((type) => [type, type]),
];
const LATCHES = [cells.latchType(false), cells.srLatchType(false), cells.sramType(1), cells.sramType(4)];
const FLIP_FLOPS = range(8).map((form) =>
  cells.flipFlopType({ isActiveLow: form % 2 === 1, hasClear: form >= 4, hasPreset: form >= 6 }),
);

const TYPES = { gate: GATES, latch: LATCHES, flipFlop: FLIP_FLOPS, plainFlipFlop: [cells.FLIP_FLOP] };
export type CellKind = keyof typeof TYPES | 'shared' | 'dynamic';
const EVERY_KIND: CellKind[] = ['gate', 'gate', 'gate', 'gate', 'latch', 'flipFlop', 'shared', 'dynamic'];

/** Only a flip-flop's data may come from a later net, so it always settles. */
export function anyNetlist(seed: number, size = 25, choice: readonly CellKind[] = EVERY_KIND, inputCount = 4) {
  const { below, pick } = dice(seed);
  const draft = new NetlistDraft('any');
  const inputs = range(inputCount).map(() => draft.addNet());
  const kinds = range(size).map(() => pick(choice));
  const nets = kinds.map((kind) => draft.addNet({ shared: SHARED_NET, dynamic: PRECHARGED_NET }[kind as string]));
  kinds.forEach((kind, index) => {
    const earlier = () => (below(30) === 0 ? below(2) : pick([...inputs, ...nets.slice(0, index)]));
    const add = (type: cells.CellType) => {
      const pins = type.pins.map((pin) => (type.role === 'flipFlop' && pin === 'D' ? pick(nets) : earlier()));
      draft.addCell(type, pins, nets[index], { init: below(3) });
    };
    const several = range(pick([1, 2, 3, 8]));
    if (kind === 'shared') several.forEach(() => add(cells.tristateType(below(2) === 0, below(2) === 0)));
    else if (kind === 'dynamic') [cells.PRECHARGE, ...several.map(() => cells.stackType(2))].forEach(add);
    else add(pick(TYPES[kind]));
  });
  draft.inputs = [makePort('a', inputs)];
  draft.outputs = [makePort('y', nets)];
  return draft.finish();
}

export const DELAY_STYLES = ['zero', 'coarse', 'fine', 'far apart'] as const;

export function anyDelays(
  netlist: ReturnType<typeof anyNetlist>,
  seed: number,
  {
    style,
    byPin,
    wires,
    cases,
  }: { style: (typeof DELAY_STYLES)[number]; byPin: boolean; wires: boolean; cases: boolean },
) {
  const { below, pick } = dice(seed);
  const draw = () =>
    ({ zero: 0, coarse: 1000 * below(4), fine: below(5000), 'far apart': below(3) * pick([1, 1000, 1e7, 1e11]) })[
      style
    ];
  const delays = noDelays(netlist);
  for (const cell of range(netlist.cellCount)) {
    const { pins, role } = typeOf(netlist, cell);
    const whole = [draw(), draw()];
    const literal = () => pick([(term) => term, cells.not])(cells.operand(below(pins.length)));
    for (const pin of pins.map((_, own) => netlist.pinStart[cell] + own)) {
      [delays.rise[pin], delays.fall[pin]] = byPin ? [draw(), draw()] : whole;
      if (wires && below(3) === 0) delays.sinkWire[pin] = draw();
      const isStoredData = role === 'flipFlop' && pin === netlist.pinStart[cell];
      const arcCase = () => ({
        when: { op: 'and' as const, terms: [literal(), literal()] },
        rise: Math.min(draw(), delays.rise[pin]),
        fall: Math.min(draw(), delays.fall[pin]),
      });
      if (cases && !isStoredData && below(2) === 0) delays.cases.set(pin, range(1 + below(3)).map(arcCase));
    }
  }
  return delays;
}
