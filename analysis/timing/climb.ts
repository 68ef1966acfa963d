import { randomWords } from '../../sim/hashing.js';
import { type Settling, settle } from './floating.js';
import { type Launch, SOURCE, type TimingGraph } from './graph.js';
import { type GraphLogic, allowanceTest } from './logic.js';
import { nodesBelow } from './static.js';

/** How much earlier a vector may be than the last and still be likely to replace it, as a share of the delay. */
const TEMPERATURE = 1 / 150;
const MOST_FLIPS = 3;

/**
 * Looks for slower vectors by simulated annealing. It gives the solver a better place to start from, and a better
 * lower bound if time runs out.
 */
export class Climber {
  private readonly random = randomWords(2);
  private readonly nodes: Int32Array;
  private readonly sources: Int32Array;
  private readonly isAllowed: (values: Uint8Array) => boolean;

  constructor(
    private readonly graph: TimingGraph,
    logic: GraphLogic,
    private readonly launch: Launch,
    private readonly ends: readonly number[],
  ) {
    this.nodes = nodesBelow(graph, ends, []);
    this.sources = this.nodes.filter((node) => graph.kind[node] === SOURCE);
    this.isAllowed = allowanceTest(graph, logic);
  }

  /** The values of the slowest vector met in about `effort` node evaluations, which is `start` if none is slower. */
  climb(start: Settling, effort: number, checkTime: () => void): Uint8Array {
    const { graph, nodes, sources, random } = this;
    const values = start.values.slice();
    const scratch = { values, times: new Float64Array(graph.size), causes: new Int32Array(graph.size) };
    const delayOf = ({ times }: Settling): number => this.ends.reduce((most, end) => Math.max(most, times[end]), 0);
    let delay = delayOf(start);
    let best = { values: start.values, delay };
    for (let step = 0; step * nodes.length < effort && sources.length > 0; step++) {
      if (step % 16 === 0) checkTime();
      const flips = Array.from(
        { length: 1 + ((random() >>> 0) % MOST_FLIPS) },
        () => sources[(random() >>> 0) % sources.length],
      );
      for (const source of flips) values[source] ^= 1;
      const next = delayOf(settle(graph, nodes, this.launch, (source) => values[source], scratch));
      const allowance = -Math.log(((random() >>> 0) + 1) / 2 ** 32) * TEMPERATURE * best.delay;
      if (next + allowance >= delay && this.isAllowed(values)) delay = next;
      else for (const source of flips) values[source] ^= 1;
      if (delay > best.delay) best = { values: values.slice(), delay };
    }
    return best.values;
  }
}
