import { listed } from '../netlist/errors.js';
import { type Netlist, connectivityOf } from '../netlist/netlist.js';
import { HISTORY_SHIFT } from './event/layout.js';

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
  /** Events between calls of `findLoop`. */
  readonly budget: number;
  private baseline?: Int32Array;

  constructor(
    private readonly netlist: Netlist,
    private readonly historyOf: (net: number) => number,
  ) {
    this.budget = Math.max(EVENTS_BETWEEN_LOOKS, 4 * netlist.netCount);
  }

  restart(): void {
    this.baseline = undefined;
  }

  /** A cycle of nets that have all kept changing since the first look, if there is one. */
  findLoop(): number[] | undefined {
    const { netCount, cellOutput } = this.netlist;
    const { baseline, historyOf } = this;
    if (!baseline) {
      this.baseline = new Int32Array(netCount).map((_, net) => historyOf(net));
      return undefined;
    }
    const { sinks, pinCell } = connectivityOf(this.netlist);
    const isBusy = (net: number): boolean => (historyOf(net) - baseline[net]) >>> HISTORY_SHIFT >= MOST_CHANGES;

    const [OPEN, DONE] = [1, 2];
    const mark = new Uint8Array(netCount);
    const nextSink = sinks.start.slice();
    for (let root = 0; root < netCount; root++) {
      if (mark[root] || !isBusy(root)) continue;
      const path = [root];
      while (path.length > 0) {
        const net = path[path.length - 1];
        mark[net] = OPEN;
        if (nextSink[net] === sinks.start[net + 1]) {
          mark[path.pop() as number] = DONE;
          continue;
        }
        const sink = cellOutput[pinCell[sinks.items[nextSink[net]++]]];
        if (mark[sink] === OPEN) return path.slice(path.indexOf(sink));
        if (!mark[sink] && isBusy(sink)) path.push(sink);
      }
    }
    return undefined;
  }
}
