import { type CellType, constant, exactForm, mux, not, operand } from '../../cells.js';
import { range } from '../../collections.js';
import { quote } from '../../errors.js';
import type { Expression } from '../../expression.js';
import { X } from '../../logic.js';
import type { Module } from './ast.js';
import type { Sources } from './sources.js';

const MOST_INPUTS = 8;
const MOST_FLIP_FLOP_INPUTS = 6;
const MOST_ROWS = 10_000;
const EDGES: Record<string, string> = { r: '01', f: '10', p: '01', n: '10', '*': '??' };

/** A user-defined primitive as a cell, and which of its inputs the cell reads. */
export interface Primitive {
  readonly type: CellType;
  readonly inputs: readonly number[];
  /** It has one more pin after those, which must read x. */
  readonly readsUnknown?: boolean;
}

interface Row {
  /** One letter for a level, two for an edge. */
  readonly inputs: readonly string[];
  readonly state: string;
  readonly output: string;
}

const fits = (letter: string, level: number): boolean =>
  letter === '?' || (letter === 'b' && level < X) || letter === String(level);

function parseRows(udp: Module, inputCount: number, isSequential: boolean, sources: Sources): Row[] {
  return (udp.table ?? []).map(({ text, position }) => {
    const fields = text.split(':');
    const inputs = (fields[0].match(/\(..\)|./g) ?? []).map((entry) => EDGES[entry] ?? entry.replace(/[()]/g, ''));
    const [state, output] = isSequential ? fields.slice(1) : ['?', fields[1]];
    const isValid =
      inputs.length === inputCount &&
      fields.length === (isSequential ? 3 : 2) &&
      /^[01xb?]+:[01x-]$/.test(`${inputs.join('')}${state}:${output}`);
    return isValid
      ? { inputs, state, output }
      : sources.fail(position, `this row does not fit the table of ${quote(udp.name)}`);
  });
}

/** Shannon's expansion over the operands in the given order. `valueOf` takes a bit for each operand. */
function expressionOf(order: readonly number[], valueOf: (levels: number) => number, levels = 0): Expression {
  if (order.length === 0) return constant(valueOf(levels) as 0 | 1);
  const [index, ...rest] = order;
  const [low, high] = [expressionOf(rest, valueOf, levels), expressionOf(rest, valueOf, levels | (1 << index))];
  if (JSON.stringify(low) === JSON.stringify(high)) return low;
  if (low.op !== 'constant' || high.op !== 'constant') return mux(operand(index), low, high);
  return high.value ? operand(index) : not(operand(index));
}

/**
 * Works out from the rows without x whether a table is a gate, a latch or a flip-flop. Its behaviour on x is then
 * that of the cell: known whenever the known inputs decide it. `tied` has the level of each input that is a constant.
 */
export function primitiveOf(udp: Module, tied: readonly (number | undefined)[], sources: Sources): Primitive {
  const [output, ...names] = udp.ports;
  const fail = (cause: string): never => sources.fail(udp.position, `primitive ${quote(udp.name)} ${cause}`);
  const isSequential = udp.declarations.get(output)?.isReg === true;
  if ((udp.table?.length ?? 0) > MOST_ROWS) fail(`may have at most ${MOST_ROWS} rows`);
  const allRows = parseRows(udp, names.length, isSequential, sources);
  // A notifier only ever spoils the state after a timing violation.
  const tested = range(names.length).filter(
    (input) =>
      !isSequential ||
      allRows.some((row) => row.inputs[input] !== '?' && row.output !== 'x' && row.inputs[input] !== '??'),
  );
  const free = tested.filter((input) => tied[input] === undefined);
  const inputs = free.length > 0 ? free : tested;
  const allows = (entry: string, input: number): boolean =>
    inputs.includes(input) || (entry.length === 1 && fits(entry, tied[input] ?? X));
  if (inputs.length === 0 || inputs.length > MOST_INPUTS) fail(`must have 1 to ${MOST_INPUTS} inputs`);
  const rows = allRows
    .filter((row) => row.inputs.every(allows))
    .map((row) => ({ ...row, inputs: inputs.map((input) => row.inputs[input]) }));
  const count = inputs.length;

  /** Bit `count` of `levels` is the state. Undefined where no row applies. */
  const lookUp = (levels: number, changed?: number): number | undefined => {
    const at = (index: number): number => (levels >> index) & 1;
    const matches = (entry: string, index: number): boolean =>
      index === changed
        ? entry.length === 2 && fits(entry[0], at(index) ^ 1) && fits(entry[1], at(index))
        : entry.length === 1 && fits(entry, at(index));
    const result = rows.find((row) => fits(row.state, at(count)) && row.inputs.every(matches))?.output;
    return result === undefined ? undefined : result === '-' ? at(count) : result === 'x' ? X : Number(result);
  };
  const everyLevel = range(2 ** (count + Number(isSequential)));
  const base = { name: udp.name, pins: inputs.map((input) => names[input]) };
  if (!isSequential) {
    const readsUnknown = everyLevel.some((levels) => (lookUp(levels) ?? X) === X);
    const pins = readsUnknown ? [...base.pins, 'unknown'] : base.pins;
    const valueOf = (levels: number): number =>
      (lookUp(levels) ?? X) === X ? levels >> count : Number(lookUp(levels));
    const exact = exactForm(expressionOf(range(pins.length), valueOf), pins.length);
    return { inputs, readsUnknown, type: { ...base, pins, role: 'gate', family: 'logic', function: exact } };
  }

  const orHeld = (levels: number, result?: number): number =>
    result === undefined || result === X ? (levels >> count) & 1 : result;
  const afterEdge = (levels: number, input: number): number => orHeld(levels, lookUp(levels) ?? lookUp(levels, input));
  const settled = (levels: number): number => orHeld(levels, lookUp(levels));
  const edges = range(2 * count).filter((edge) =>
    everyLevel.some(
      (levels) => ((levels >> (edge >> 1)) & 1) === (edge & 1) && afterEdge(levels, edge >> 1) !== settled(levels),
    ),
  );
  const holdsAt = (edge: number): boolean =>
    everyLevel.every((levels) => ((levels >> (edge >> 1)) & 1) !== (edge & 1) || settled(levels) === orHeld(levels));
  if (edges.length === 0) {
    const closed = range(2 * count).find(holdsAt);
    const order = [...new Set([(closed ?? 0) >> 1, ...range(count + 1)])];
    const gating = closed === undefined ? {} : { control: closed >> 1, isActiveLow: (closed & 1) === 1 };
    return {
      inputs,
      type: { ...base, role: 'latch', family: 'latch', function: expressionOf(order, settled), ...gating },
    };
  }
  if (edges.length > 1 || count > MOST_FLIP_FLOP_INPUTS)
    fail(`is not a flip-flop with one clock edge and at most ${MOST_FLIP_FLOP_INPUTS} inputs`);
  const [control, level] = [edges[0] >> 1, edges[0] & 1];
  const forcing = (value: number): Expression | undefined => {
    const when = expressionOf(range(count), (levels) => Number(settled(levels | ((value ^ 1) << count)) === value));
    return when.op === 'constant' ? undefined : when;
  };
  const next = expressionOf(range(count + 1), (levels) =>
    afterEdge((levels & ~(1 << control)) | (level << control), control),
  );
  const storage = { control, isActiveLow: level === 0, clear: forcing(0), preset: forcing(1), isCut: true };
  return { inputs, type: { ...base, role: 'flipFlop', family: 'flipFlop', function: next, ...storage } };
}
