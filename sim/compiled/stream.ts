import { type Levels, X } from '../../netlist/logic.js';
import type { Netlist } from '../../netlist/netlist.js';
import { outputKeys } from '../checksum.js';
import { stimulusKeys } from '../stimulus.js';
import { I32, instantiate, memoryOf } from '../wasm/encoder.js';
import { ModuleBuilder, forRange, variable } from '../wasm/statements.js';
import { BLOCK_CYCLES, type BlockExports, Blocks, load, store, takeSums } from './blocks.js';
import type { CycleModel } from './cycle-model.js';
import { Layout } from './layout.js';
import { type Rows, streamProgram } from './stream-program.js';
import { GROUP_BYTES, defineTransposition, wordOfCycle } from './transposition.js';

const wordsFor = (bits: number): number => Math.ceil(bits / 32);

/** Runs a model one cycle at a time. The bits of the inputs and of the outputs lie end to end in words. */
export class Stream {
  /** The low bits of the levels, which are the values wherever those are known. */
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;
  /** Runs a cycle on `inputs`, leaves `outputs` as they are at its end, and gives the next clock edge. */
  readonly step: () => void;

  private readonly memory: WebAssembly.Memory;
  private readonly words: Int32Array;
  private readonly inputRows: Rows;
  private readonly outputRows: Rows;
  /** The address of each state bit, counted in bits. */
  private readonly stateBits: Int32Array;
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
    const { program, stateBits } = streamProgram(model, this.inputRows, this.outputRows, layout);
    const logic = program.compile(layout);
    this.stateBits = stateBits;
    this.blocks = new Blocks(layout, inputBits - (netlist.reset ? 1 : 0), outputBits, !!model.outputs.high);
    const { buffer } = (this.memory = memoryOf(layout.bytes));
    this.words = new Int32Array(buffer);
    this.inputs = new Int32Array(buffer, this.inputRows.low, wordsFor(inputBits));
    this.outputs = new Int32Array(buffer, this.outputRows.low, wordsFor(outputBits));
    this.step = instantiate<{ run(): void }>(logic, this.memory).run;
  }

  /** Takes the state from the levels of nets just after a clock edge. */
  loadState(levelOf: (net: number) => number): void {
    const { words, stateBits } = this;
    this.model.state.forEach(({ net, level }, index) => {
      const bit = stateBits[index];
      words[bit >>> 5] = (words[bit >>> 5] & ~(1 << bit)) | (Number(levelOf(net) === level) << bit);
    });
  }

  /** Gives x for a net that is no part of the state. Only for a model whose state may be unknown. */
  savedState(): (net: number) => number {
    const { words, stateBits, model } = this;
    const levels = new Map<number, number>();
    // A net that cannot be unknown has one bit, and any other has a second that follows it.
    model.state.forEach(({ net, level }, index) => {
      const isSet = (words[stateBits[index] >>> 5] >> stateBits[index]) & 1;
      if (!levels.has(net)) levels.set(net, isSet);
      else if (levels.get(net) === level && !isSet) levels.set(net, X);
    });
    return (net) => levels.get(net) ?? X;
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
