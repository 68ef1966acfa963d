import { range } from '../../netlist/collections.js';
import type { Levels } from '../../netlist/logic.js';
import type { Netlist } from '../../netlist/netlist.js';
import { BLOCK_CYCLES } from './blocks.js';
import { type CycleModel, logicOf } from './cycle-model.js';
import { withIdleState } from './idle-model.js';
import { Stream } from './stream.js';

/** Compiling a node takes about as long as running this many instructions. */
const COMPILING_STEPS_A_NODE = 10_000;
/** The part of the full stream's time that may go on attempts that come to nothing. */
const STAKE = 0.25;
/** A lean stream is used only if it has no more than this part of the logic, and of the instructions. */
const LEAN_ENOUGH = 0.7;

/**
 * A stream that leaves out idle logic. It notes which bits of state move, and in time compiles a lean stream in which
 * the rest are constants. Should one of them change after all, that work is undone and the full stream does it again.
 */
export class SkippingStream {
  /** How many cycles lean streams have run, and how many of those streams have been dropped. */
  leanCycles = 0;
  wakings = 0;
  /** For a caller that runs every cycle on it, and so none through this class. */
  readonly full: Stream;
  private lean?: { readonly stream: Stream; readonly busy: readonly number[] };
  /** What the next lean stream will cost and what has been saved up for it, both in cycles of the full stream. */
  private price: number;
  private savings: number;
  private isStarting = true;

  constructor(
    private readonly netlist: Netlist,
    readonly model: CycleModel,
    private readonly seed: number,
    compilingStepsANode = COMPILING_STEPS_A_NODE,
  ) {
    this.full = new Stream(netlist, model, seed);
    this.price = (compilingStepsANode * model.graph.size) / (this.full.steps + 1);
    this.savings = this.price / 2;
  }

  /** A 0 or a 1 for each bit of the model's state. */
  get state(): Uint8Array {
    const values = this.full.state;
    const moving = this.lean?.stream.state;
    this.lean?.busy.forEach((bit, index) => (values[bit] = (moving as Uint8Array)[index]));
    return values;
  }

  set state(values: Uint8Array) {
    this.full.state = values;
    this.lean = undefined;
  }

  /** One cycle on levels. The reset may be left off the row. */
  cycle(row: Levels, outputs: Levels): Levels {
    do this.choose().cycle(row, outputs);
    while (!this.accept(1));
    return outputs;
  }

  /** Runs whole blocks of random inputs, and gives what they add to the checksum's sums. */
  digest(firstBlock: number, count: number): [number, number] {
    for (;;) {
      const sums = this.choose().digest(firstBlock, count);
      if (this.accept(count * BLOCK_CYCLES)) return sums;
    }
  }

  private choose(): Stream {
    const stream = this.lean?.stream;
    stream?.markState();
    return stream ?? this.full;
  }

  /** Whether the cycles that have just run stand. */
  private accept(cycles: number): boolean {
    const { lean, full } = this;
    if (!lean) {
      this.savings += STAKE * cycles;
      if (this.isStarting && this.savings >= 0.6 * this.price) {
        // Much moves once after power-up and never again.
        full.forgetMoves();
        this.isStarting = false;
      } else if (this.savings >= this.price) this.tryLeanStream();
    } else if (lean.stream.stateBit(lean.busy.length)) {
      lean.stream.returnToMark();
      const values = this.state;
      this.state = values;
      this.wakings++;
      return false;
    } else {
      this.leanCycles += cycles;
      this.savings += (cycles * (1 - lean.stream.steps / full.steps)) / 2;
    }
    return true;
  }

  private tryLeanStream(): void {
    const { full, model } = this;
    this.savings -= this.price;
    const values = full.state;
    const busy = range(values.length).filter((bit) => full.hasMoved(bit));
    const leanModel = busy.length < values.length && withIdleState(model, values, busy);
    if (leanModel && logicOf(leanModel) <= LEAN_ENOUGH * logicOf(model)) {
      const stream = new Stream(this.netlist, leanModel, this.seed);
      stream.state = Uint8Array.from([...busy.map((bit) => values[bit]), 0]);
      if (stream.steps <= LEAN_ENOUGH * full.steps) return void (this.lean = { stream, busy });
    }
    // What was busy so far may be idle in a later part of the run.
    full.forgetMoves();
    this.price *= 2;
  }
}
