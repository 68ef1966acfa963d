// Each region becomes one WebAssembly function.
import { type Code, VOID } from '../../../sim/wasm/encoder.js';
import { OP } from '../../../sim/wasm/opcodes.js';
import { type Jump, ModuleBuilder, type Variable, block, loop, statement } from '../../../sim/wasm/statements.js';
import type { Term } from '../../../sim/wasm/terms.js';
import { COUNT_BITS, REGION_SIGNATURE, REGION_SIZE } from '../layout.js';
import { onlyIf } from '../operations/terms.js';
import { BlockWriter, type Ways } from './block-writer.js';
import type { Knowledge } from './knowledge.js';
import type { Block, Region } from './region.js';
import { type Loop, type Part, isLoop, structure } from './structure.js';

class RegionWriter implements Ways {
  private readonly writer: BlockWriter;
  /** How to reach each block from the one being written, and what holds on every way to it so far. */
  private readonly jumps = new Map<Block, Jump>();
  private readonly arrivals = new Map<Block, Knowledge>();

  constructor(
    private readonly code: Code,
    private readonly left: Variable,
  ) {
    this.writer = new BlockWriter(code, this);
  }

  /** Part k follows the end of the k-th of a nest of blocks, so that any earlier part can jump to it. */
  writeParts(parts: readonly Part[], count: number = parts.length): void {
    const part = parts[count - 1];
    if (count > 1) {
      const first = isLoop(part) ? part.head : part;
      block((jump) => {
        this.jumps.set(first, jump);
        this.writeParts(parts, count - 1);
      });
      this.writer.known = this.arrivals.get(first) as Knowledge;
    }
    if (isLoop(part)) this.writeLoop(part);
    else this.writer.writeBlock(part);
  }

  follow(to: Block | undefined, pc: number, done: number, condition?: Term): void {
    if (!to) return this.leave(pc, done, condition);
    const known = this.arrivals.get(to);
    if (known) known.meet(this.writer.known);
    else this.arrivals.set(to, this.writer.known.copy());
    onlyIf(condition, () => {
      this.left.increase(-done);
      (this.jumps.get(to) as Jump)();
    });
  }

  leave(pc: Term | number, done: number, condition?: Term): void {
    const { code } = this;
    condition?.emit(code);
    if (condition) code.op(OP.if).byte(VOID);
    this.left.emit(code);
    if (typeof pc === 'number') code.i64(pc * 2 ** COUNT_BITS - done);
    else pc.shl(COUNT_BITS).sub(done).emit(code);
    code.op(OP.i64Add).op(OP.return);
    if (condition) code.op(OP.end);
  }

  /** A local that holds its register stays true to it, so what is loaded before a loop serves every turn. */
  private writeLoop({ head, members, body }: Loop): void {
    const { writer } = this;
    const isInnermost = !body.some(isLoop);
    const written = new Set<number>();
    for (const part of members) {
      for (const { destination } of part.instructions)
        if (destination < 32) writer.known.reaches[destination] = undefined;
    }
    for (const { instructions } of isInnermost ? (body as readonly Block[]) : []) {
      for (const { sourceA, sourceB, sourceC, destination } of instructions) {
        for (const source of [sourceA, sourceB, sourceC]) if (!written.has(source)) writer.read(source);
        written.add(destination);
      }
    }
    loop((again) => {
      this.jumps.set(head, again);
      this.leave(head.start, 0, this.left.lt(REGION_SIZE));
      this.writeParts(body);
    });
  }
}

/** Each function is exported under its region's first pc. */
export function translate(regions: readonly Region[]): WebAssembly.Module {
  const builder = new ModuleBuilder();
  for (const { start, blocks } of regions) {
    builder.define({ ...REGION_SIGNATURE, exportAs: String(start) }, (left) => {
      statement((code) => new RegionWriter(code, left).writeParts(structure(blocks[0])));
      // Every way out has returned by now.
      return left;
    });
  }
  return builder.compile();
}
