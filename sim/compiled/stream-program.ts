import type { Literal } from '../../netlist/aig.js';
import { I32, V128 } from '../wasm/encoder.js';
import { OP } from '../wasm/opcodes.js';
import type { CycleModel } from './cycle-model.js';
import { SOURCE, XOR, depthFirst } from './graph.js';
import type { Layout } from './layout.js';
import { Program, type Value } from './program.js';

/** Rows of bits in memory, by the address of their first word. */
export interface Rows {
  readonly low: number;
  readonly high: number;
}

export function streamProgram(
  model: CycleModel,
  inputs: Rows,
  outputs: Rows,
  layout: Layout,
): { program: Program; stateBits: Int32Array } {
  const { graph, state } = model;
  const { kind, left, right } = graph;
  const program = new Program();
  const values = new Int32Array(2 * graph.size).fill(-1);
  const ones = program.constant(-1);
  values[0] = program.constant(0);
  values[1] = ones;
  const bytes = Math.ceil(state.length / 16) * 16;
  const [current, next] = [layout.reserve(bytes), layout.reserve(bytes)];
  state.forEach((bit, index) => (values[bit.current] = program.load(I32, current + index, OP.i32Load8U)));
  const inputBit = new Map<number, number>();
  for (const plane of ['low', 'high'] as const)
    model.inputs[plane]?.forEach((each, bit) => inputBit.set(each >> 1, 8 * inputs[plane] + bit));
  const valueOf = (literal: Literal): Value =>
    values[literal] >= 0
      ? values[literal]
      : (values[literal] = program.apply(I32, OP.i32Xor, values[literal ^ 1], ones));
  const emit = (node: number): void => {
    const [a, b] = [left[node], right[node]];
    if (kind[node] === SOURCE) {
      const bit = inputBit.get(node);
      if (bit !== undefined)
        values[2 * node] = program.apply(
          I32,
          OP.i32ShrU,
          program.load(I32, 4 * (bit >> 5)),
          program.constant(bit & 31),
        );
    } else if (kind[node] === XOR) {
      const [p, q] = [a ^ Number(values[a] < 0), b ^ Number(values[b] < 0)];
      values[2 * node + ((p ^ q) & 1)] = program.apply(I32, OP.i32Xor, values[p], values[q]);
    } else if (Number(values[a] < 0) + Number(values[b] < 0) <= Number(values[a ^ 1] < 0) + Number(values[b ^ 1] < 0))
      values[2 * node] = program.apply(I32, OP.i32And, valueOf(a), valueOf(b));
    else values[2 * node + 1] = program.apply(I32, OP.i32Or, valueOf(a ^ 1), valueOf(b ^ 1));
  };
  const seen = new Uint8Array(graph.size);
  state.forEach((bit, index) => {
    depthFirst(graph, bit.next, seen, emit);
    program.store(next + index, valueOf(bit.next), OP.i32Store8);
  });
  for (const plane of ['low', 'high'] as const) {
    let word = values[0];
    model.outputs[plane]?.forEach((literal, bit, all) => {
      depthFirst(graph, literal, seen, emit);
      const placed = program.apply(
        I32,
        OP.i32Shl,
        program.apply(I32, OP.i32And, valueOf(literal), program.constant(1)),
        program.constant(bit & 31),
      );
      word = bit & 31 ? program.apply(I32, OP.i32Or, word, placed) : placed;
      if ((bit & 31) === 31 || bit === all.length - 1) program.store(outputs[plane] + 4 * (bit >> 5), word);
    });
  }
  for (let offset = 0; offset < bytes; offset += 16) program.store(current + offset, program.load(V128, next + offset));
  return { program, stateBits: Int32Array.from(state, (_, index) => 8 * (current + index)) };
}
