// The search for one cell's size and the repeaters on its wire.
import { BUFFER, type CellType } from '../../cells.js';
import { cachedPer, getOrCreate, range } from '../../collections.js';
import { type CellModel, cellModel, delayInto } from './cell-model.js';
import type { Process } from './process.js';
import type { CellSize } from './schematics.js';
import { LoadedWire, type Repeaters, type WireTree } from './wire-tree.js';

/** In lambda. */
const WIDTHS = [4, 6, 8, 10, 14, 20, 28, 40, 56, 80, 112, 160];
const REPEATER_WIDTHS = [14, 20, 28, 40, 56, 80];
const MOST_PIECES = 64;
/** The search stops once this many more pieces have gained nothing. */
const PATIENCE = 3;
/** What a femtofarad inside the cell must save, in ps. Without a price, the last of the speed would take any area. */
const PRICE_OF_LOAD = 0.15;

export interface RepeaterPlan {
  readonly model: CellModel;
  readonly at: ReadonlySet<number>;
}

export interface Sizing {
  readonly model: CellModel;
  readonly repeaters?: RepeaterPlan;
}

/** What a cell sits between. */
export interface SizingProblem {
  readonly type: CellType;
  /** The first width of a driver, where the generator has set it. */
  readonly first?: number;
  /** How much a femtofarad on the first pin slows the cell before, in ps. */
  readonly upstreamSlope: number;
  readonly tree: WireTree;
  readonly loads: readonly number[];
}

/** A sense inverter is timed on its rising edge alone. */
export function typicalDelay({ type, rise, fall }: CellModel, load: number): number {
  return type.family === 'sense' ? delayInto(rise, load) : (delayInto(rise, load) + delayInto(fall, load)) / 2;
}

/** A repeater is a part of its wire, whose two edges take the same time. */
export function asRepeaters({ model, at }: RepeaterPlan): Repeaters {
  return { at, pinLoad: model.pinLoads[0], delay: (load) => typicalDelay(model, load) };
}

const priceOf = cachedPer(
  ({ loads }: CellModel) => (PRICE_OF_LOAD * [...loads.values()].reduce((a, b) => a + b, 0)) / 3,
);

function sizesOf({ type, first }: SizingProblem): CellSize[] {
  if (type.family !== 'driver') return WIDTHS.map((width) => ({ width }));
  return (first ? [first] : WIDTHS).flatMap((start) =>
    [start, ...WIDTHS.filter((width) => width > start)].flatMap((width) =>
      [2, 4].map((stages) => ({ width, chain: { first: start, stages } })),
    ),
  );
}

/** For each number of equal pieces, the nodes that start one. */
function* cutsOf({ parents, lengths }: WireTree): Generator<Set<number>> {
  const distances = [0];
  for (let node = 1; node < parents.length; node++) distances.push(distances[parents[node]] + lengths[node]);
  const farthest = distances.reduce((most, each) => Math.max(most, each));
  for (let pieces = 2; pieces <= Math.min(MOST_PIECES, parents.length); pieces++) {
    const pieceOf = (node: number): number =>
      Math.min(pieces - 1, Math.floor(((distances[node] + lengths[node] / 2) * pieces) / farthest));
    yield new Set(range(parents.length).filter((node) => node > 0 && pieceOf(node) > pieceOf(parents[node])));
  }
}

export class Sizer {
  /** Arrays repeat the same problem many times. */
  private readonly known = new Map<CellType, Map<string, Sizing>>();
  private readonly options = new Map<CellType, Map<number | undefined, CellModel[]>>();

  constructor(private readonly process: Process) {}

  /** The least delay from the cell before to the farthest sink. */
  fastest(problem: SizingProblem): Sizing {
    const { type, first, upstreamSlope, tree, loads } = problem;
    const rounded = [upstreamSlope, ...tree.lengths, ...loads].map((value) => Math.round(value * 1000));
    const solved = getOrCreate(this.known, type, () => new Map());
    return getOrCreate(solved, `${first} ${tree.parents} ${rounded}`, () => this.search(problem));
  }

  private optionsFor(problem: SizingProblem): CellModel[] {
    const { type, first } = problem;
    const byFirst = getOrCreate(this.options, type, () => new Map());
    return getOrCreate(byFirst, first, () => sizesOf(problem).map((size) => cellModel(this.process, type, size)));
  }

  private search(problem: SizingProblem): Sizing {
    const { process } = this;
    const { upstreamSlope, tree, loads } = problem;
    const options = this.optionsFor(problem).map((model) => ({
      model,
      fixed: upstreamSlope * model.pinLoads[0] + typicalDelay(model, 0) + priceOf(model),
      slope: typicalDelay(model, 1) - typicalDelay(model, 0),
    }));
    let best: Sizing = { model: options[0].model };
    let least = Infinity;
    /** Returns the wire's own delay. */
    const tryWith = (plan?: RepeaterPlan): number => {
      const repeaters = plan && asRepeaters(plan);
      const wire = new LoadedWire(tree, loads, process.wire, repeaters);
      const along = wire.delaysFromRoot(process.wire.elmoreFactor).reduce((most, each) => Math.max(most, each));
      const rest = along + (plan ? plan.at.size * priceOf(plan.model) : 0);
      for (const { model, fixed, slope } of options) {
        const cost = fixed + slope * wire.capacitance + rest;
        if (cost < least) [best, least] = [{ model, repeaters: plan }, cost];
      }
      return along;
    };
    const buffers = REPEATER_WIDTHS.map((width) => cellModel(process, BUFFER, { width }));
    // A repeater cannot pay on a wire that is quicker than the repeater itself.
    if (tryWith() <= typicalDelay(buffers[0], 0) / 2) return best;
    let sinceGain = 0;
    for (const at of cutsOf(tree)) {
      const before = least;
      for (const model of buffers) tryWith({ model, at });
      sinceGain = least < before ? 0 : sinceGain + 1;
      if (sinceGain === PATIENCE) break;
    }
    return best;
  }
}
