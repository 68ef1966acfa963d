// Random stimulus and the checksum for 128 cycles at a time. A plane is one bit's 128 cycles in one vector.
import { range } from '../../netlist/collections.js';
import { FIRST_MULTIPLIER, SECOND_MULTIPLIER, STRIDE } from '../hashing.js';
import type { StimulusKeys } from '../stimulus.js';
import { I32, V128 } from '../wasm/encoder.js';
import { OP } from '../wasm/opcodes.js';
import { type Callable, type ModuleBuilder, forRange, statement, variable } from '../wasm/statements.js';
import { type Operand, Term, instruction, termOf } from '../wasm/terms.js';
import type { Layout } from './layout.js';

export const BLOCK_CYCLES = 128;
export const PLANE_BYTES = 16;
/** Hashes worked on side by side, since a multiplication's result is long in coming. */
const INTERLEAVED = 6;

export function load(type: typeof I32 | typeof V128, address: Operand, offset = 0): Term {
  return new Term(type, (code) => {
    termOf(address).emit(code);
    code.access(type === V128 ? OP.v128Load : OP.i32Load, offset);
  });
}

export function store(address: Operand, offset: number, value: Term): void {
  statement((code) => {
    termOf(address).emit(code);
    value.emit(code);
    code.access(value.type === V128 ? OP.v128Store : OP.i32Store, offset);
  });
}

export const xor = (a: Term, b: Term): Term => instruction(V128, OP.v128Xor, a, b);
export const shiftedDown = (a: Term, bits: number): Term => instruction(V128, OP.i32x4ShrU, a, termOf(bits));
const add = (a: Term, b: Term): Term => instruction(V128, OP.i32x4Add, a, b);

/** Applies each step to all the terms before the next. */
function inStep(terms: readonly Term[], ...steps: ((term: Term, index: number) => Term)[]): Term[] {
  return steps.reduce((each, step) => each.map((term, index) => variable(step(term, index))), [...terms]);
}

/** The last step of `mix` and also its first. It undoes itself, so where one mix feeds another both are left out. */
const fold = (term: Term): Term => xor(term, shiftedDown(term, 16));

/** The middle of `mix`. Its constants come from memory, or the optimiser would build them anew at each use. */
function scrambler(constants: number): ((term: Term) => Term)[] {
  const [first, second] = [0, PLANE_BYTES].map((offset) => variable(load(V128, constants + offset)));
  return [
    (term) => instruction(V128, OP.i32x4Mul, term, first),
    (term) => xor(term, shiftedDown(term, 13)),
    (term) => instruction(V128, OP.i32x4Mul, term, second),
  ];
}

/** Calls `body` with a few planes at a time: a varying address, and their offsets from it. */
function forPlanes(count: number, body: (at: Operand, offsets: number[]) => void): void {
  const offsets = (first: number, planes: number): number[] =>
    range(planes).map((each) => (first + each) * PLANE_BYTES);
  const looped = count - (count % INTERLEAVED);
  if (looped > 0)
    forRange(0, looped * PLANE_BYTES, (at) => body(at, offsets(0, INTERLEAVED)), INTERLEAVED * PLANE_BYTES);
  if (looped < count) body(0, offsets(looped, count - looped));
}

/** The planes of a block and the code around them. Each set of planes is padded to a multiple of 32. */
export class Blocks {
  readonly inputs: number;
  readonly low: number;
  readonly high?: number;
  /** Two vectors, whose lanes add up to the checksum's two sums. */
  readonly sums: number;
  private readonly constants: number;
  private readonly offsets: number;
  private readonly masks: number;
  private readonly keys: number;

  /** `randomCount` leaves out the reset, whose plane stays 0. */
  constructor(
    layout: Layout,
    private readonly randomCount: number,
    private readonly outputCount: number,
    hasUnknowns: boolean,
  ) {
    const planes = (count: number): number => layout.reserve(Math.ceil(count / 32) * 32 * PLANE_BYTES);
    this.sums = layout.reserve(2 * PLANE_BYTES);
    this.constants = layout.reserve(3 * PLANE_BYTES);
    [this.offsets, this.masks, this.inputs] = [randomCount, randomCount, randomCount + 1].map(planes);
    [this.keys, this.low] = [outputCount, outputCount].map(planes);
    if (hasUnknowns) this.high = planes(outputCount);
  }

  fill(words: Int32Array, { offsets, masks }: StimulusKeys, outputKeys: Int32Array): void {
    const spread = (address: number, values: ArrayLike<number>): void => {
      for (let word = 0; word < 4 * values.length; word++) words[address / 4 + word] = values[word >> 2];
    };
    spread(this.constants, [FIRST_MULTIPLIER, SECOND_MULTIPLIER]);
    for (let lane = 0; lane < 4; lane++) words[this.constants / 4 + 8 + lane] = Math.imul(lane, STRIDE);
    spread(this.offsets, offsets);
    spread(
      this.masks,
      masks.map((mask) => mask ^ (mask >>> 16)),
    );
    spread(this.keys, outputKeys);
  }

  /**
   * Exports `evaluate(block)`, which leaves a block's output planes, and `digest(first, count)`, which adds whole
   * blocks to the sums. `logic` turns input planes into output planes.
   */
  define(module: ModuleBuilder, logic: Callable): void {
    const stimulate = module.define({ params: [I32] }, (block) => void this.stimulate(block));
    const addUp = module.define({ params: [I32] }, (block) => void this.addUp(block));
    const evaluate = (block: Term): undefined => void [stimulate(block), logic()];
    module.define({ params: [I32], exportAs: 'evaluate' }, evaluate);
    module.define({ params: [I32, I32], exportAs: 'digest' }, (first, count) => {
      forRange(0, count, (index) => {
        evaluate(first.add(index));
        addUp(first.add(index));
      });
      return undefined;
    });
  }

  private positionsOf(block: Term): Term {
    return variable(add(block.mul(Math.imul(4, STRIDE)).to(V128), load(V128, this.constants + 2 * PLANE_BYTES)));
  }

  private stimulate(block: Term): void {
    const [positions, scramble] = [this.positionsOf(block), scrambler(this.constants)];
    forPlanes(this.randomCount, (at, offsets) => {
      const counts = offsets.map((offset) => variable(add(load(V128, at, this.offsets + offset), positions)));
      const masked = (term: Term, index: number): Term => xor(term, load(V128, at, this.masks + offsets[index]));
      inStep(counts, fold, ...scramble, masked, ...scramble, fold).forEach((plane, index) =>
        store(at, this.inputs + offsets[index], plane),
      );
    });
  }

  private addUp(block: Term): void {
    const { high } = this;
    const [positions, scramble] = [this.positionsOf(block), scrambler(this.constants)];
    const sums = [0, PLANE_BYTES].map((offset) => variable(load(V128, this.sums + offset)));
    forPlanes(this.outputCount, (at, offsets) => {
      const keyed = offsets.map((offset) =>
        variable(xor(load(V128, at, this.low + offset), add(load(V128, at, this.keys + offset), positions))),
      );
      const once = inStep(keyed, fold, ...scramble);
      for (const term of once) sums[0].set(add(sums[0], fold(term)));
      const withHigh =
        high === undefined
          ? []
          : [(term: Term, index: number) => xor(term, fold(load(V128, at, high + offsets[index])))];
      for (const term of inStep(once, ...withHigh, ...scramble)) sums[1].set(add(sums[1], fold(term)));
    });
    sums.forEach((sum, index) => store(0, this.sums + index * PLANE_BYTES, sum));
  }
}

export interface BlockExports {
  evaluate(block: number): void;
  digest(first: number, count: number): void;
}

/** The checksum's two sums since they were last taken. */
export function takeSums(words: Int32Array, address: number): [number, number] {
  const lanes = words.subarray(address / 4, address / 4 + 8);
  const sums: [number, number] = [0, 0];
  lanes.forEach((lane, index) => (sums[index >> 2] = (sums[index >> 2] + lane) | 0));
  lanes.fill(0);
  return sums;
}
