import { getOrCreate } from '../collections.js';
import { blockOf } from '../names.js';
import { type Netlist, firstDrivers } from '../netlist.js';
import { type DelayChoice, processFor } from '../technology/built-in.js';
import type { CellModel } from '../technology/cmos/cell-model.js';
import { layoutOf } from '../technology/cmos/layout.js';
import { type Design, designOf } from '../unit.js';

export interface Size {
  readonly transistors: number;
  /** Of the transistors, in square micrometres. */
  readonly area: number;
  readonly repeaters: number;
}

export interface AreaResult extends Size {
  /** For each outermost block. A repeater belongs to the block that drives its wire. */
  readonly blocks: readonly (Size & { readonly name: string })[];
  /** In micrometres: the box around the cells' places, which wires set in an array. */
  readonly footprint: { readonly width: number; readonly height: number };
}

const rounded = (value: number): number => Number(value.toFixed(3));

function spanOf(places: Float32Array): number {
  let [least, most] = [Infinity, -Infinity];
  for (const place of places) [least, most] = [Math.min(least, place), Math.max(most, place)];
  return Math.max(0, most - least);
}

/** Counts the transistors that SPICE would be given, and their area. The default technology is `32nm`. */
export function analyseArea(source: Design | Netlist, { delays }: { readonly delays?: DelayChoice } = {}): AreaResult {
  const { gates } = designOf(source);
  const process = processFor(gates, delays, 'area');
  const { models, repeaters } = layoutOf(gates, process);
  const { micronsPerLambda, transistorPitch, transistorSpacing, columnScale, rowScale } = process.geometry;
  const empty = (): { -readonly [Key in keyof Size]: number } => ({ transistors: 0, area: 0, repeaters: 0 });
  const [total, blocks] = [empty(), new Map<string, ReturnType<typeof empty>>()];
  const add = (cell: number, { transistors }: CellModel, count: number, areRepeaters: boolean): void => {
    const span = transistors.reduce((sum, { width }) => sum + width + transistorSpacing, 0);
    for (const size of [total, getOrCreate(blocks, blockOf(gates, cell), empty)]) {
      size.transistors += count * transistors.length;
      size.area += count * span * transistorPitch * micronsPerLambda ** 2;
      if (areRepeaters) size.repeaters += count;
    }
  };
  models.forEach((model, cell) => add(cell, model, 1, false));
  for (const [net, { model, at }] of repeaters) add(firstDrivers(gates)[net], model, at.size, true);
  const [width, height] = [spanOf(gates.cellX) * columnScale, spanOf(gates.cellY) * rowScale].map((lambda) =>
    rounded(lambda * micronsPerLambda),
  );
  return {
    ...total,
    area: rounded(total.area),
    blocks: [...blocks].map(([name, size]) => ({ name, ...size, area: rounded(size.area) })),
    footprint: { width, height },
  };
}
