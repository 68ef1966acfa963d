import type { Aig, Literal } from '../../netlist/aig.js';
import { AigBatch } from '../../sim/compiled/aig-batch.js';
import { randomWords } from '../../sim/hashing.js';
import type { Constraint } from '../sat/constraint.js';
import { ALL_LANES, BiasedBits, LANES, Legaliser } from '../sat/patterns.js';
import type { SatContext } from '../sat/solver.js';
import { LegalWalk } from './legal-walk.js';
import { LookAlikes } from './look-alikes.js';

export type Pair = readonly Literal[];
/** An assignment that may leave inputs free. */
export type Model = (input: number) => number | undefined;

/** Words of patterns in a batch. A large graph takes fewer, to stay in the cache. */
const [WIDE, NARROW, MOST_WIDE_NODES] = [8, 4, 50_000];
const [FEWEST_BATCHES, EARLY_BATCHES, MOST_BATCHES] = [8, 24, 256];
/** A batch that makes fewer new classes than this has not paid for itself. Later on, a refuting model makes more. */
const [WORTHWHILE_EARLY, WORTHWHILE_LATER] = [2, 30];
const MOST_REPAIR_EFFORT = 500_000;
/** In each word, these lanes keep a model as it is. */
const FAITHFUL_LANES = 6;
/** For each bit of a lane's number, the lanes in which it is 1. */
const LANE_NUMBERS = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];
/** Words are counted in 32-bit arithmetic. */
const MOST_COUNTED_INPUTS = 35;

/** Simulates a graph on patterns that keep a constraint, and sorts its nodes by what they show. */
export class Sampler {
  readonly classes: LookAlikes;
  /** Per input node, its value in the first pattern that separated a watched pair. */
  witness?: Uint8Array;
  private readonly batch: AigBatch;
  /** One word of the batch, for the inputs and the constraint's gates. */
  private readonly column: Int32Array;
  private readonly legal: Int32Array;
  private readonly bits = new BiasedBits(randomWords(1));

  /** `families` is indexed by input node. */
  constructor(
    private readonly sat: SatContext,
    private readonly aig: Aig,
    private readonly constraint: Constraint,
    private readonly families: readonly string[],
    private readonly watched: readonly Pair[],
  ) {
    this.classes = new LookAlikes(aig.size);
    this.batch = new AigBatch(aig, aig.size > MOST_WIDE_NODES ? NARROW : WIDE);
    this.column = new Int32Array(aig.size);
    this.legal = new Int32Array(this.batch.wordsPerNode);
  }

  /** Tries random patterns for as long as they tell nodes apart. False if none can keep the constraint. */
  explore(): boolean {
    const { aig, bits, column, constraint, families } = this;
    const legaliser = new Legaliser(this.sat, aig, constraint.whole);
    const walk = new LegalWalk(constraint, bits.random, aig.size);
    try {
      for (let batch = 0, idle = 0; batch < MOST_BATCHES && idle < FEWEST_BATCHES && !this.witness; batch++) {
        this.fillBatch((word) => {
          for (const node of aig.inputs) column[node] = word % 4 === 0 ? bits.random() : bits.word(families[node]);
          constraint.nudge(column);
          if (legaliser.effort < MOST_REPAIR_EFFORT && constraint.lanesKept(column) !== ALL_LANES)
            legaliser.simulate(column);
          walk.mend(column);
        });
        const splits = this.simulate();
        if (batch === 0 && this.legal[0] === 0) return false;
        idle = splits < (batch < EARLY_BATCHES ? WORTHWHILE_EARLY : WORTHWHILE_LATER) ? idle + 1 : idle >> 1;
      }
      return true;
    } finally {
      legaliser.dispose();
    }
  }

  /** In nodes times batches. */
  get costOfEveryPattern(): number {
    const { aig, batch } = this;
    return aig.inputs.length > MOST_COUNTED_INPUTS
      ? Infinity
      : (aig.size * 2 ** aig.inputs.length) / (LANES * batch.wordsPerNode);
  }

  /** Unless it finds a witness on the way, nodes that still look alike afterwards are equal. */
  tryEveryPattern(): void {
    const { aig, batch, column } = this;
    const words = 2 ** aig.inputs.length / LANES;
    for (let first = 0; first < words && !this.witness; first += batch.wordsPerNode) {
      this.sat.checkTime(first / words);
      this.fillBatch((word) =>
        aig.inputs.forEach((node, bit) => {
          column[node] =
            bit < LANE_NUMBERS.length ? LANE_NUMBERS[bit] : -(((first + word) >> (bit - LANE_NUMBERS.length)) & 1);
        }),
      );
      this.simulate();
    }
  }

  /**
   * Simulates a model with its free inputs at random, and most lanes with one of its other inputs flipped too.
   * Returns whether some lane keeps the constraint and separates the two literals.
   */
  separate(a: Literal, b: Literal, model: Model): boolean {
    const { aig, bits, column, constraint, families } = this;
    const values = aig.inputs.map(model);
    const decided = aig.inputs.filter((_, index) => values[index] !== undefined);
    const fillColumn = (): void => {
      aig.inputs.forEach((node, index) => {
        const value = values[index];
        column[node] = value === undefined ? bits.word(families[node]) : -value;
      });
      for (let lane = FAITHFUL_LANES; lane < LANES && decided.length > 0; lane++)
        column[decided[(bits.random() >>> 0) % decided.length]] ^= 1 << lane;
      constraint.nudge(column);
    };
    // A model that was found with only a part of the constraint often breaks the rest, which one word shows.
    fillColumn();
    if ((constraint.lanesKept(column) & ((1 << FAITHFUL_LANES) - 1)) === 0) return false;
    this.fillBatch((word) => word > 0 && fillColumn());
    this.simulate();
    return this.legal.some((_, word) => this.separatingLanes(a, b, word) !== 0);
  }

  /** `fillColumn` sets the inputs for one word of the batch. */
  private fillBatch(fillColumn: (word: number) => void): void {
    const { aig, column } = this;
    const { words, wordsPerNode } = this.batch;
    this.sat.checkTime();
    for (let word = 0; word < wordsPerNode; word++) {
      this.bits.reshuffle();
      fillColumn(word);
      for (const node of aig.inputs) words[node * wordsPerNode + word] = column[node];
    }
  }

  /** Returns how many classes are new. */
  private simulate(): number {
    const { batch, legal } = this;
    const { words, wordsPerNode } = batch;
    batch.run();
    for (let word = 0; word < wordsPerNode; word++) legal[word] = this.wordOf(this.constraint.whole, word);
    const splits = this.classes.split(words, legal);
    this.witness ??= this.findWitness();
    return splits;
  }

  private findWitness(): Uint8Array | undefined {
    const { aig, classes, legal } = this;
    const parted = this.watched.find((pair) => classes.twinOf(pair[0]) !== classes.twinOf(pair[1]));
    if (!parted) return undefined;
    const word = legal.findIndex((_, each) => this.separatingLanes(parted[0], parted[1], each) !== 0);
    const lane = 31 - Math.clz32(this.separatingLanes(parted[0], parted[1], word));
    const values = new Uint8Array(aig.size);
    for (const node of aig.inputs) values[node] = (this.wordOf(2 * node, word) >> lane) & 1;
    return values;
  }

  private separatingLanes(a: Literal, b: Literal, word: number): number {
    return (this.wordOf(a, word) ^ this.wordOf(b, word)) & this.legal[word];
  }

  private wordOf(literal: Literal, word: number): number {
    return this.batch.words[(literal >> 1) * this.batch.wordsPerNode + word] ^ -(literal & 1);
  }
}
