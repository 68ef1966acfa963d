import { listed } from '../netlist/errors.js';
import type { EngineTables } from './engine-tables.js';

/** A loop counts as never settling once each of its nets has changed this often. */
const MOST_CHANGES = 4096;
const EVENTS_BETWEEN_LOOKS = 1 << 18;

/** A run was stopped because a loop kept changing. */
export class OscillationError extends Error {
  override readonly name = 'OscillationError';

  constructor(
    /** The nets of the loop, in the order that values flow. */
    readonly nets: readonly string[],
    readonly timePs: number,
  ) {
    super(`the circuit does not settle: stopped at ${timePs} ps in the loop ${listed(nets)}`);
  }
}

/** Tells an oscillation from a long burst of glitches, at no cost to runs that settle soon. */
export class LoopWatch {
  /** Events left before `findLoop` is due. */
  budget = EVENTS_BETWEEN_LOOKS;
  private baseline?: Int32Array;

  constructor(
    private readonly tables: EngineTables,
    private readonly changes: Int32Array,
  ) {}

  restart(): void {
    this.budget = EVENTS_BETWEEN_LOOKS;
    this.baseline = undefined;
  }

  /** A cycle of nets that have all kept changing since the first look, if there is one. */
  findLoop(): number[] | undefined {
    const { changes } = this;
    const { fanoutStart, fanoutNet } = this.tables;
    const baseline = (this.baseline ??= changes.slice());
    this.budget = Math.max(EVENTS_BETWEEN_LOOKS, changes.length);
    const isBusy = (net: number): boolean => ((changes[net] - baseline[net]) | 0) >= MOST_CHANGES;

    const [OPEN, DONE] = [1, 2];
    const mark = new Uint8Array(changes.length);
    const nextSink = fanoutStart.slice();
    for (let root = 0; root < changes.length; root++) {
      const path = isBusy(root) && !mark[root] ? [root] : [];
      while (path.length > 0) {
        const net = path[path.length - 1];
        mark[net] = OPEN;
        if (nextSink[net] === fanoutStart[net + 1]) {
          mark[path.pop() as number] = DONE;
          continue;
        }
        const sink = fanoutNet[nextSink[net]++];
        if (mark[sink] === OPEN) return path.slice(path.indexOf(sink));
        if (!mark[sink] && isBusy(sink)) path.push(sink);
      }
    }
    return undefined;
  }
}
