// Most changes on a net with many sinks meet a gate whose other input decides it. Those gates are weeded out first, in a
// loop that has no branch on a value, and so also fetches many gates from memory at once.
import type { CellType } from '../../netlist/cells.js';
import { range } from '../../netlist/collections.js';
import { evaluate } from '../../netlist/expression.js';
import { ONE, X, ZERO } from '../../netlist/logic.js';
import { LEVEL_BITS } from '../event/truth-tables.js';
import { I32, I64 } from '../wasm/encoder.js';
import { type Variable, loop, variable } from '../wasm/statements.js';
import { type Term, termOf } from '../wasm/terms.js';
import { FIRST_FLIP_FLOP_FORM } from './groups.js';
import { ARCS_WORD, DECIDING_ARC, FIRST_PIN_WORD, IS_WAITING, type SweepLayout, wordsOfForm } from './layout.js';

/** So many have a bit for each level in one word. */
const PINS_LOOKED_AT = 8;

/** Bit `4 pin + level` is set if that level on that pin decides the output, whatever the others have. */
export function decidingLevels({ role, pins, function: output }: CellType): number {
  let bits = 0;
  for (let pin = 0; role === 'gate' && pin < Math.min(pins.length, PINS_LOOKED_AT); pin++)
    for (const level of [ZERO, ONE]) {
      const levels = new Uint8Array(pins.length).fill(X).fill(level, pin, pin + 1);
      if (evaluate(output, levels) < X) bits |= 1 << (4 * pin + level);
    }
  return bits;
}

/** The group in the course of a sweep. `bits` are its marked nets, of which there is at least one. */
export interface MarkedGroup {
  readonly bits: Variable;
  readonly firstSlot: Term;
  readonly firstWord: Term;
  readonly origin: Term;
}

/** Clears the bits of gates that have no event on its way, and a pin that stays at a deciding level. */
export function dropMasked(
  layout: SweepLayout,
  form: number,
  { bits, firstSlot, firstWord, origin }: MarkedGroup,
): void {
  const { word, wave, arc } = layout;
  const pins = form < FIRST_FLIP_FLOP_FORM ? Math.min(form >> 1, PINS_LOOKED_AT) : 0;
  if (pins < 2) return;
  const left = variable(bits);
  loop((again) => {
    const bit = variable(left.trailingZeros().to(I32));
    const row = variable(firstWord.add(bit.mul(wordsOfForm(form, []))));
    const stillLevels = range(pins).reduce((all, pin) => {
      const source = variable(wave.get(word.from(FIRST_PIN_WORD + pin).get(row)));
      return all.or(source.lt(origin).shl(source.and(LEVEL_BITS).add(4 * pin)));
    }, termOf(0));
    const isDecided = stillLevels.and(arc.from(DECIDING_ARC).get(word.from(ARCS_WORD).get(row))).ne(0);
    const isIdle = wave.get(firstSlot.add(bit)).and(IS_WAITING).eq(0);
    bits.set(bits.xor(isDecided.and(isIdle).to(I64).shl(bit)));
    left.set(left.and(left.sub(1)));
    again(left.ne(0));
  });
}
