import { faultAt, childOf, childrenOf, textOf } from './attributes.js';
import { type Formula, formulaOf } from './formula.js';
import { readStateTable } from './state-table.js';
import type { Statement } from './syntax.js';

/** One stored bit of a cell. */
export interface Storage {
  readonly role: 'flipFlop' | 'latch';
  /** The names of the bit and, if it has one, of its complement. */
  readonly variables: readonly string[];
  /** A latch without one follows `data` at all times. */
  readonly clock?: Formula;
  /** Absent from a latch that can only be cleared and preset. */
  readonly data?: Formula;
  readonly clear?: Formula;
  readonly preset?: Formula;
  /** Each variable's letter for when both `clear` and `preset` hold. */
  readonly whenBoth?: readonly (string | undefined)[];
  readonly source: Statement;
}

function readFlipFlopOrLatch(source: Statement): Storage {
  const isFlipFlop = source.name === 'ff';
  const [clockName, dataName] = isFlipFlop ? ['clocked_on', 'next_state'] : ['enable', 'data_in'];
  const secondClock = childOf(source, `${clockName}_also`);
  if (secondClock) throw faultAt(secondClock, `a second clock (${secondClock.name}) is not supported`);
  const [clock, data] = [formulaOf(source, clockName), formulaOf(source, dataName)];
  if ((isFlipFlop || clock || data) && !(clock && data)) {
    throw faultAt(source, `its ${source.name} group needs both ${clockName} and ${dataName}`);
  }
  const variables = source.values.map((name) => name.trim());
  if (variables.length < 1 || variables.length > 2) {
    throw faultAt(source, `its ${source.name} group must name the stored bit and its complement`);
  }
  return {
    role: isFlipFlop ? 'flipFlop' : 'latch',
    variables,
    clock,
    data,
    clear: formulaOf(source, 'clear'),
    preset: formulaOf(source, 'preset'),
    whenBoth: [textOf(source, 'clear_preset_var1'), textOf(source, 'clear_preset_var2')],
    source,
  };
}

export function readStorage(cell: Statement): Storage[] {
  return [
    ...childrenOf(cell, 'ff', 'latch').map(readFlipFlopOrLatch),
    ...childrenOf(cell, 'statetable').map(readStateTable),
  ];
}
