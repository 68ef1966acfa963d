// A region is the warm code that a hot block leads to. It has one way in, and ends at indirect jumps and other regions.
import { type Instruction, Kind, endsBlock } from '../instruction.js';
import { REGION_SIZE } from '../layout.js';

export interface Block {
  readonly start: number;
  readonly end: number;
  readonly instructions: readonly Instruction[];
  /** Where its branch or jump leads, and where it runs on to. Without one, that way leaves the region. */
  taken?: Block;
  following?: Block;
}

export interface Region {
  readonly start: number;
  /** The first is the way in. */
  readonly blocks: readonly Block[];
}

export interface Guide {
  fetch(pc: number): Instruction;
  isWarm(pc: number): boolean;
  startsRegion(pc: number): boolean;
}

const hasTarget = ({ kind }: Instruction): boolean => kind === Kind.branch || kind === Kind.jump;
const runsOn = (instruction: Instruction): boolean => instruction.kind === Kind.branch || !endsBlock(instruction);

/** Breadth first, so that what the limit on size cuts off is far from the start. */
function explore(start: number, guide: Guide): { leaders: Set<number>; found: Map<number, Instruction> } {
  const leaders = new Set([start]);
  const found = new Map<number, Instruction>();
  const follow = (pc: number): void => {
    if (found.has(pc) || (guide.isWarm(pc) && !guide.startsRegion(pc))) leaders.add(pc);
  };
  for (const leader of leaders) {
    for (let pc = leader; found.size < REGION_SIZE && !guide.startsRegion(pc);) {
      if (found.has(pc)) {
        leaders.add(pc);
        break;
      }
      const instruction = guide.fetch(pc);
      found.set(pc, instruction);
      pc += instruction.length;
      if (!endsBlock(instruction)) continue;
      if (hasTarget(instruction) && !instruction.isCall) follow(instruction.target);
      if (runsOn(instruction)) follow(pc);
      break;
    }
  }
  return { leaders, found };
}

export function findRegion(start: number, guide: Guide): Region {
  const { leaders, found } = explore(start, guide);
  const blocks = new Map<number, Block>();
  for (const leader of leaders) {
    const instructions: Instruction[] = [];
    let end = leader;
    for (let next = found.get(end); next; next = endsBlock(next) || leaders.has(end) ? undefined : found.get(end)) {
      instructions.push(next);
      end += next.length;
    }
    if (instructions.length > 0) {
      blocks.set(leader, { start: leader, end, instructions, taken: undefined, following: undefined });
    }
  }
  for (const block of blocks.values()) {
    const last = block.instructions[block.instructions.length - 1];
    if (hasTarget(last)) block.taken = blocks.get(last.target);
    if (runsOn(last)) block.following = blocks.get(block.end);
  }
  return { start, blocks: [...blocks.values()] };
}
