import { type CellType, INVERTER } from '../../cells.js';
import { cachedPer, getOrCreate, range } from '../../collections.js';
import type { Process, Switching } from './process.js';
import { type CellSize, type Schematic, schematicOf, usualSize } from './schematics.js';
import { OUTPUT, type Pull, type Transistor, gatesOf, heightOf, pinNode, transistorsOf } from './stages.js';

/** A cell takes `delay + slope * load`, for the load on its net besides its own. */
export type EdgeDelay = Switching;

/** One cell at one size. */
export interface CellModel extends Schematic {
  readonly type: CellType;
  readonly transistors: readonly Transistor[];
  /** On each of its nodes. */
  readonly loads: ReadonlyMap<string, number>;
  readonly pinLoads: readonly number[];
  /** What it hangs on its own net. */
  readonly outputLoad: number;
  readonly rise: EdgeDelay;
  readonly fall: EdgeDelay;
}

const INSTANT: EdgeDelay = { delay: 0, slope: 0 };

export const delayInto = ({ delay, slope }: EdgeDelay, load: number): number => delay + slope * load;

export function nodeLoads(transistors: readonly Transistor[], cells: Process['cells']): Map<string, number> {
  const loads = new Map<string, number>();
  const add = (node: string, load: number): unknown => loads.set(node, (loads.get(node) ?? 0) + load);
  for (const { drain, gate, source, width } of transistors) {
    add(gate, width * cells.gateLoadPerLambda);
    for (const end of [drain, source]) add(end, cells.drainLoadPerTransistor + width * cells.drainLoadPerLambda);
  }
  return loads;
}

/** Past the tallest that was measured, each transistor adds its share of that one's delay. */
function switchingOf(table: readonly Switching[], height: number): Switching {
  const { delay, slope } = table[Math.min(height, table.length) - 1];
  const excess = Math.max(1, height / table.length);
  return { delay: delay * excess, slope: slope * excess };
}

/** The slowest way from a timed pin to each edge of the output. */
function edgeDelays(
  { stages, timedPins }: Schematic,
  loads: ReadonlyMap<string, number>,
  { pullDown, pullUp, widthLoss }: Process['cells'],
): { rise?: EdgeDelay; fall?: EdgeDelay } {
  const [rises, falls] = [0, 1].map(() => new Map(timedPins.map((pin) => [pinNode(pin), INSTANT])));
  const follow = (output: string, pull: Pull, table: readonly Switching[], [from, to]: (typeof rises)[]): void => {
    const switching = switchingOf(table, heightOf(pull.network));
    const slope = switching.slope / Math.max(pull.width - widthLoss, pull.width / 2);
    for (const gate of gatesOf(pull.network)) {
      const before = gate === OUTPUT ? undefined : from.get(gate);
      if (!before) continue;
      const delay = before.delay + switching.delay + slope * (loads.get(output) ?? 0);
      if (delay > (to.get(output)?.delay ?? -Infinity)) to.set(output, { delay, slope });
    }
  };
  for (const { output, down, up, isUntimed } of stages) {
    if (down && !isUntimed) follow(output, down, pullDown, [rises, falls]);
    if (up && !isUntimed) follow(output, up, pullUp, [falls, rises]);
  }
  return { rise: rises.get(OUTPUT), fall: falls.get(OUTPUT) };
}

function buildModel(cells: Process['cells'], type: CellType, size: CellSize): CellModel {
  const schematic = schematicOf(type, size);
  const transistors = transistorsOf(schematic.stages);
  const loads = nodeLoads(transistors, cells);
  const tables = type.family === 'stack' ? { ...cells, pullDown: cells.stack } : cells;
  // A device that can only pull one way takes as long to let go.
  const { rise, fall } = type.isFree ? {} : edgeDelays(schematic, loads, tables);
  // A terminal stands for the gate that will be attached there.
  const attached = type.family === 'terminal' ? buildModel(cells, INVERTER, usualSize(INVERTER)).pinLoads[0] : 0;
  return {
    ...schematic,
    type,
    transistors,
    loads,
    pinLoads: range(type.pins.length).map((pin) => loads.get(pinNode(pin)) ?? attached),
    outputLoad: loads.get(OUTPUT) ?? 0,
    rise: rise ?? fall ?? INSTANT,
    // A latch that is not set can be relied on no sooner than one that is.
    fall: (type.family === 'srLatch' ? rise : fall) ?? rise ?? INSTANT,
  };
}

const knownModels = cachedPer<Process['cells'], WeakMap<CellType, Map<number | string, CellModel>>>(
  () => new WeakMap(),
);

export function cellModel({ cells }: Process, type: CellType, size: CellSize = usualSize(type)): CellModel {
  const bySize = getOrCreate(knownModels(cells), type, () => new Map());
  const key = size.chain ? `${size.width} ${size.chain.first} ${size.chain.stages}` : size.width;
  return getOrCreate(bySize, key, () => buildModel(cells, type, size));
}

/** The uncalibrated delay of an inverter that drives four, in ps. */
export function fanOutOfFour(process: Process): number {
  const { rise, fall, pinLoads } = cellModel(process, INVERTER);
  return (delayInto(rise, 4 * pinLoads[0]) + delayInto(fall, 4 * pinLoads[0])) / 2;
}
