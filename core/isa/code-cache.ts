import { decode, unfetchable } from './decode.js';
import type { Instruction } from './instruction.js';
import { EXECUTE } from './layout.js';
import type { GuestMemory } from './memory.js';

const RECENT_COUNT = 1 << 14;
/** About 30 MB. Past it, all are decoded afresh. */
const MOST_DECODED = 1 << 18;
const NOTHING = unfetchable(1);

const recentSlot = (pc: number): number => (pc >> 1) & (RECENT_COUNT - 1);

/** The decoded instructions, kept true to memory. */
export class CodeCache {
  private readonly decoded = new Map<number, Instruction>();
  private readonly recent = new Array<Instruction>(RECENT_COUNT).fill(NOTHING);

  constructor(
    private readonly memory: GuestMemory,
    private readonly onDrop: (pc: number) => void,
  ) {
    memory.onCodeChange = (start, end) => this.dropRange(start, end);
  }

  fetch(pc: number): Instruction {
    const instruction = this.recent[recentSlot(pc)];
    if (instruction.pc === pc) return instruction;
    if (this.decoded.size >= MOST_DECODED) for (const each of this.decoded.values()) this.drop(each);
    return this.find(pc);
  }

  /** Like `fetch`, but never drops other instructions to make room. */
  find(pc: number): Instruction {
    const instruction = this.decoded.get(pc) ?? this.decode(pc);
    if (!instruction) return unfetchable(pc);
    return (this.recent[recentSlot(pc)] = instruction);
  }

  private decode(pc: number): Instruction | undefined {
    const { memory } = this;
    if (pc & 1 || !memory.allows(pc, 2, EXECUTE)) return undefined;
    const isLong = (memory.bytes[pc] & 3) === 3;
    if (isLong && !memory.allows(pc + 2, 2, EXECUTE)) return undefined;
    const instruction = decode(pc, isLong ? memory.view.getInt32(pc, true) : memory.view.getUint16(pc, true));
    memory.watchCode(pc);
    if (isLong) memory.watchCode(pc + 2);
    this.decoded.set(pc, instruction);
    return instruction;
  }

  private dropRange(start: number, end: number): void {
    for (let pc = (start & ~1) - 2; pc < end; pc += 2) {
      const instruction = this.decoded.get(pc);
      if (instruction && pc + instruction.length > start) this.drop(instruction);
    }
  }

  private drop({ pc }: Instruction): void {
    this.decoded.delete(pc);
    this.recent[recentSlot(pc)] = NOTHING;
    this.onDrop(pc);
  }
}
