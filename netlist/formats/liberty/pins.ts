import { quote } from '../../errors.js';
import { childrenOf, faultAt, textOf } from './attributes.js';
import { LIBERTY_LIMITS } from './limits.js';
import type { Statement } from './syntax.js';

export interface Pin {
  readonly name: string;
  readonly direction: string;
  readonly source: Statement;
}

const DIRECTIONS = ['input', 'output', 'inout', 'internal'];

/** A cell's signal pins. One group may describe several. */
export function readPins(cell: Statement): Map<string, Pin> {
  const { cellPins } = LIBERTY_LIMITS;
  const pins = new Map<string, Pin>();
  for (const source of childrenOf(cell, 'pin')) {
    const direction = textOf(source, 'direction') ?? '';
    for (const name of source.values) {
      if (!DIRECTIONS.includes(direction)) throw faultAt(source, `pin ${quote(name)} has no known direction`);
      if (pins.has(name)) throw faultAt(source, `pin ${quote(name)} is defined twice`);
      if (pins.size === cellPins) throw faultAt(source, `a cell may have at most ${cellPins} pins`);
      pins.set(name, { name, direction, source });
    }
  }
  return pins;
}
