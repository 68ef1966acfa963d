import { not, operand } from '../../cells.js';
import { quote } from '../../errors.js';
import { childOf, faultAt, wordsIn } from './attributes.js';
import { LIBERTY_LIMITS } from './limits.js';
import type { Storage } from './storage.js';
import type { Statement } from './syntax.js';
import { type TruthTable, decisionTree } from '../../truth-table.js';

/** `levels` has the inputs' letters and then the stored bit's. */
interface Row {
  readonly levels: readonly string[];
  readonly next: string;
}

const LEVEL = /^(L|H|-|L\/H|H\/L)$/;
const LETTERS = 'LH';

/** A row with `L/H` or `H/L` stands for two: one with each first letter, and one with each second. */
function readRows(table: Statement, inputs: number): Row[] {
  const { stateTableRows } = LIBERTY_LIMITS;
  const lines = table.values.join().split(',', stateTableRows + 1);
  if (lines.length > stateTableRows) throw faultAt(table, `a statetable may have at most ${stateTableRows} rows`);
  return lines
    .filter((line) => line.trim() !== '')
    .flatMap((line) => {
      const fields = line.split(':', 4).map((field) => wordsIn(field));
      if (fields.map(({ length }) => length).join() !== `${inputs},1,1`) {
        throw faultAt(table, `the statetable row ${quote(line.trim())} does not fit the table's names`);
      }
      const [levels, [next]] = [[...fields[0], ...fields[1]], fields[2]];
      const odd = levels.find((level) => !LEVEL.test(level));
      if (odd) throw faultAt(table, `a statetable may test only levels, and ${quote(odd)} is none`);
      return [0, 1].map((side) => {
        const pick = (entry: string): string => entry.split('/')[side] ?? entry;
        return { levels: levels.map(pick), next: pick(next) };
      });
    });
}

/** The stored bit is the last operand. The first row that matches decides. */
function nextStates(table: Statement, inputs: readonly string[]): TruthTable {
  const rows = readRows(table, inputs.length);
  return new Uint8Array(2 ** (inputs.length + 1)).map((_, state) => {
    const letter = (bit: number): string => LETTERS[(state >> bit) & 1];
    const next = rows.find(({ levels }) => levels.every((level, bit) => level === '-' || level === letter(bit)))?.next;
    if (next === 'N') return state >> inputs.length;
    if (next === 'L' || next === 'H') return LETTERS.indexOf(next);
    const when = inputs.map((name, bit) => `${name}=${letter(bit)}`).join(' ');
    throw faultAt(table, `its statetable gives no known value for ${quote(when)}`);
  });
}

/** A table of levels with one node, as clock gates have, is a latch. Its enable is an input that can make it hold. */
export function readStateTable(source: Statement): Storage {
  const [inputs, variables] = [wordsIn(source.values[0]), wordsIn(source.values[1])];
  const table = childOf(source, 'table');
  if (!table) throw faultAt(source, 'its statetable has no table');
  if (variables.length !== 1) throw faultAt(source, 'a statetable must have exactly one internal node');
  if (inputs.length > LIBERTY_LIMITS.storageInputs) {
    throw faultAt(source, `a statetable may have at most ${LIBERTY_LIMITS.storageInputs} inputs`);
  }
  const next = nextStates(table, inputs);
  const latch = (data: TruthTable): Storage => ({
    role: 'latch',
    variables,
    data: { names: [...inputs, ...variables], expression: decisionTree(data), source },
    source,
  });
  for (const [bit, name] of inputs.entries()) {
    for (const closed of [0, 1]) {
      if (!next.every((value, state) => ((state >> bit) & 1) !== closed || value === state >> inputs.length)) continue;
      const whileOpen = next.map((_, state) => next[(state & ~(1 << bit)) | ((closed ^ 1) << bit)]);
      return {
        ...latch(whileOpen),
        clock: { names: [name], expression: closed ? not(operand(0)) : operand(0), source },
      };
    }
  }
  return latch(next);
}
