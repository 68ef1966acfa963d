import { cachedPer, getOrCreate, range } from './collections.js';
import { type Expression, operandsOf, symmetricForm } from './expression.js';
import { primeImplicants } from './prime-implicants.js';

/**
 * How a cell's function reaches its output.
 * - `gate`: the output is the function.
 * - `tristate`: the function while the control pin is 1, else z.
 * - `stack`, `precharge`: pulls a precharged net down, or up, while the function is 1. Precharge wins.
 * - `latch`: the output is the function, whose last operand is the stored value.
 * - `flipFlop`: stores the function, which may read the stored value in the same way, when the control pin rises.
 * - `junction`: joins the drivers of a shared net.
 */
export type CellRole = 'gate' | 'tristate' | 'stack' | 'precharge' | 'latch' | 'flipFlop' | 'junction';

export type GateFamily = 'and' | 'nand' | 'or' | 'nor' | 'xor' | 'xnor';

/** The circuit behind a cell, which is what a technology prices. */
export type CellFamily =
  | GateFamily
  | ('buf' | 'not' | 'driver' | 'sense' | 'terminal' | 'mux' | 'andOr' | 'logic')
  | ('tristate' | 'stack' | 'precharge' | 'junction')
  | ('latch' | 'srLatch' | 'sram' | 'keeper' | 'flipFlop');

/** A row of the cell table. Every cell has one output; a part with several is one cell for each. */
export interface CellType {
  readonly name: string;
  readonly role: CellRole;
  readonly family: CellFamily;
  readonly pins: readonly string[];
  readonly function: Expression;
  /** The clock or enable pin. */
  readonly control?: number;
  /** The control pin acts when it falls, or while it is 0. */
  readonly isActiveLow?: boolean;
  /** For a flip-flop: while this is 1 it holds 0, whatever the clock does. It wins over `preset`. */
  readonly clear?: Expression;
  readonly preset?: Expression;
  /** It stores the complement of a bit, as a flip-flop's QN does, so it holds 1 where that bit starts at 0. */
  readonly storesInverse?: boolean;
  /** It is only part of something that a file counts as one gate, so no technology gives it a delay. */
  readonly isFree?: boolean;
  /** Timing paths end at this cell's pins and start again at its output. */
  readonly isCut?: boolean;
}

export const operand = (index: number): Expression => ({ op: 'operand', index });
export const constant = (value: 0 | 1): Expression => ({ op: 'constant', value });
export const not = (of: Expression): Expression => ({ op: 'not', of });
export const mux = (select: Expression, low: Expression, high: Expression): Expression => ({
  op: 'mux',
  select,
  low,
  high,
});
const over = (op: 'and' | 'or' | 'xor', inputs: number): Expression => ({ op, terms: range(inputs).map(operand) });
const numberedPins = (count: number): string[] => range(count).map((pin) => `A${pin}`);

const table = new Map<string, CellType>();

function cellType(name: string, describe: () => Omit<CellType, 'name'>): CellType {
  return getOrCreate(table, name, () => ({ name, ...describe() }));
}

function repeater(family: CellFamily, inverts: boolean): CellType {
  const passed = over('and', 1);
  return cellType(family, () => ({ role: 'gate', family, pins: ['A'], function: inverts ? not(passed) : passed }));
}

export const BUFFER = repeater('buf', false);
export const INVERTER = repeater('not', true);
/** A buffer that the technology tapers to suit its load. */
export const DRIVER = repeater('driver', false);
/** The skewed inverter after a precharged node, fast on its rising edge. */
export const SENSE_INVERTER = repeater('sense', true);
/** The same where it stands for the amplifier of a whole bit line, which only a calibration tells apart. */
export const SENSE_AMPLIFIER: CellType = { ...SENSE_INVERTER, name: 'sense_amp' };
/** No device, only a place that a wire must reach. */
export const TERMINAL: CellType = { ...repeater('terminal', false), isFree: true };

const GATE_FUNCTIONS: Record<GateFamily, (inputs: number) => Expression> = {
  and: (inputs) => over('and', inputs),
  or: (inputs) => over('or', inputs),
  xor: (inputs) => over('xor', inputs),
  nand: (inputs) => not(over('and', inputs)),
  nor: (inputs) => not(over('or', inputs)),
  xnor: (inputs) => not(over('xor', inputs)),
};

export function gateType(family: GateFamily, inputs: number): CellType {
  return cellType(`${family}${inputs}`, () => ({
    role: 'gate',
    family,
    pins: numberedPins(inputs),
    function: GATE_FUNCTIONS[family](inputs),
  }));
}

export const MUX = cellType('mux', () => ({
  role: 'gate',
  family: 'mux',
  pins: ['S', 'A0', 'A1'],
  function: mux(operand(0), operand(1), operand(2)),
}));

/** A0 & B0 | A1 & B1 | ... */
export function andOrType(pairs: number): CellType {
  return cellType(`andor${pairs}`, () => ({
    role: 'gate',
    family: 'andOr',
    pins: range(pairs).flatMap((pair) => [`A${pair}`, `B${pair}`]),
    function: {
      op: 'or',
      terms: range(pairs).map((pair) => ({ op: 'and', terms: [operand(2 * pair), operand(2 * pair + 1)] })),
    },
  }));
}

/** Past this many inputs, a function is evaluated as it is written, which may give x where its inputs do decide it. */
const MOST_EXACT_INPUTS = 8;

/** The same function in a form that is known whenever its known inputs determine it. */
export function exactForm(expression: Expression, inputs: number): Expression {
  if (symmetricForm(expression, inputs) || inputs > MOST_EXACT_INPUTS) return expression;
  const literal = (code: number): Expression => (code & 1 ? not(operand(code >> 1)) : operand(code >> 1));
  return { op: 'or', terms: primeImplicants(expression).map((cube) => ({ op: 'and', terms: cube.map(literal) })) };
}

/** A gate with any function of a few numbered inputs. Equal functions, written alike, share a type. */
export function logicType(expression: Expression, inputs: number): CellType {
  return getOrCreate(table, `${inputs} ${JSON.stringify(expression)}`, () => ({
    name: `logic${inputs}`,
    role: 'gate',
    family: 'logic',
    pins: numberedPins(inputs),
    function: exactForm(expression, inputs),
  }));
}

/** The same cell with no delay under any technology. */
export const freeType = cachedPer((type: CellType): CellType => ({ ...type, isFree: true }));

export function tristateType(inverts: boolean, isActiveLow: boolean): CellType {
  return cellType(`tristate${inverts ? '_not' : ''}${isActiveLow ? '_low' : ''}`, () => ({
    role: 'tristate',
    family: 'tristate',
    pins: ['A', 'EN'],
    function: inverts ? not(operand(0)) : operand(0),
    control: 1,
    isActiveLow,
  }));
}

export const TRISTATE = tristateType(false, false);

function switchType(role: 'stack' | 'precharge' | 'junction', inputs: number): CellType {
  const pins = numberedPins(inputs);
  return cellType(`${role}${inputs}`, () => ({ role, family: role, pins, function: over('and', inputs) }));
}

/** Transistors in series from a precharged net to ground. */
export const stackType = (height: number): CellType => switchType('stack', height);
export const PRECHARGE = switchType('precharge', 1);
export const junctionType = (drivers: number): CellType => switchType('junction', drivers);

/** The charge on a precharged net: set by its precharge, lost through a stack, otherwise kept. */
export const KEEPER = cellType('keeper', () => ({
  role: 'latch',
  family: 'keeper',
  pins: ['PRE', 'PULL'],
  function: mux(operand(0), mux(operand(1), operand(2), constant(0)), constant(1)),
}));

export function latchType(isCut: boolean): CellType {
  return cellType(isCut ? 'cut_latch' : 'latch', () => ({
    role: 'latch',
    family: 'latch',
    pins: ['D', 'EN'],
    function: mux(operand(1), operand(2), operand(0)),
    control: 1,
    isCut,
  }));
}

/** Reset wins over set. */
export function srLatchType(isCut: boolean): CellType {
  const stored = operand(3);
  return cellType(isCut ? 'cut_sr_latch' : 'sr_latch', () => ({
    role: 'latch',
    family: 'srLatch',
    pins: ['S', 'R', 'EN'],
    function: mux(operand(2), stored, mux(operand(1), mux(operand(0), stored, constant(1)), constant(0))),
    control: 2,
    isCut,
  }));
}

/** A storage cell with a word line and a data line for each write port. The last port wins. */
export function sramType(writePorts: number): CellType {
  return cellType(`sram${writePorts}`, () => ({
    role: 'latch',
    family: 'sram',
    pins: range(writePorts).flatMap((port) => [`WL${port}`, `D${port}`]),
    function: range(writePorts).reduce(
      (kept, port) => mux(operand(2 * port), kept, operand(2 * port + 1)),
      operand(2 * writePorts),
    ),
    isCut: true,
  }));
}

export interface FlipFlopForm {
  readonly isActiveLow?: boolean;
  /** Pins after D and CK that force it to 0 or to 1 while they are 1. */
  readonly hasClear?: boolean;
  readonly hasPreset?: boolean;
}

export function flipFlopType({ isActiveLow = false, hasClear = false, hasPreset = false }: FlipFlopForm): CellType {
  const pins = ['D', 'CK', ...(hasClear ? ['CLR'] : []), ...(hasPreset ? ['PRE'] : [])];
  return cellType(`dff${isActiveLow ? 'n' : ''}${hasClear ? '_clear' : ''}${hasPreset ? '_preset' : ''}`, () => ({
    role: 'flipFlop',
    family: 'flipFlop',
    pins,
    function: operand(0),
    control: 1,
    isActiveLow,
    clear: hasClear ? operand(pins.indexOf('CLR')) : undefined,
    preset: hasPreset ? operand(pins.indexOf('PRE')) : undefined,
    isCut: true,
  }));
}

export const FLIP_FLOP = flipFlopType({});

/** A flip-flop's output as a function of its pins and, as the operand after them, what its clock has left in it. */
export function forcedOutput({ pins, clear, preset }: CellType): Expression {
  const unlessCleared = preset ? mux(preset, operand(pins.length), constant(1)) : operand(pins.length);
  return clear ? mux(clear, unlessCleared, constant(0)) : unlessCleared;
}

/** When a flip-flop is forced to 1. */
export function presetAlone({ clear, preset }: Pick<CellType, 'clear' | 'preset'>): Expression | undefined {
  return preset && clear ? { op: 'and', terms: [preset, not(clear)] } : preset;
}

/** The pins that a flip-flop's clear and preset read. */
export const forcingPins = cachedPer(({ clear, preset }: CellType): number[] =>
  [clear, preset].flatMap((when) => (when ? operandsOf(when) : [])),
);

/** The pins whose change can change the output, which a flip-flop's data pins cannot. */
export const pathPins = cachedPer((type: CellType): number[] =>
  range(type.pins.length).filter(
    (pin) => type.role !== 'flipFlop' || pin === type.control || forcingPins(type).includes(pin),
  ),
);

/** The pins that decide whether a latch takes a value: its control pin, or a memory cell's word lines. */
export const enablePins = cachedPer(({ control, isCut, function: next }: CellType): number[] => {
  if (control !== undefined || !isCut) return control === undefined ? [] : [control];
  const pins: number[] = [];
  for (let part = next; part.op === 'mux'; part = part.low)
    if (part.select.op === 'operand') pins.push(part.select.index);
  return pins;
});

export function holdsState({ role }: CellType): boolean {
  return role === 'latch' || role === 'flipFlop';
}
