import { type CellType, constant, mux, not, operand } from '../../cells.js';
import { type Condition, composed, pinIsHigh } from '../../conditions.js';
import { quote } from '../../errors.js';
import type { Expression } from '../../expression.js';
import type { Part, PartOutput } from '../../library.js';
import { childOf, childrenOf, faultAt, textOf } from './attributes.js';
import { type Formula, formulaOf } from './formula.js';
import { LIBERTY_LIMITS } from './limits.js';
import { type Pin, readPins } from './pins.js';
import { type Storage, readStorage } from './storage.js';
import type { Statement } from './syntax.js';
import { bestForm, dependsOn, substitute, truthTableOf } from '../../truth-table.js';

/** A name or its complement. */
interface Literal {
  readonly name: string;
  readonly isInverted: boolean;
}

/** A stored bit (side 0) or its complement (side 1). */
interface Variable {
  readonly storage: Storage;
  readonly side: number;
}

const UNSUPPORTED_GROUPS = ['memory', 'lut'];
const UNSUPPORTED_ON_PINS = ['x_function', 'driver_type', 'input_map'];

/** Each level may multiply the size of an expression. */
const MOST_CHAINED_OUTPUTS = 2;

const both = (...terms: Expression[]): Expression => ({ op: 'and', terms });

/** The same function of only those names that it depends on. */
function reduced({ names, expression, source }: Formula): Formula {
  const { functionInputs } = LIBERTY_LIMITS;
  if (names.length > functionInputs) throw faultAt(source, `a function may have at most ${functionInputs} inputs`);
  const table = truthTableOf(expression, names.length);
  const kept = names.filter((_, index) => dependsOn(table, index));
  const renumbered = (index: number): Expression =>
    kept.includes(names[index]) ? operand(kept.indexOf(names[index])) : constant(0);
  return { names: kept, expression: substitute(expression, renumbered), source };
}

function asLiteral(formula: Formula): Literal | undefined {
  const { names, expression } = reduced(formula);
  return names.length === 1 ? { name: names[0], isInverted: truthTableOf(expression, 1)[0] === 1 } : undefined;
}

/** An `inout` with no function only listens, as a diode's pin does. */
function isDriver({ direction, source }: Pin): boolean {
  return direction === 'output' || (direction === 'inout' && childOf(source, 'function') !== undefined);
}

function isTieCell({ source }: Pin): boolean {
  const pull = `${textOf(source, 'driver_type')} ${textOf(source, 'function')}`;
  return (pull === 'pull_up 1' || pull === 'pull_down 0') && !childOf(source, 'three_state');
}

/** The formula over a cell's pins. */
function over(pins: readonly string[], { names, expression }: Formula): Expression {
  return substitute(expression, (index) => operand(pins.indexOf(names[index])));
}

/** Turns what a Liberty cell says of its logic into one cell type for each output and internal net. */
class PartBuilder {
  private readonly name: string;
  private readonly pins: Map<string, Pin>;
  private readonly variables = new Map<string, Variable>();
  /** The internal nets that something reads. Making one may add others. */
  private readonly internals = new Map<string, () => CellType>();

  constructor(private readonly cell: Statement) {
    const [unsupported] = childrenOf(cell, ...UNSUPPORTED_GROUPS);
    if (unsupported) throw faultAt(unsupported, `${unsupported.name} groups are not supported`);
    this.name = cell.values[0];
    this.pins = readPins(cell);
    for (const storage of readStorage(cell)) {
      storage.variables.forEach((name, side) => {
        if (this.variables.has(name) || this.isInput(name))
          throw faultAt(storage.source, `${quote(name)} is defined twice`);
        this.variables.set(name, { storage, side });
      });
    }
  }

  build(): Part {
    const pins = [...this.pins.values()];
    for (const pin of pins) {
      const [unsupported] = childrenOf(pin.source, ...UNSUPPORTED_ON_PINS);
      if (unsupported && !isTieCell(pin)) throw faultAt(unsupported, `${unsupported.name} is not supported`);
    }
    const outputs = pins.filter(isDriver).map((pin) => ({ pin: pin.name, type: this.typeOfPin(pin) }));
    const internals: PartOutput[] = [];
    for (const [pin, make] of this.internals) {
      if (this.pins.get(pin)?.direction === 'output') {
        throw faultAt(this.cell, `${quote(pin)} is both an output and a stored bit that other logic reads`);
      }
      internals.push({ pin, type: make() });
    }
    return {
      name: this.name,
      inputs: pins.map(({ name }) => name).filter((name) => this.isInput(name)),
      outputs,
      internals,
      ignored: childrenOf(this.cell, 'pg_pin').flatMap(({ values }) => values),
    };
  }

  private isInput(name: string): boolean {
    const direction = this.pins.get(name)?.direction;
    return direction === 'input' || direction === 'inout';
  }

  /** `readers` are the outputs whose functions read this one. */
  private functionOf({ name, source }: Pin, readers: readonly string[] = []): Formula {
    const formula = formulaOf(source, 'function') ?? formulaOf(source, 'state_function');
    if (formula) return reduced(this.withoutOutputs(formula, [...readers, name]));
    const node = childOf(source, 'internal_node');
    if (!node) throw faultAt(source, `pin ${quote(name)} has no function`);
    const stored = textOf(source, node.name) ?? '';
    if (!this.variables.has(stored)) throw faultAt(node, `no statetable has the node ${quote(stored)}`);
    return { names: [stored], expression: operand(0), source: node };
  }

  /** Another output gives way to its own function. */
  private withoutOutputs(formula: Formula, readers: readonly string[]): Formula {
    const meaning = (name: string): Condition => {
      const pin = this.pins.get(name);
      const isPlainOutput = pin?.direction === 'output' && !childOf(pin.source, 'three_state');
      const isInReach = !this.variables.has(name) && !readers.includes(name) && readers.length < MOST_CHAINED_OUTPUTS;
      return isPlainOutput && isInReach ? this.functionOf(pin, readers) : pinIsHigh(name);
    };
    return { ...formula, ...composed(formula, meaning) };
  }

  private typeOfPin(pin: Pin): CellType {
    const formula = this.functionOf(pin);
    const floats = formulaOf(pin.source, 'three_state');
    if (floats) return this.tristate(formula, this.controlFor(floats, `${pin.name}$off`));
    const literal = asLiteral(formula);
    const variable = literal && this.variables.get(literal.name);
    return variable ? this.stored(variable, literal.isInverted) : this.gate(formula);
  }

  /** The nets that some formulas read, with inputs first and in the library's order. */
  private pinsFor(formulas: readonly Formula[], own: readonly string[] = []): string[] {
    const read = new Set<string>();
    for (const { names, source } of formulas) {
      for (const name of names.filter((each) => !own.includes(each))) {
        read.add(name);
        if (!this.isInput(name) && !this.internals.has(name))
          this.internals.set(name, this.internalNamed(name, source));
      }
    }
    const inputs = [...this.pins.keys()].filter((name) => this.isInput(name) && read.has(name));
    return [...new Set([...inputs, ...read])];
  }

  private internalNamed(name: string, reader: Statement): () => CellType {
    const [variable, pin] = [this.variables.get(name), this.pins.get(name)];
    if (variable) return () => this.stored(variable, false);
    if (pin?.direction === 'internal') return () => this.typeOfPin(pin);
    throw faultAt(reader, `${reader.name} reads ${quote(name)}, which is neither an input nor a stored bit`);
  }

  /** A control is one pin, so a condition on several gets a net of its own. */
  private controlFor(condition: Formula, netName: string): Formula & Literal {
    const literal = asLiteral(condition);
    const isPin = literal && !this.variables.has(literal.name);
    if (!isPin) this.internals.set(netName, () => this.gate(reduced(condition)));
    const { name, isInverted } = isPin ? literal : { name: netName, isInverted: false };
    return { name, isInverted, names: [name], expression: operand(0), source: condition.source };
  }

  private gate(formula: Formula): CellType {
    const pins = this.pinsFor([formula]);
    return {
      name: this.name,
      role: 'gate',
      family: 'logic',
      pins,
      function: bestForm(over(pins, formula), pins.length),
    };
  }

  private tristate(formula: Formula, floats: Formula & Literal): CellType {
    const { tristateInputs } = LIBERTY_LIMITS;
    const pins = this.pinsFor([formula, floats]);
    if (pins.length > tristateInputs) {
      throw faultAt(formula.source, `a three-state output may have at most ${tristateInputs} inputs`);
    }
    return {
      name: this.name,
      role: 'tristate',
      family: 'tristate',
      pins,
      function: bestForm(over(pins, formula), pins.length),
      control: pins.indexOf(floats.name),
      isActiveLow: !floats.isInverted,
    };
  }

  /** A cell that holds the variable, or its complement if `isInverted`. */
  private stored({ storage, side }: Variable, isInverted: boolean): CellType {
    const { role, variables, source } = storage;
    const { storageInputs } = LIBERTY_LIMITS;
    const clock = storage.clock && this.controlFor(storage.clock, `${variables[0]}$clock`);
    const [data, clear, preset] = [storage.data, storage.clear, storage.preset].map((each) => each && reduced(each));
    const pins = this.pinsFor(
      [clock, data, clear, preset].filter((each) => each !== undefined),
      variables,
    );
    if (pins.length > storageInputs) throw faultAt(source, `a stored bit may have at most ${storageInputs} inputs`);
    if ([clear, preset].some((force) => force?.names.some((name) => variables.includes(name)))) {
      throw faultAt(source, 'its clear or preset reads the stored bit');
    }

    const holdsComplement = (side === 1) !== isInverted;
    const held = operand(pins.length);
    const valueOf = (name: string): Expression => {
      if (!variables.includes(name)) return operand(pins.indexOf(name));
      return (name === variables[1]) === holdsComplement ? held : not(held);
    };
    const written = data && substitute(data.expression, (index) => valueOf(data.names[index]));
    const next = written ? bestForm(holdsComplement ? not(written) : written, pins.length + 1) : held;

    const forces = [clear, preset].map((force) => force && over(pins, force));
    const [lowers, toOne] = holdsComplement ? forces.reverse() : forces;
    let toZero = lowers;
    if (lowers && toOne && truthTableOf(both(lowers, toOne), pins.length).includes(1)) {
      const level = storage.whenBoth?.[side];
      if (level !== 'L' && level !== 'H') {
        throw faultAt(source, `clear_preset_var${side + 1} must be L or H, since clear and preset can hold at once`);
      }
      if ((level === 'H') !== isInverted) toZero = both(lowers, not(toOne));
    }
    const [forcedLow, forcedHigh] = [toZero, toOne].map((force) => force && bestForm(force, pins.length));

    const control = clock && pins.indexOf(clock.name);
    const common = {
      name: this.name,
      role,
      family: role,
      pins,
      control,
      isActiveLow: clock?.isInverted,
      storesInverse: holdsComplement,
    };
    if (role === 'flipFlop') return { ...common, function: next, clear: forcedLow, preset: forcedHigh, isCut: true };
    const [whileLow, whileHigh] = clock?.isInverted ? [next, held] : [held, next];
    const unforced = control === undefined ? next : mux(operand(control), whileLow, whileHigh);
    const uncleared = forcedHigh ? mux(forcedHigh, unforced, constant(1)) : unforced;
    return { ...common, function: forcedLow ? mux(forcedLow, uncleared, constant(0)) : uncleared };
  }
}

/** Throws for a cell whose behaviour cannot be stated exactly. */
export function readPart(cell: Statement): Part {
  return new PartBuilder(cell).build();
}
