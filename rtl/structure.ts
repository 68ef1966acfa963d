import { quote } from '../netlist/errors.js';
import { currentBuilder, checkName } from './builder.js';
import { type Signal, netsOf } from './signals.js';
import { checkOptions, fail } from './source-line.js';

/**
 * Builds `body` as a level of hierarchy, which becomes a Verilog module whose ports are the nets that cross it.
 * Opening the same name again adds to that block.
 */
export function block<T>(name: string, body: () => T): T {
  const builder = currentBuilder();
  const outer = builder.scope;
  builder.scope = builder.childScope(name);
  try {
    return body();
  } finally {
    builder.scope = outer;
  }
}

/** An offset in lambda. */
export interface Position {
  readonly x?: number;
  readonly y?: number;
}

/** Places the cells of `body` at an offset from the current position. Wire lengths follow from where cells sit. */
export function at<T>(offset: Position, body: () => T): T {
  checkOptions(offset, ['x', 'y']);
  const { x = 0, y = 0 } = offset;
  const builder = currentBuilder();
  if (!(Math.abs(x) <= 1e7 && Math.abs(y) <= 1e7)) fail(`an offset is at most 1e7 lambda each way, not (${x}, ${y})`);
  const outer = { x: builder.x, y: builder.y };
  Object.assign(builder, { x: outer.x + x, y: outer.y + y });
  try {
    return body();
  } finally {
    Object.assign(builder, outer);
  }
}

export interface PathEnds {
  /** Inputs and storage outputs. All of them if left out; the others count as long settled. */
  readonly from?: readonly Signal[];
  /** Outputs, and storage whose input pins are meant. All of them if left out. */
  readonly to?: readonly Signal[];
}

/** Has some paths timed apart from the rest. The first group is the design's headline. */
export function pathGroup(name: string, ends: PathEnds): void {
  checkOptions(ends, ['from', 'to']);
  const { from, to } = ends;
  const { pathGroups } = currentBuilder().draft;
  checkName(name);
  if (pathGroups.some((group) => group.name === name)) fail(`there is already a path group ${quote(name)}`);
  pathGroups.push({ name, from: from?.flatMap(netsOf), to: to?.flatMap(netsOf) });
}
