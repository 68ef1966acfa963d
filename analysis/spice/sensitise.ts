import { type CellType, holdsState } from '../../netlist/cells.js';
import { range } from '../../netlist/collections.js';
import { evaluate } from '../../netlist/expression.js';
import type { Levels } from '../../netlist/logic.js';

const MOST_COUNTED_OPERANDS = 12;

/** How a change at one pin passes through a cell. */
export interface Passage {
  /** On each pin once the change has come. */
  readonly levels: Levels;
  /** What the output goes to. */
  readonly output: number;
}

/** `levels` ends with what storage holds. Gives what the output goes to when `pin` comes to its level, if it moves. */
function outputAfter(type: CellType, levels: Levels, pin: number): number | undefined {
  const { role, control, isActiveLow = false, clear, preset } = type;
  const earlier = levels.map((level, each) => level ^ Number(each === pin));
  const [before, after] = [earlier, levels].map((each) => evaluate(type.function, each));
  const isActive = control !== undefined && levels[control] !== Number(isActiveLow);
  const stored = levels[type.pins.length];
  if (role === 'stack') return after > before ? 0 : undefined;
  // It is timed on the edge that a discharge gives it.
  if (type.family === 'sense') return after > before ? 1 : undefined;
  if (role === 'tristate') return isActive && (pin === control || after !== before) ? after : undefined;
  if (role === 'flipFlop') {
    const isForced = [clear, preset].some((when) => when && evaluate(when, levels));
    return pin === control && isActive && !isForced && after !== stored ? after : undefined;
  }
  return after !== before && (role !== 'latch' || before === stored) ? after : undefined;
}

function* candidates(wanted: Levels): Generator<Levels> {
  yield wanted;
  const { length } = wanted;
  if (length <= MOST_COUNTED_OPERANDS) {
    const flips = (mask: number): number => mask.toString(2).replaceAll('0', '').length;
    for (const mask of range(2 ** length).sort((a, b) => flips(a) - flips(b)))
      yield wanted.map((level, pin) => level ^ ((mask >> pin) & 1));
    return;
  }
  for (let odd = -1; odd < length; odd++)
    for (const usual of [0, 1]) yield wanted.map((_, pin) => usual ^ Number(pin === odd));
}

/** The side inputs nearest to `wanted` that let `pin`, on its way to `level`, move the output. */
export function passageThrough(type: CellType, pin: number, level: number, wanted: Levels): Passage | undefined {
  const operands = holdsState(type) ? Uint8Array.of(...wanted, 0) : wanted;
  for (const candidate of candidates(operands)) {
    const levels = candidate.with(pin, level);
    const output = outputAfter(type, levels, pin);
    if (output !== undefined) return { levels, output };
  }
  return undefined;
}
