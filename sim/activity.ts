import type { Activity } from '../netlist/formats/saif.js';
import { X } from '../netlist/logic.js';
import type { ChangeObserver, EventEngine } from './event-engine.js';

/** Counts each net's toggles and its time at each level. As in a waveform, a pulse of no width is no pulse. */
export class ActivityCounter implements ChangeObserver {
  private readonly timeAt: Float64Array;
  private readonly toggles: Float64Array;
  private readonly levels: Uint8Array;
  private readonly since: Float64Array;
  /** The last level before the present one that lasted for some time. */
  private readonly earlier: Uint8Array;

  constructor(private readonly engine: EventEngine) {
    const nets = engine.levels.length;
    this.timeAt = new Float64Array(4 * nets);
    this.toggles = new Float64Array(nets);
    this.levels = engine.levels.slice();
    this.since = new Float64Array(nets);
    this.earlier = new Uint8Array(nets).fill(X);
  }

  changed(nets: Int32Array, count: number): void {
    const { now, levels } = this.engine;
    for (let index = 0; index < count; index++) {
      const net = nets[index];
      if (now > this.since[net]) this.account(net);
      this.levels[net] = levels[net];
    }
  }

  /** From time zero until now. */
  totals(): Activity {
    for (let net = 0; net < this.levels.length; net++) this.account(net);
    return { duration: this.engine.now, timeAt: this.timeAt, toggles: this.toggles };
  }

  private account(net: number): void {
    const level = this.levels[net];
    this.timeAt[4 * net + level] += this.engine.now - this.since[net];
    if (level + this.earlier[net] === 1) this.toggles[net]++;
    this.earlier[net] = level;
    this.since[net] = this.engine.now;
  }
}
