// WebAssembly has no goto: it jumps forward out of a nested block, or back to the head of an enclosing loop.
import type { Block } from './region.js';

export interface Loop {
  readonly head: Block;
  /** All its blocks, those of inner loops too. */
  readonly members: ReadonlySet<Block>;
  /** It starts with the head. */
  readonly body: readonly Part[];
}

/** In a list of parts, every jump from one to another leads forward. */
export type Part = Block | Loop;

export const isLoop = (part: Part): part is Loop => 'head' in part;

/** Reverse postorder, in which only the jumps that close cycles lead backward. */
function orderFrom(entry: Block): Block[] {
  const seen = new Set<Block>();
  const order: Block[] = [];
  const visit = (block: Block | undefined): void => {
    if (!block || seen.has(block)) return;
    seen.add(block);
    visit(block.taken);
    visit(block.following);
    order.push(block);
  };
  visit(entry);
  return order.reverse();
}

/** Each loop's blocks, by its head. A cycle with a second way in is cut: the jump that closes it leaves the region. */
function findLoops(order: readonly Block[]): Map<Block, Set<Block>> {
  const places = new Map(order.map((block, place) => [block, { place, sources: [] as Block[] }]));
  const about = (block: Block): { place: number; sources: Block[] } => places.get(block) as never;
  for (const block of order) {
    if (block.taken) about(block.taken).sources.push(block);
    if (block.following) about(block.following).sources.push(block);
  }
  const loops = new Map<Block, Set<Block>>();
  for (const head of order) {
    const { place, sources } = about(head);
    for (const tail of sources.filter((source) => about(source).place >= place)) {
      const members = new Set([head, tail]);
      for (const member of members) if (member !== head) for (const each of about(member).sources) members.add(each);
      if (head === order[0] || !members.has(order[0])) {
        loops.set(head, new Set([...(loops.get(head) ?? []), ...members]));
        continue;
      }
      if (tail.taken === head) tail.taken = undefined;
      if (tail.following === head) tail.following = undefined;
      sources.splice(sources.indexOf(tail), 1);
    }
  }
  return loops;
}

export function structure(entry: Block): Part[] {
  const order = orderFrom(entry);
  const loops = findLoops(order);
  const placed = new Set<Block>();
  const arrange = (blocks: readonly Block[], outerHead?: Block): Part[] => {
    const parts: Part[] = [];
    for (const head of blocks) {
      if (placed.has(head)) continue;
      const members = head === outerHead ? undefined : loops.get(head);
      if (members)
        parts.push({
          head,
          members,
          body: arrange(
            blocks.filter((block) => members.has(block)),
            head,
          ),
        });
      else parts.push(head);
      placed.add(head);
    }
    return parts;
  };
  return arrange(order);
}
