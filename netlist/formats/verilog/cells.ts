// How one cell is written.
import { type CellType, holdsState, mux, not, operand, presetAlone } from '../../cells.js';
import { type Algebra, type Expression, interpret, symmetricForm } from '../../expression.js';
import { X } from '../../logic.js';
import { CONSTANT_NETS, NONE, type Netlist, firstDrivers, typeOf } from '../../netlist.js';
import { inverse, substitute } from '../../truth-table.js';
import { type Identifiers, bare, infix, literal, prefix } from './syntax.js';

const PRIMITIVES = { and: ['and', 'nand'], or: ['or', 'nor'], xor: ['xor', 'xnor'] };

/** Every result is a name, a unary operation, or wholly in parentheses. */
const asText: Algebra<string> = {
  constant: (value) => `1'b${value}`,
  not: (value) => prefix('~', value),
  and: (terms) => (terms.length > 0 ? infix('&', terms) : "1'b1"),
  or: (terms) => (terms.length > 0 ? infix('|', terms) : "1'b0"),
  xor: (terms) => infix('^', terms),
  mux: (select, low, high) => `(${select} ? ${high()} : ${low()})`,
};

/** Whether a net is anything but a constant or the output of a cell that always drives. */
export function mayFloat(netlist: Netlist, net: number): boolean {
  const driver = firstDrivers(netlist)[net];
  return driver === NONE ? net >= CONSTANT_NETS : ['tristate', 'junction'].includes(typeOf(netlist, driver).role);
}

/** The operands that reach the result through no operator but `?:`. */
function passedOn(expression: Expression): number[] {
  if (expression.op === 'mux') return [...passedOn(expression.low), ...passedOn(expression.high)];
  if (expression.op === 'operand') return [expression.index];
  return 'terms' in expression && expression.terms.length === 1 ? passedOn(expression.terms[0]) : [];
}

/** What a cell that holds no state drives. */
export function cellExpression(
  { role, function: expression, control, isActiveLow }: CellType,
  pins: readonly string[],
  pinMayFloat: (pin: number) => boolean,
): string {
  const value = interpret(expression, asText, (pin) => pins[pin]);
  // `?:` would pass a z on, where a gate gives x.
  const driven = passedOn(expression).some(pinMayFloat) ? `(${value} & 1'b1)` : value;
  if (role !== 'tristate') return driven;
  return `(${pins[control as number]} ? ${isActiveLow ? `1'bz : ${driven}` : `${driven} : 1'bz`})`;
}

function plainPin(expression: Expression): Expression | undefined {
  if ('terms' in expression && expression.terms.length === 1) return plainPin(expression.terms[0]);
  return expression.op === 'operand' ? expression : undefined;
}

/** The `always` block of a latch or flip-flop that keeps its value in `state`, after any wires that it needs. */
export function storageStatements(
  type: CellType,
  pins: readonly string[],
  state: string,
  wireFor: (use: string) => string,
): string[] {
  const text = (expression: Expression): string => bare(interpret(expression, asText, (index) => pins[index] ?? state));
  if (type.role === 'flipFlop') {
    const wires: string[] = [];
    // Waiting on the preset alone would miss the release of a clear while the preset is held.
    const forcing = [type.clear, presetAlone(type)].flatMap((when, value) => {
      if (!when) return [];
      const pin = plainPin(when.op === 'not' ? when.of : when);
      if (pin) return [{ edge: `${when.op === 'not' ? 'negedge' : 'posedge'} ${text(pin)}`, test: text(when), value }];
      const wire = wireFor(value ? 'preset' : 'clear');
      wires.push(`wire ${wire} = ${text(when)};`);
      return [{ edge: `posedge ${wire}`, test: wire, value }];
    });
    const clock = `${type.isActiveLow ? 'negedge' : 'posedge'} ${pins[type.control as number]}`;
    const edges = [clock, ...forcing.map(({ edge }) => edge)].join(' or ');
    const branches = forcing.map(({ test, value }) => `if (${test}) ${state} <= 1'b${value}; else `);
    return [...wires, `always @(${edges}) ${branches.join('')}${state} <= ${text(type.function)};`];
  }
  // Leaving out the branch that holds the value is what makes synthesis see a latch.
  const holds = (expression: Expression): boolean => expression.op === 'operand' && expression.index === pins.length;
  const update = (expression: Expression): string => {
    if (expression.op !== 'mux') return `${state} = ${text(expression)};`;
    const { select, low, high } = expression;
    if (holds(high) && !holds(low)) return update(mux(inverse(select), high, low));
    const whenHigh = high.op === 'mux' ? `begin ${update(high)} end` : update(high);
    return `if (${text(select)}) ${whenHigh}${holds(low) ? '' : ` else ${update(low)}`}`;
  };
  return [`always @* ${update(type.function)}`];
}

export interface WrittenCell {
  readonly type: CellType;
  readonly init: number;
  readonly pins: readonly string[];
  readonly output: string;
  /** What the names of any nets of its own begin with. */
  readonly stem: string;
  readonly delay: string;
  pinMayFloat(pin: number): boolean;
}

/** The same storage as one that holds the bit itself, which is what other tools start at 0. */
function uninverted(type: CellType): CellType {
  const stored = type.pins.length;
  const next = substitute(type.function, (index) => (index === stored ? not(operand(index)) : operand(index)));
  return { ...type, function: inverse(next), clear: presetAlone(type), preset: type.clear };
}

/** Delays go on primitives and assignments, the one form that Icarus applies without being asked. */
export function cellStatements(
  { type, init, pins, output, stem, delay, pinMayFloat }: WrittenCell,
  identifiers: Identifiers,
): string[] {
  if (holdsState(type)) {
    const state = identifiers.fresh(`${stem}_state`);
    const isInverted = Boolean(type.storesInverse);
    const start = init === X ? '' : ` = ${literal(Uint8Array.of(init ^ Number(isInverted)))}`;
    return [
      `reg ${state}${start};`,
      ...storageStatements(isInverted ? uninverted(type) : type, pins, state, (use) =>
        identifiers.fresh(`${stem}_${use}`),
      ),
      `${isInverted ? 'not' : 'buf'} ${delay}(${output}, ${state});`,
    ];
  }
  if (type.role === 'junction') return pins.map((pin) => `assign ${output} = ${pin};`);
  const form = type.role === 'gate' ? symmetricForm(type.function, type.pins.length) : undefined;
  if (!form) return [`assign ${delay}${output} = ${bare(cellExpression(type, pins, pinMayFloat))};`];
  const primitive = (pins.length === 1 ? ['buf', 'not'] : PRIMITIVES[form.op])[Number(form.inverted)];
  return [`${primitive} ${delay}(${[output, ...pins].join(', ')});`];
}
