import type { Aig } from '../../netlist/aig.js';
import { Code, I32, V128, VOID, encodeModule, instantiate, memoryOf } from '../wasm/encoder.js';
import { OP } from '../wasm/opcodes.js';

const VECTOR_WORDS = 4;
const MOST_UNROLLED = 8;

type Kernel = (lefts: number, rights: number, from: number, end: number, rowBytes: number) => void;

/** Evaluates the nodes from `from` up to `end`, `unrolled` vectors of a row at a time. */
function kernelModule(unrolled: number): WebAssembly.Module {
  const [lefts, rights, node, end, rowBytes, left, right, row, rowEnd, leftFlip, rightFlip] = Array(11).keys();
  const body = new Code();
  const get = (local: number): Code => body.op(OP.localGet, local);
  const advance = (local: number, step: number): Code => get(local).i32(step).op(OP.i32Add).op(OP.localSet, local);
  const fanins = [
    [lefts, left, leftFlip],
    [rights, right, rightFlip],
  ];
  body.op(OP.loop, VOID);
  for (const [table, literal] of fanins) {
    get(node).i32(2).op(OP.i32Shl).op(OP.localGet, table).op(OP.i32Add);
    body.access(OP.i32Load, 0).op(OP.localSet, literal);
  }
  get(left).i32(0).op(OP.i32GeS).op(OP.if, VOID);
  for (const [, literal, flip] of fanins) {
    get(literal).i32(31).op(OP.i32Shl).i32(31).op(OP.i32ShrS).op(OP.i32x4Splat).op(OP.localSet, flip);
    get(literal).i32(1).op(OP.i32ShrU).op(OP.localGet, rowBytes).op(OP.i32Mul).op(OP.localSet, literal);
  }
  get(node).op(OP.localGet, rowBytes).op(OP.i32Mul).op(OP.localTee, row);
  get(rowBytes).op(OP.i32Add).op(OP.localSet, rowEnd).op(OP.loop, VOID);
  for (let offset = 0; offset < 16 * unrolled; offset += 16) {
    get(row);
    for (const [, address, flip] of fanins)
      get(address).access(OP.v128Load, offset).op(OP.localGet, flip).op(OP.v128Xor);
    body.op(OP.v128And).access(OP.v128Store, offset);
  }
  for (const address of [left, right, row]) advance(address, 16 * unrolled);
  get(row).op(OP.localGet, rowEnd).op(OP.i32LtU).op(OP.brIf, 0).op(OP.end).op(OP.end);
  advance(node, 1);
  get(node).op(OP.localGet, end).op(OP.i32LtU).op(OP.brIf, 0).op(OP.end);
  const locals = [I32, I32, I32, I32, V128, V128] as const;
  return new WebAssembly.Module(encodeModule([{ params: [I32, I32, I32, I32, I32], locals, body, exportAs: 'run' }]));
}

const modules: WebAssembly.Module[] = [];
/** WebAssembly switches to its optimised code only between calls. */
const NODES_A_CALL = 4096;

/**
 * Evaluates a graph on many patterns at once, and leaves every node's values readable. One fixed loop walks the
 * graph's own tables, so there is nothing to compile. Nodes added to the graph later are not seen.
 */
export class AigBatch {
  /** Node n has `wordsPerNode` words from `n * wordsPerNode` on. Fill in those of the inputs, then call `run`. */
  readonly words: Int32Array;
  private readonly size: number;
  private readonly kernel: Kernel;

  /** `wordsPerNode` counts 32-bit words, and is a multiple of 4. */
  constructor(
    aig: Aig,
    readonly wordsPerNode: number,
  ) {
    const vectors = wordsPerNode / VECTOR_WORDS;
    if (!Number.isInteger(vectors) || vectors < 1) throw new RangeError(`${wordsPerNode} words make no whole vectors`);
    const size = (this.size = aig.size);
    const memory = memoryOf(4 * size * (wordsPerNode + 2));
    this.words = new Int32Array(memory.buffer, 0, size * wordsPerNode);
    const tables = new Int32Array(memory.buffer, this.words.byteLength);
    tables.set(aig.left.subarray(0, size));
    tables.set(aig.right.subarray(0, size), size);
    const unrolled = Math.min(vectors & -vectors, MOST_UNROLLED);
    this.kernel = instantiate<{ run: Kernel }>((modules[unrolled] ??= kernelModule(unrolled)), memory).run;
  }

  run(): void {
    const { size } = this;
    const lefts = this.words.byteLength;
    for (let node = 0; node < size; node += NODES_A_CALL)
      this.kernel(lefts, lefts + 4 * size, node, Math.min(size, node + NODES_A_CALL), 4 * this.wordsPerNode);
  }
}
