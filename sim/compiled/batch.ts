import type { Literal } from '../../netlist/aig.js';
import type { Levels } from '../../netlist/logic.js';
import type { Netlist } from '../../netlist/netlist.js';
import { outputKeys } from '../checksum.js';
import { stimulusKeys } from '../stimulus.js';
import { V128, instantiate, memoryOf } from '../wasm/encoder.js';
import { OP } from '../wasm/opcodes.js';
import { ModuleBuilder } from '../wasm/statements.js';
import { type BlockExports, Blocks, PLANE_BYTES, takeSums } from './blocks.js';
import type { CycleModel } from './cycle-model.js';
import { SOURCE, XOR, depthFirst } from './graph.js';
import { Layout } from './layout.js';
import { Program } from './program.js';

/** One instruction for each node. A node is kept inverted where that spares an inverter. */
function programOf({ graph, inputs, outputs }: CycleModel, blocks: Blocks, layout: Layout): Program {
  const { kind, left, right } = graph;
  const program = new Program();
  // Twice the value, plus 1 if that is the node's inverse.
  const held = new Int32Array(graph.size);
  const heldOf = (literal: Literal): number => held[literal >> 1] ^ (literal & 1);
  held[0] = 2 * program.load(V128, layout.reserve(PLANE_BYTES));
  inputs.low.forEach((input, bit) => (held[input >> 1] = 2 * program.load(V128, blocks.inputs + bit * PLANE_BYTES)));

  const apply = (opcode: number, a: number, b: number): number => 2 * program.apply(V128, opcode, a >> 1, b >> 1);
  const emit = (node: number): void => {
    if (kind[node] === SOURCE) return;
    const a = heldOf(left[node]);
    const b = heldOf(right[node]);
    if (kind[node] === XOR) held[node] = apply(OP.v128Xor, a, b) ^ ((a ^ b) & 1);
    else if (a & b & 1) held[node] = apply(OP.v128Or, a, b) ^ 1;
    else if (a & 1) held[node] = apply(OP.v128AndNot, b, a);
    else held[node] = apply(b & 1 ? OP.v128AndNot : OP.v128And, a, b);
  };
  const seen = new Uint8Array(graph.size);
  const storePlanes = (literals: readonly Literal[], address: number): void =>
    literals.forEach((literal, bit) => {
      depthFirst(graph, literal, seen, emit);
      const value = heldOf(literal);
      program.store(address + bit * PLANE_BYTES, value & 1 ? program.apply(V128, OP.v128Not, value >> 1) : value >> 1);
    });
  storePlanes(outputs.low, blocks.low);
  if (outputs.high) storePlanes(outputs.high, blocks.high as number);
  return program;
}

/** All that another thread needs to run the same batch. */
export interface BatchImage {
  readonly logic: WebAssembly.Module;
  readonly kernels: WebAssembly.Module;
  readonly memory: Int32Array;
  readonly sums: number;
}

/** Runs a model with no state on random inputs, 128 cycles at a time. */
export class Batch {
  readonly image: BatchImage;
  private readonly blocks: Blocks;
  private readonly kernels: BlockExports;

  constructor(netlist: Netlist, model: CycleModel, seed: number) {
    const layout = new Layout();
    const keys = stimulusKeys(netlist, seed);
    const blocks = (this.blocks = new Blocks(
      layout,
      keys.masks.length,
      model.outputs.low.length,
      !!model.outputs.high,
    ));
    const logic = programOf(model, blocks, layout).compile(layout);
    const builder = new ModuleBuilder();
    blocks.define(builder, builder.import('run', {}));
    const memory = memoryOf(layout.bytes);
    this.image = { logic, kernels: builder.compile(), memory: new Int32Array(memory.buffer), sums: blocks.sums };
    blocks.fill(this.image.memory, keys, outputKeys(netlist));
    this.kernels = instantiate(this.image.kernels, memory, instantiate(logic, memory));
  }

  /** What some whole blocks add to the checksum's sums. */
  digest(firstBlock: number, count: number): [number, number] {
    this.kernels.digest(firstBlock, count);
    return takeSums(this.image.memory, this.blocks.sums);
  }

  /** Runs one block, for `read`. */
  evaluate(block: number): void {
    this.kernels.evaluate(block);
  }

  /** The outputs in one of the block's cycles. */
  read(cycle: number, outputs: Levels): Levels {
    const { memory } = this.image;
    const { low, high } = this.blocks;
    const lows = (low >> 2) + (cycle >> 5);
    for (let bit = 0; bit < outputs.length; bit++) outputs[bit] = (memory[lows + 4 * bit] >> cycle) & 1;
    if (high === undefined) return outputs;
    const highs = (high >> 2) + (cycle >> 5);
    for (let bit = 0; bit < outputs.length; bit++) outputs[bit] |= ((memory[highs + 4 * bit] >> cycle) & 1) << 1;
    return outputs;
  }
}
