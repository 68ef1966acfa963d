import { type CellType, constant, not, operand } from './cells.js';
import { cachedPer, getOrCreate, range } from './collections.js';
import type { ArcCase, CheckedEdge, NetCondition, RiseAndFall } from './delays.js';
import type { Expression } from './expression.js';
import { bestForm, decisionTree, substitute, truthTableOf } from './truth-table.js';

/** A file's condition, whose operands are the pins in `names`. */
export interface Condition {
  readonly names: readonly string[];
  readonly expression: Expression;
}

/** Conditions are worked out row by row, so one over more pins than this is unknown. */
export const MOST_CONDITION_PINS = 12;

/** It reads a pin that no cell has. */
export const UNKNOWN_CONDITION: Condition = { names: [''], expression: operand(0) };

/** The same condition with each pin replaced by the one that `meaning` gives for it. */
export function composed({ names, expression }: Condition, meaning: (name: string) => Condition): Condition {
  const parts = names.map(meaning);
  const all = [...new Set(parts.flatMap((part) => part.names))];
  const inner = parts.map((part) => substitute(part.expression, (index) => operand(all.indexOf(part.names[index]))));
  return { names: all, expression: substitute(expression, (index) => inner[index]) };
}

export function allOf(parts: readonly Condition[]): Condition {
  const names = range(parts.length).map(String);
  const expression: Expression = { op: 'and', terms: range(parts.length).map(operand) };
  return composed({ names, expression }, (name) => parts[Number(name)]);
}

export const pinIsHigh = (name: string): Condition => ({ names: [name], expression: operand(0) });
const opposite = ({ names, expression }: Condition): Condition => ({ names, expression: not(expression) });

/** A function of `pins` that is 0 only where the condition is, whatever the levels of any others that it names. */
function overPins({ names, expression }: Condition, pins: readonly string[]): Expression {
  if (names.length > MOST_CONDITION_PINS) return constant(1);
  const known = pins.filter((pin, index) => names.includes(pin) && pins.indexOf(pin) === index);
  const order = [...known, ...names.filter((name) => !known.includes(name))];
  const mayHold = new Uint8Array(2 ** known.length);
  truthTableOf(
    substitute(expression, (index) => operand(order.indexOf(names[index]))),
    order.length,
  ).forEach((holds, row) => (mayHold[row % mayHold.length] |= holds));
  return substitute(bestForm(decisionTree(mayHold), known.length), (index) => operand(pins.indexOf(known[index])));
}

const formsOf = cachedPer<Condition, Map<string, Expression>>(() => new Map());

/** A condition on one instance's nets. Undefined if it cannot be 0. */
export function onNets(condition: Condition, netOf: (pin: string) => number | undefined): NetCondition | undefined {
  const pins = condition.names.filter((name) => netOf(name) !== undefined);
  const expression = getOrCreate(formsOf(condition), pins.join('\0'), () => overPins(condition, pins));
  if (expression.op === 'constant' && expression.value === 1) return undefined;
  return { pins, nets: pins.map(netOf) as number[], expression };
}

/** When one of the several delays that a file gives for an arc applies. */
export interface Guard {
  readonly condition?: Condition;
  readonly edge?: CheckedEdge['edge'];
  /** It gives way to any guard of a lower rank that holds, as an `else` does. */
  readonly rank: number;
}

let conditionsSeen = 0;
const numberOf = cachedPer<Condition, number>(() => conditionsSeen++);
const guardFormsOf = cachedPer<CellType, Map<string, Expression[]>>(() => new Map());

function guardForms(type: CellType, pin: number, guards: readonly Guard[]): Expression[] {
  const key = guards.map(({ condition, edge, rank }) => [condition && numberOf(condition), edge, rank]).join();
  return getOrCreate(guardFormsOf(type), `${pin} ${key}`, () => {
    const high = pinIsHigh(type.pins[pin]);
    const own = guards.map(({ condition, edge }) =>
      allOf([...(condition ? [condition] : []), ...(edge ? [edge === 'rise' ? high : opposite(high)] : [])]),
    );
    return guards.map(({ rank }, index) => {
      const before = own.filter((_, other) => guards[other].rank < rank);
      return overPins(allOf([own[index], ...before.map(opposite)]), type.pins);
    });
  });
}

/** The cases of the arc from a cell's pin. Undefined if they come to no more than `worst`. */
export function arcCases(
  type: CellType,
  pin: number,
  choices: readonly (Guard & RiseAndFall)[],
  worst: RiseAndFall,
): ArcCase[] | undefined {
  if (choices.every(({ rise, fall }) => rise === worst.rise && fall === worst.fall)) return undefined;
  const forms = guardForms(type, pin, choices);
  const cases = choices
    .map(({ rise, fall }, index) => ({ when: forms[index], rise, fall }))
    .filter(({ when }) => when.op !== 'constant' || when.value === 1);
  return cases.length > 0 ? cases : undefined;
}
