import type { Design } from '../../netlist/unit.js';
import { ClockedRun, type SimulationOptions } from '../../sim/clocked-run.js';
import { VcdWriter } from '../../sim/vcd.js';
import type { Snapshot, UnitEngine } from './engine.js';
import { bitsIn } from './ports.js';
import { unpack } from './words.js';

/** A dump has between one and two spans of cycles. */
const SPAN = 32;
const RING = 2 * SPAN;

/** The inputs of the last cycles that were run, and a state to replay them from. */
export class History {
  private readonly rows: Int32Array;
  private readonly cycles = new Float64Array(RING);
  private count = 0;
  /** Where the span before this one began, and where this one did. Undefined stands for the reset. */
  private older?: Snapshot;
  private newer?: Snapshot;

  constructor(
    private readonly engine: UnitEngine,
    private readonly rowWords: number,
  ) {
    this.rows = new Int32Array(RING * rowWords);
  }

  /** Comes before the engine runs the cycle. */
  add(inputs: Int32Array, cycle: number): void {
    const { rows, rowWords } = this;
    const slot = this.count & (RING - 1);
    if (slot % SPAN === 0 && this.count > 0) {
      this.older = this.newer;
      this.newer = this.engine.snapshot();
    }
    for (let word = 0, at = slot * rowWords; word < rowWords; word++) rows[at + word] = inputs[word];
    this.cycles[slot] = cycle;
    this.count++;
  }

  endsWith(cycle: number): boolean {
    return this.cycles[(this.count - 1) % RING] === cycle;
  }

  /** Runs them again on the event engine, which has every net. */
  writeVcd(design: Design, options: SimulationOptions, write: (text: string) => void): void {
    const { count, rowWords } = this;
    const run = new ClockedRun(design, options, { resume: this.older?.() });
    const waveform = new VcdWriter(run.netlist, run.engine, write, 'cycle');
    const row = new Uint8Array(bitsIn(design.gates.inputs));
    for (let index = Math.max(0, Math.ceil(count / SPAN) - 2) * SPAN; index < count; index++) {
      const slot = index % RING;
      waveform.count(this.cycles[slot]);
      run.cycle(unpack(this.rows.subarray(slot * rowWords), row));
    }
    waveform.finish();
  }
}
