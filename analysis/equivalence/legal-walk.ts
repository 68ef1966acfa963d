import type { Constraint } from '../sat/constraint.js';
import { LANES } from '../sat/patterns.js';

const MOST_STEPS = 48;
/** Every so many steps, a run of neighbouring inputs is cleared. Single flips alone would hardly ever move a one-hot bit. */
const STEPS_BETWEEN_CLEARING = 8;

/**
 * Patterns that keep a constraint, 32 at a time and with no solver: each lane walks from one that does to the next, and
 * takes back any step that breaks it.
 */
export class LegalWalk {
  private readonly inputs: Int32Array;
  private readonly position: Int32Array;
  private readonly steps: number;
  private legalLanes = 0;

  /** `effort` is in gates evaluated for each word of patterns. */
  constructor(
    private readonly constraint: Constraint,
    private readonly random: () => number,
    effort: number,
  ) {
    this.inputs = Int32Array.from(constraint.partsOfInput.keys()).sort();
    this.position = new Int32Array(this.inputs.length);
    this.steps = Math.min(MOST_STEPS, Math.ceil(effort / constraint.size));
  }

  /** Where `words`, one for each node, break the constraint, puts the walk's next pattern. It goes on from the others. */
  mend(words: Int32Array): void {
    const kept = this.constraint.lanesKept(words);
    this.moveTo(words, kept);
    if ((~kept & this.legalLanes) === 0) return;
    for (let step = 0; step < this.steps; step++) {
      this.fill(words);
      for (let lane = 0; lane < LANES; lane++) {
        if (!((kept >> lane) & 1)) this.change(words, 1 << lane, step % STEPS_BETWEEN_CLEARING === 0);
      }
      this.moveTo(words, this.constraint.lanesKept(words));
    }
    this.fill(words);
  }

  private change(words: Int32Array, lane: number, isClearing: boolean): void {
    const { inputs, random } = this;
    const first = (random() >>> 0) % inputs.length;
    const end = isClearing ? Math.min(inputs.length, first + (inputs.length >> (1 + (random() & 3)))) : first;
    for (let index = first + 1; index < end; index++) words[inputs[index]] &= ~lane;
    words[inputs[first]] ^= lane;
  }

  private moveTo(words: Int32Array, lanes: number): void {
    const { inputs, position } = this;
    for (let index = 0; index < inputs.length; index++)
      position[index] ^= (position[index] ^ words[inputs[index]]) & lanes;
    this.legalLanes |= lanes;
  }

  private fill(words: Int32Array): void {
    const { inputs, position } = this;
    for (let index = 0; index < inputs.length; index++) words[inputs[index]] = position[index];
  }
}
