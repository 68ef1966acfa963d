import { TICKS_PER_PS } from '../../netlist/delays.js';
import type { Settling } from './floating.js';
import { type Endpoint, NEVER, type TimingGraph } from './graph.js';
import type { Slowest, TruePathSearch } from './search.js';
import type { Arrivals } from './static.js';

/** Time to spare before the period ends, after setup times and output delays. Absent where nothing can change. */
export interface Slack {
  /** The least that any vector found leaves. It is the true slack if it equals `slackBound`. */
  readonly slack?: number;
  /** No allowed vector leaves less. */
  readonly slackBound?: number;
  /** What the longest path by structure leaves, false or not. */
  readonly topologicalSlack?: number;
}

/** The vector that leaves some endpoints least time. */
export interface Tightest {
  readonly endpoint: Endpoint;
  readonly settling: Settling;
  /** In ticks, for the value that the endpoint settles to. */
  readonly required: number;
  readonly slack: Slack;
}

/** The same endpoint with its margin behind it, so that the latest of these has the least slack. */
export const withMargin = (endpoint: Endpoint): Endpoint => ({ ...endpoint, node: endpoint.nodeWithMargin });

/** Finds the least slack of sets of endpoints. Margins differ, so the latest to settle need not be the tightest. */
export class SlackSearch {
  constructor(
    private readonly graph: TimingGraph,
    private readonly arrivals: Arrivals,
    private readonly search: TruePathSearch,
    private readonly period: number,
  ) {}

  /** `latest` is the slowest vector for the same endpoints. */
  async tightestOf(endpoints: readonly Endpoint[], latest: Slowest): Promise<Tightest> {
    const [common] = endpoints[0].margin;
    const isUniform = endpoints.every(({ margin }) => margin[0] === common && margin[1] === common);
    const extended = endpoints.map(withMargin);
    const found = isUniform ? latest : await this.search.slowestOf(extended);
    const endpoint = isUniform ? found.endpoint : endpoints[extended.indexOf(found.endpoint)];
    const { settling } = found;
    const settled = settling.times[endpoint.node];
    const required = this.period - endpoint.margin[settling.values[endpoint.node]];
    const bound = this.period - found.upper - (isUniform ? common : this.graph.leastMargin);
    const structural = endpoints.reduce((most, each) => Math.max(most, this.latestWithMargin(each)), NEVER);
    const spare = (ticks: number): number | undefined => (ticks === Infinity ? undefined : ticks / TICKS_PER_PS);
    return {
      endpoint,
      settling,
      required,
      slack: {
        slack: spare(required - settled),
        slackBound: spare(bound),
        topologicalSlack: spare(this.period - structural),
      },
    };
  }

  private latestWithMargin({ node, margin }: Endpoint): number {
    const { latest } = this.arrivals;
    return Math.max(latest[2 * node] + margin[0], latest[2 * node + 1] + margin[1]);
  }
}

/** The least of each figure. */
export function worstSlack(slacks: readonly Slack[]): Slack {
  const least = (field: keyof Slack): number | undefined => {
    const known = slacks.flatMap((each) => each[field] ?? []);
    return known.length > 0 ? Math.min(...known) : undefined;
  };
  return { slack: least('slack'), slackBound: least('slackBound'), topologicalSlack: least('topologicalSlack') };
}
