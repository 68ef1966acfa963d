// The levels inside a cell, found by treating its transistors as switches. Each step is worked out once.
import { getOrCreate, range } from '../../collections.js';
import { ONE, X, ZERO } from '../../logic.js';
import type { CellModel } from './cell-model.js';
import type { Process } from './process.js';
import { GROUND, type Network, OUTPUT, type Pull, SUPPLY, heightOf, isJoint, pinNode } from './stages.js';

/** A wide gate has too many states to keep. Past this many levels in all, its steps are worked out each time. */
const MOST_KEPT_LEVELS = 1 << 18;
const NANOAMPS_PER_MICROAMP = 1000;

export interface CellState {
  /** By node: the pins, the output, the rails, then the nodes inside. */
  readonly levels: Uint8Array;
  readonly isKept: boolean;
  /** By twice a terminal plus its new level: the state before anything inside has followed. */
  readonly next: (CellState | undefined)[];
  settling?: Settling;
}

export interface Settling {
  readonly state: CellState;
  /** In fJ, on the way there. */
  readonly energy: number;
  /** In nW, once there. */
  readonly leakage: number;
  readonly contention: number;
}

/** The microamps that a stack can sink: those that move a load half way in the time that it was measured to take. */
export function sinkCurrent({ network, width }: Pull, { cells, supply }: Process): number {
  const height = heightOf(network);
  const measured = Math.min(height, cells.stack.length);
  const slope = (cells.stack[measured - 1].slope * height) / measured;
  return (((1000 * supply.volts) / 2) * Math.max(width - cells.widthLoss, width / 2)) / slope;
}

/** The microamps that a pull-up gives to a node that is held low. */
export function sourceCurrent({ network, width }: Pull, { energy }: Process): number {
  return (energy.contentionMicroampsPerLambda * width) / heightOf(network);
}

/** What joints take of the supply, as loads. A joint has no contact, so its diffusion is short, and that load lies mostly along its edges. */
function jointLoads({ transistors }: CellModel, { cells, geometry, energy }: Process): Map<string, number> {
  const loads = new Map<string, number>();
  for (const { drain, source, width } of transistors) {
    const share = (width + 2 * geometry.jointLength) / (2 * width + 2 * geometry.diffusionLength);
    const load = energy.jointSwing * share * (cells.drainLoadPerTransistor + width * cells.drainLoadPerLambda);
    for (const joint of [drain, source].filter(isJoint)) loads.set(joint, (loads.get(joint) ?? 0) + load);
  }
  return loads;
}

/** The states of one cell at one size. Its terminals, the pins and then the output, take their levels from the run. */
export class CellStates {
  /** With every level unknown. */
  readonly first: CellState;
  private readonly nodes: ReadonlyMap<string, number>;
  private readonly firstInner: number;
  /** By node: the energy of one transition. */
  private readonly costs: readonly number[];
  private readonly pulls = new Map<string, { downs: Pull[]; ups: Pull[] }>();
  private readonly known = new Map<string, CellState>();

  constructor(
    private readonly model: CellModel,
    private readonly process: Process,
  ) {
    const outer = [...range(model.type.pins.length).map(pinNode), OUTPUT, GROUND, SUPPLY];
    const names = [...new Set([...outer, ...model.loads.keys()])];
    this.nodes = new Map(names.map((name, node) => [name, node]));
    this.firstInner = outer.length;
    const joints = jointLoads(model, process);
    const perLoad = process.supply.volts ** 2 / 2;
    this.costs = names.map(
      (name) => perLoad * (joints.get(name) ?? process.energy.switchingFactor * (model.loads.get(name) ?? 0)),
    );
    for (const { output, down, up } of model.stages) {
      const { downs, ups } = getOrCreate(this.pulls, output, () => ({ downs: [], ups: [] }));
      if (down) downs.push(down);
      if (up) ups.push(up);
    }
    const levels = new Uint8Array(names.length).fill(X);
    levels.set([ZERO, ONE], outer.indexOf(GROUND));
    this.first = this.stateOf(levels);
  }

  /** `level` is 0 or 1. */
  with(state: CellState, terminal: number, level: number): CellState {
    const known = state.next[2 * terminal + level];
    if (known) return known;
    const next = this.stateOf(state.levels.with(terminal, level));
    if (next.isKept) state.next[2 * terminal + level] = next;
    return next;
  }

  settle(state: CellState): Settling {
    if (state.settling) return state.settling;
    const levels = state.levels.slice();
    this.settleStages(levels);
    this.settleJoints(levels);
    const energy = this.costs.reduce(
      (sum, cost, node) => sum + (levels[node] + state.levels[node] === 1 ? cost : 0),
      0,
    );
    const settling = { state: this.stateOf(levels), energy, ...this.steadyPower(levels) };
    if (settling.state.isKept) state.settling = settling;
    return settling;
  }

  private stateOf(levels: Uint8Array): CellState {
    const key = levels.join('');
    const isKept = this.known.size * levels.length < MOST_KEPT_LEVELS;
    const state = this.known.get(key) ?? { levels, isKept, next: [] };
    if (isKept) this.known.set(key, state);
    return state;
  }

  private nodeOf(name: string): number {
    return this.nodes.get(name) as number;
  }

  /** How many transistors that are off the network amounts to, side by side. Infinity if it conducts. */
  private leaksIn(network: Network, onLevel: number, levels: Uint8Array): number {
    if (typeof network === 'string') return levels[this.nodeOf(network)] === onLevel ? Infinity : 1;
    const of = (part: Network): number => this.leaksIn(part, onLevel, levels);
    if ('parallel' in network) return network.parallel.reduce((sum: number, part) => sum + of(part), 0);
    return 1 / network.series.reduce((sum: number, part) => sum + 1 / of(part), 0);
  }

  private conducting(pulls: readonly Pull[], onLevel: number, levels: Uint8Array): Pull[] {
    const reachesRail = ({ from }: Pull): boolean => from === undefined || levels[this.nodeOf(from)] !== onLevel;
    return pulls.filter((pull) => reachesRail(pull) && this.leaksIn(pull.network, onLevel, levels) === Infinity);
  }

  /** A node that nothing drives keeps its level, and one that is pulled both ways is low, as in a write. */
  private settleStages(levels: Uint8Array): void {
    for (let pass = 0, hasChanged = true; hasChanged && pass < this.pulls.size; pass++) {
      hasChanged = false;
      for (const [name, { downs, ups }] of this.pulls) {
        const node = this.nodeOf(name);
        if (node < this.firstInner) continue;
        const before = levels[node];
        if (this.conducting(downs, ONE, levels).length > 0) levels[node] = ZERO;
        else if (this.conducting(ups, ZERO, levels).length > 0) levels[node] = ONE;
        hasChanged ||= levels[node] !== before;
      }
    }
  }

  /** A joint takes the level of a rail that it is switched to, or else of its stage's output. */
  private settleJoints(levels: Uint8Array): void {
    const links = new Map<string, string[]>();
    for (const { kind, drain, gate, source } of this.model.transistors) {
      if (levels[this.nodeOf(gate)] !== (kind === 'nmos' ? ONE : ZERO)) continue;
      getOrCreate(links, drain, () => []).push(source);
      getOrCreate(links, source, () => []).push(drain);
    }
    const reached = new Set<string>();
    for (const start of [GROUND, SUPPLY, ...this.pulls.keys()]) {
      const level = levels[this.nodeOf(start)];
      for (const pending = level === X ? [] : [start]; pending.length > 0;) {
        for (const joint of links.get(pending.pop() as string) ?? []) {
          if (!isJoint(joint) || reached.has(joint)) continue;
          reached.add(joint);
          pending.push(joint);
          levels[this.nodeOf(joint)] = level;
        }
      }
    }
  }

  private steadyPower(levels: Uint8Array): Pick<Settling, 'leakage' | 'contention'> {
    const { process } = this;
    const { nmosNanoampsPerLambda, pmosNanoampsPerLambda } = process.energy;
    const sum = (pulls: readonly Pull[], of: (pull: Pull, process: Process) => number): number =>
      pulls.reduce((total, pull) => total + of(pull, process), 0);
    const offWidth = (pulls: readonly Pull[], onLevel: number): number =>
      sum(pulls, ({ network, width }) => {
        const leaks = this.leaksIn(network, onLevel, levels);
        return leaks === Infinity ? 0 : leaks * width;
      });
    let [nanoamps, microamps] = [0, 0];
    for (const [name, { downs, ups }] of this.pulls) {
      const level = levels[this.nodeOf(name)];
      const high = level === X ? 1 / 2 : level;
      nanoamps += high * nmosNanoampsPerLambda * offWidth(downs, ONE);
      nanoamps += (1 - high) * pmosNanoampsPerLambda * offWidth(ups, ZERO);
      // Within a cell, only a memory's write pulls a node both ways.
      const [sinking, sourcing] = [this.conducting(downs, ONE, levels), this.conducting(ups, ZERO, levels)];
      microamps += Math.min(sum(sinking, sinkCurrent), sum(sourcing, sourceCurrent));
    }
    const { volts } = process.supply;
    return { leakage: nanoamps * volts, contention: microamps * NANOAMPS_PER_MICROAMP * volts };
  }
}
