import type { Levels } from '../../netlist/logic.js';
import type { Netlist } from '../../netlist/netlist.js';
import { outputKeys } from '../checksum.js';
import { stimulusKeys } from '../stimulus.js';
import { I32, instantiate, memoryOf } from '../wasm/encoder.js';
import { ModuleBuilder, forRange, variable } from '../wasm/statements.js';
import { findColumns } from './arrays.js';
import { BLOCK_CYCLES, type BlockExports, Blocks, load, store, takeSums } from './blocks.js';
import type { CycleModel } from './cycle-model.js';
import { Layout } from './layout.js';
import { packedGroups } from './packing.js';
import { type Rows, type StateLayout, streamProgram } from './stream-program.js';
import { GROUP_BYTES, defineTransposition, wordOfCycle } from './transposition.js';

const wordsFor = (bits: number): number => Math.ceil(bits / 32);

/** Runs a model one cycle at a time. The bits of the inputs and of the outputs lie end to end in words. */
export class Stream {
  /** The low bits of the levels, which are the values wherever those are known. */
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;
  /** A 1 for each output that is x or z. */
  readonly unknownOutputs: Int32Array;
  /** Runs a cycle on `inputs`, leaves `outputs` as they are at its end, and gives the next clock edge. */
  readonly step: () => void;
  /** How many instructions a cycle takes. */
  readonly steps: number;

  private readonly memory: WebAssembly.Memory;
  private readonly words: Int32Array;
  private readonly inputRows: Rows;
  private readonly outputRows: Rows;
  private readonly stateLayout: StateLayout;
  /** The bits of the state's words that are in use. */
  private readonly stateMask: Int32Array;
  private readonly mark: number;
  private readonly blocks: Blocks;
  private kernels?: BlockExports;

  constructor(
    private readonly netlist: Netlist,
    readonly model: CycleModel,
    private readonly seed: number,
  ) {
    const layout = new Layout();
    const [inputBits, outputBits] = [model.inputs.low.length, model.outputs.low.length];
    const rows = (bits: number): Rows => ({
      low: layout.reserve(8 * Math.ceil(bits / 64)),
      high: layout.reserve(8 * Math.ceil(bits / 64)),
    });
    [this.inputRows, this.outputRows] = [rows(inputBits), rows(outputBits)];
    const groups = packedGroups(model, findColumns(netlist, model));
    const { program, stateLayout } = streamProgram(model, groups, this.inputRows, this.outputRows, layout);
    const logic = program.compile(layout);
    this.steps = program.size;
    this.stateLayout = stateLayout;
    this.stateMask = new Int32Array(stateLayout.bytes / 4);
    for (const place of stateLayout.places) this.stateMask[place >> 5] |= 1 << place;
    this.mark = layout.reserve(stateLayout.bytes);
    this.blocks = new Blocks(layout, inputBits - (netlist.reset ? 1 : 0), outputBits, !!model.outputs.high);
    const { buffer } = (this.memory = memoryOf(layout.bytes));
    this.words = new Int32Array(buffer);
    this.inputs = new Int32Array(buffer, this.inputRows.low, wordsFor(inputBits));
    this.outputs = new Int32Array(buffer, this.outputRows.low, wordsFor(outputBits));
    this.unknownOutputs = new Int32Array(buffer, this.outputRows.high, wordsFor(outputBits));
    this.step = instantiate<{ run(): void }>(logic, this.memory).run;
  }

  /** A 0 or a 1 for each bit of the model's state. */
  get state(): Uint8Array {
    return new Uint8Array(this.model.state.length).map((_, index) => this.stateBit(index));
  }

  set state(values: Uint8Array) {
    const { words } = this;
    const { current, places } = this.stateLayout;
    places.forEach((place, index) => {
      const word = (current >> 2) + (place >> 5);
      words[word] = (words[word] & ~(1 << place)) | (values[index] << place);
    });
  }

  /** Keeps the state as it is now. That takes one short copy, and it is spelt out only if it is asked for. */
  savedState(): () => Uint8Array {
    const { current, bytes, places } = this.stateLayout;
    const saved = this.words.slice(current >> 2, (current + bytes) >> 2);
    return () => Uint8Array.from(places, (place) => (saved[place >> 5] >> place) & 1);
  }

  stateBit(index: number, base = this.stateLayout.current): number {
    const place = this.stateLayout.places[index];
    return (this.words[(base >> 2) + (place >> 5)] >> place) & 1;
  }

  /** Whether any cycle since `forgetMoves` has changed any of the state. */
  get hasAnyMoved(): boolean {
    const { words, stateMask } = this;
    const first = this.stateLayout.moved >> 2;
    for (let word = 0; word < stateMask.length; word++) if (words[first + word] & stateMask[word]) return true;
    return false;
  }

  /** Whether any cycle since `forgetMoves` has changed a bit of state. */
  hasMoved(index: number): boolean {
    return this.stateBit(index, this.stateLayout.moved) === 1;
  }

  forgetMoves(): void {
    const { moved, bytes } = this.stateLayout;
    this.words.fill(0, moved >> 2, (moved + bytes) >> 2);
  }

  markState(): void {
    this.copyState(this.stateLayout.current, this.mark);
  }

  returnToMark(): void {
    this.copyState(this.mark, this.stateLayout.current);
  }

  /** One cycle on levels. The reset may be left off the row. */
  cycle(row: Levels, outputs: Levels): Levels {
    const { words, inputRows, outputRows, model } = this;
    this.pack(row, 0, inputRows.low);
    if (model.inputs.high) this.pack(row, 1, inputRows.high);
    this.step();
    const [low, high] = [outputRows.low >> 2, outputRows.high >> 2];
    for (let bit = 0; bit < outputs.length; bit++) outputs[bit] = (words[low + (bit >> 5)] >> bit) & 1;
    if (!model.outputs.high) return outputs;
    for (let bit = 0; bit < outputs.length; bit++) outputs[bit] |= ((words[high + (bit >> 5)] >> bit) & 1) << 1;
    return outputs;
  }

  /** Runs whole blocks of random inputs, and gives what they add to the checksum's sums. */
  digest(firstBlock: number, count: number): [number, number] {
    (this.kernels ??= this.blockKernels()).digest(firstBlock, count);
    return takeSums(this.words, this.blocks.sums);
  }

  private copyState(from: number, to: number): void {
    this.words.copyWithin(to >> 2, from >> 2, (from + this.stateLayout.bytes) >> 2);
  }

  private pack(row: Levels, plane: number, address: number): void {
    for (let index = 0; index < this.inputs.length; index++) {
      let word = 0;
      for (let bit = 32 * index, end = Math.min(bit + 32, row.length); bit < end; bit++)
        word |= ((row[bit] >> plane) & 1) << bit;
      this.words[(address >> 2) + index] = word;
    }
  }

  private blockKernels(): BlockExports {
    const { blocks, inputs, outputs, inputRows, outputRows, netlist } = this;
    const module = new ModuleBuilder();
    const step = module.import('step', {});
    const transpose = defineTransposition(module);
    const sampled = [
      [outputRows.low, blocks.low],
      ...(blocks.high === undefined ? [] : [[outputRows.high, blocks.high]]),
    ];
    const logic = module.define({}, () => {
      transpose(blocks.inputs, inputs.length);
      forRange(0, BLOCK_CYCLES, (cycle) => {
        const at = variable(wordOfCycle(cycle));
        inputs.forEach((_, word) =>
          store(0, inputRows.low + 4 * word, load(I32, at, blocks.inputs + word * GROUP_BYTES)),
        );
        step();
        for (const [row, planes] of sampled)
          outputs.forEach((_, word) => store(at, planes + word * GROUP_BYTES, load(I32, 0, row + 4 * word)));
      });
      for (const [, planes] of sampled) transpose(planes, outputs.length);
      // The planes that get no stimulus, the reset's among them, must be 0 again.
      transpose(blocks.inputs + (inputs.length - 1) * GROUP_BYTES, Math.min(1, inputs.length));
      return undefined;
    });
    blocks.define(module, logic);
    blocks.fill(this.words, stimulusKeys(netlist, this.seed), outputKeys(netlist));
    return instantiate(module.compile(), this.memory, { step: this.step });
  }
}
