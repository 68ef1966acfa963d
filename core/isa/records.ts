import type { Instruction } from './instruction.js';
import { RECORDS, RECORD_COUNT } from './layout.js';

const WORDS = RECORDS.pc.stride / 4;
const [FIELDS, IMMEDIATE, HEAT] = [RECORDS.fields, RECORDS.immediate, RECORDS.heat].map(
  ({ base }) => (base - RECORDS.pc.base) >> 2,
);

const slotOf = (pc: number): number => ((pc >> 1) & (RECORD_COUNT - 1)) * WORDS;

/** JavaScript's view of the interpreter's decoded instructions. */
export class Records {
  private readonly words: Int32Array;

  constructor(buffer: ArrayBuffer) {
    this.words = new Int32Array(buffer, RECORDS.pc.base, RECORD_COUNT * WORDS);
    // Untouched memory would pass for the record of pc 0.
    this.delete(0);
  }

  has(pc: number): boolean {
    return this.words[slotOf(pc)] === pc;
  }

  add({ pc, fields, immediate }: Instruction, heat: number): void {
    const slot = slotOf(pc);
    this.words[slot] = pc;
    this.words[slot + FIELDS] = fields;
    this.words[slot + IMMEDIATE] = immediate;
    this.words[slot + HEAT] = heat;
  }

  delete(pc: number): void {
    // That pc belongs in another slot, so nothing matches it here.
    if (this.has(pc)) this.words[slotOf(pc)] = pc + 2;
  }

  heat(pc: number): number {
    return this.has(pc) ? this.words[slotOf(pc) + HEAT] : 0;
  }

  setHeat(pc: number, heat: number): void {
    if (this.has(pc)) this.words[slotOf(pc) + HEAT] = heat;
  }
}
