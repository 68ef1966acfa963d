import { NONE } from '../../netlist/netlist.js';
import { I32, V128 } from '../wasm/encoder.js';
import { OP } from '../wasm/opcodes.js';
import type { CycleModel } from './cycle-model.js';
import { type Groups, firstNode, nextStates, through, tuplesOf } from './groups.js';
import type { Layout } from './layout.js';
import type { Program } from './program.js';
import { WordWriter } from './word-writer.js';

/** Rows of bits in memory, by the address of their first word. */
export interface Rows {
  readonly low: number;
  readonly high: number;
}

/** Two areas of one size and arrangement: the state, and a 1 wherever that has changed. */
export interface StateLayout {
  readonly current: number;
  readonly moved: number;
  readonly bytes: number;
  /** How many bits into an area each bit of state lies. */
  readonly places: Int32Array;
}

export interface StreamProgram {
  readonly program: Program;
  readonly stateLayout: StateLayout;
}

/** One cycle. A group of state bits is a word in memory, and any other state bit is a byte. */
export function streamProgram(
  model: CycleModel,
  groups: Groups,
  inputs: Rows,
  outputs: Rows,
  layout: Layout,
): StreamProgram {
  const { graph, state } = model;
  const { groupOf, laneOf, members } = groups;
  const writer = new WordWriter(graph, groups);
  const { program } = writer;
  for (const plane of ['low', 'high'] as const)
    tuplesOf(model.inputs[plane] ?? []).forEach((tuple, word) =>
      writer.hold(firstNode(tuple), program.load(I32, inputs[plane] + 4 * word)),
    );

  const nextOf = nextStates(model);
  const words = members.filter((tuple) => nextOf[firstNode(tuple)] !== NONE);
  const single = state.filter(({ current }) => groupOf[current >> 1] === NONE);
  const bytes = Math.ceil((4 * words.length + single.length) / 16) * 16;
  const [current, next, moved] = [bytes, bytes, bytes].map((size) => layout.reserve(size));
  const offsetOf = new Int32Array(graph.size);
  words.forEach((tuple, index) => {
    for (const literal of tuple) if (literal !== NONE) offsetOf[literal >> 1] = 4 * index;
    writer.hold(firstNode(tuple), program.load(I32, current + 4 * index));
  });
  single.forEach((bit, index) => {
    const offset = (offsetOf[bit.current >> 1] = 4 * words.length + index);
    writer.hold(bit.current >> 1, program.load(I32, current + offset, OP.i32Load8U));
  });

  for (const bit of single) program.store(next + offsetOf[bit.current >> 1], writer.bit(bit.next), OP.i32Store8);
  words.forEach((tuple, index) => program.store(next + 4 * index, writer.word(through(tuple, nextOf))));
  for (const plane of ['low', 'high'] as const)
    tuplesOf(model.outputs[plane] ?? []).forEach((tuple, word) =>
      program.store(outputs[plane] + 4 * word, writer.cleanWord(tuple)),
    );
  for (let offset = 0; offset < bytes; offset += 16) {
    const [before, after, earlier] = [current, next, moved].map((area) => program.load(V128, area + offset));
    program.store(
      moved + offset,
      program.apply(V128, OP.v128Or, earlier, program.apply(V128, OP.v128Xor, before, after)),
    );
    program.store(current + offset, after);
  }
  const places = Int32Array.from(state, (bit) => 8 * offsetOf[bit.current >> 1] + laneOf[bit.current >> 1]);
  return { program, stateLayout: { current, moved, bytes, places } };
}
