import { checkTimeout } from '../analysis/sat/solver.js';
import { Budget } from '../analysis/timing/budget.js';
import { type GroupView, type Hint, groupView, slowestIn } from '../analysis/timing/group-delay.js';
import { DEFAULTS } from '../netlist/defaults.js';
import type { Technology } from '../netlist/delays.js';
import type { ParameterValues } from '../netlist/parameters.js';
import type { ProgressOptions } from '../netlist/progress.js';
import { type DelayChoice, technologyOf } from '../netlist/technology/built-in.js';
import { type Design, describeSettings } from '../netlist/unit.js';

export interface ChoiceOptions extends ProgressOptions {
  /** The delays under which parameters that are `auto` are chosen. The default is `32nm`. */
  readonly delays?: DelayChoice;
  /** Seconds for the true-path searches of all candidates together. Building them is not counted. */
  readonly timeout?: number;
}

/** A candidate is close if it is within this share of the fastest. */
const CLOSE = 0.01;
const SHORTEST_TURN_SECONDS = 0.5;
const TURN_GROWTH = 4;
const RECENT_HINTS = 6;

/** A candidate, with bounds in ticks on its true delay. */
export interface Trial {
  readonly chosen: ParameterValues;
  lower: number;
  upper: number;
  cells: number;
  /** How many searches it has had. */
  turns: number;
  hint?: Hint;
}

/**
 * Finds the fastest of some circuits without timing them all exactly. The winner needs a proved upper bound, but one
 * slow vector puts any other out, and that is far cheaper to find. Only the leader's circuit is kept.
 */
export class Race {
  readonly trials: Trial[] = [];
  leader?: {
    readonly trial: Trial;
    readonly view: GroupView;
    readonly technology: Technology;
    readonly buildSeconds: number;
  };
  private secondsLeft: number;

  constructor(
    private readonly build: (chosen: ParameterValues) => Design,
    private readonly options: ChoiceOptions,
  ) {
    this.secondsLeft = options.timeout ?? DEFAULTS.timeout;
    checkTimeout(this.secondsLeft);
  }

  /** The least delay that is not close to the leader's. */
  private get cutOff(): number {
    return this.leader ? Math.floor(this.leader.trial.upper * (1 + CLOSE)) + 1 : Infinity;
  }

  get hasTimeLeft(): boolean {
    return this.secondsLeft > 0;
  }

  isClose(delay: number): boolean {
    return delay < this.cutOff;
  }

  /** The candidates that may yet beat the leader. */
  get rivals(): Trial[] {
    return this.trials.filter((trial) => trial !== this.leader?.trial && this.wouldLead(trial.lower, trial.cells));
  }

  /** Gives a new candidate one short search. */
  async enter(chosen: ParameterValues): Promise<void> {
    const trial = { chosen, lower: 0, upper: Infinity, cells: 0, turns: 0 };
    await this.search(trial);
    this.trials.push(trial);
  }

  /** Gives the leader and its rivals ever longer turns, until it has none or time runs out. */
  async settle(): Promise<void> {
    while (this.leader && this.rivals.length > 0 && this.hasTimeLeft) {
      const open = [this.leader.trial, ...this.rivals].filter(({ lower, upper }) => lower < upper);
      await this.search(open.sort((a, b) => a.turns - b.turns || a.lower - b.lower)[0]);
    }
  }

  /** Of two that are as fast, the one with fewer cells leads, and then the earlier. */
  private wouldLead(delay: number, cells: number): boolean {
    return !this.leader || (delay - this.leader.trial.upper || cells - this.leader.trial.cells) < 0;
  }

  private circuitOf(trial: Trial): NonNullable<Race['leader']> {
    if (trial === this.leader?.trial) return this.leader;
    const started = performance.now();
    const design = this.build(trial.chosen);
    const technology = technologyOf(this.options.delays ?? design.defaultDelays);
    return {
      trial,
      technology,
      view: groupView(design, technology),
      buildSeconds: (performance.now() - started) / 1000,
    };
  }

  private async search(trial: Trial): Promise<void> {
    const best = this.leader
      ? `; the best of ${this.trials.length} is ${describeSettings(this.leader.trial.chosen)}`
      : '';
    const activity = `${trial.turns > 0 ? 'Looking closer at' : 'Trying'} ${describeSettings(trial.chosen)}${best}`;
    const onProgress = (): void => this.options.onProgress?.({ activity });
    onProgress();
    const circuit = this.circuitOf(trial);
    const turn = Math.max(SHORTEST_TURN_SECONDS, circuit.buildSeconds / 2) * TURN_GROWTH ** trial.turns++;
    const hints = [trial, this.leader?.trial, ...this.trials.slice(-RECENT_HINTS)].flatMap((each) => each?.hint ?? []);
    const aids = { enough: this.cutOff, proved: trial.upper, hints };
    const started = performance.now();
    const { lower, upper, hint } = await slowestIn(
      circuit.view,
      new Budget(Math.min(turn, this.secondsLeft), { onProgress }),
      aids,
    );
    this.secondsLeft = Math.max(0, this.secondsLeft - (performance.now() - started) / 1000);
    // Outputs that never change take no time.
    Object.assign(trial, { lower: Math.max(trial.lower, lower), upper: Math.max(0, upper), hint });
    trial.cells = circuit.view.design.gates.cellCount;
    if (this.wouldLead(trial.upper, trial.cells)) this.leader = circuit;
  }
}
