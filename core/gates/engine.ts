import type { Levels } from '../../netlist/logic.js';
import type { Netlist } from '../../netlist/netlist.js';
import type { ClockedRun } from '../../sim/clocked-run.js';
import { bitsIn } from './ports.js';
import { pack, unpack, wordRow } from './words.js';

/** The levels of nets between two cycles, from which the event engine can go on. Worked out only if it is called. */
export type Snapshot = () => ReadonlyMap<number, number>;

/** Clocks a unit that has been reset, on rows of words. */
export interface UnitEngine {
  readonly name: 'compiled' | 'event';
  /** As they were at the end of the last cycle. Read the fields again after each one. */
  readonly outputs: Int32Array;
  /** A 1 for each output that was x or z. */
  readonly unknown: Int32Array;
  /** Returns whether the same inputs again are sure to give the same cycle. It need look only if `isRepeat`. */
  cycle(inputs: Int32Array, isRepeat: boolean): boolean;
  /** Accounts for that many more cycles like the last, which are not run. */
  repeat?(cycles: number): void;
  snapshot(): Snapshot;
}

/** A cycle's energy also depends on the nodes inside cells, which may take a cycle longer than the nets to come round. */
const STILL_CYCLES = 2;

/** Runs a unit on the event engine. */
export class EventUnit implements UnitEngine {
  readonly name = 'event';
  readonly outputs: Int32Array;
  readonly unknown: Int32Array;
  /** Every net's level before the last cycle. */
  protected readonly before: Levels;
  private readonly row: Levels;
  private stillCycles = 0;

  constructor(readonly run: ClockedRun) {
    const { inputs, outputs }: Netlist = run.netlist;
    this.row = new Uint8Array(bitsIn(inputs));
    this.outputs = wordRow(bitsIn(outputs));
    this.unknown = wordRow(bitsIn(outputs));
    this.before = run.engine.levels.slice();
  }

  cycle(inputs: Int32Array, isRepeat: boolean): boolean {
    const { run, before } = this;
    const { engine } = run;
    const violations = run.violations.count;
    before.set(engine.levels);
    pack(run.cycle(unpack(inputs, this.row)), this.outputs, this.unknown);
    const isStill =
      isRepeat &&
      Buffer.compare(before, engine.levels) === 0 &&
      engine.isSettled &&
      run.violations.count === violations;
    this.stillCycles = isStill ? this.stillCycles + 1 : 0;
    return this.stillCycles >= STILL_CYCLES;
  }

  snapshot(): Snapshot {
    const levels = this.run.engine.levels.slice();
    return () => new Map(levels.entries());
  }
}
