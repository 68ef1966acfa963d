import {
  BUFFER,
  type CellType,
  type GateFamily,
  INVERTER,
  MUX,
  TRISTATE,
  constant,
  gateType,
  logicType,
  mux,
  not,
  operand,
} from '../cells.js';
import { chunks, getOrCreate, range } from '../collections.js';
import type { Expression } from '../expression.js';
import type { Part, PartLibrary } from '../library.js';

type Behaviour = Omit<CellType, 'name'>;

const and = (...terms: Expression[]): Expression => ({ op: 'and', terms });
const or = (...terms: Expression[]): Expression => ({ op: 'or', terms });
const [A, B, C, D] = range(4).map(operand);

const withPins = (type: CellType, pins: string): Behaviour => ({ ...type, pins: [...pins] });
const logic = (pins: string, expression: Expression): Behaviour => withPins(logicType(expression, pins.length), pins);

function wideMux(data: string, selects: string): Behaviour {
  let level = range(data.length).map(operand);
  for (let select = data.length; level.length > 1; select++) {
    level = chunks(level, 2).map(([low, high]) => mux(operand(select), low, high));
  }
  return logic(data + selects, level[0]);
}

const GATE_FAMILIES: readonly GateFamily[] = ['and', 'nand', 'or', 'nor', 'xor', 'xnor'];

const GATES: Record<string, () => Behaviour> = {
  ...Object.fromEntries(GATE_FAMILIES.map((kind) => [kind.toUpperCase(), () => withPins(gateType(kind, 2), 'AB')])),
  BUF: () => withPins(BUFFER, 'A'),
  NOT: () => withPins(INVERTER, 'A'),
  ANDNOT: () => logic('AB', and(A, not(B))),
  ORNOT: () => logic('AB', or(A, not(B))),
  MUX: () => withPins(MUX, 'SAB'),
  NMUX: () => logic('ABS', not(mux(C, A, B))),
  MUX4: () => wideMux('ABCD', 'ST'),
  MUX8: () => wideMux('ABCDEFGH', 'STU'),
  MUX16: () => wideMux('ABCDEFGHIJKLMNOP', 'STUV'),
  AOI3: () => logic('ABC', not(or(and(A, B), C))),
  OAI3: () => logic('ABC', not(and(or(A, B), C))),
  AOI4: () => logic('ABCD', not(or(and(A, B), and(C, D)))),
  OAI4: () => logic('ABCD', not(and(or(A, B), or(C, D)))),
  TBUF: () => withPins(TRISTATE, 'AE'),
};

/** What the letters that end a storage cell's name stand for: a pin's polarity, N or P, or the reset value V, 0 or 1. */
const STORAGE_SUFFIXES: Record<string, readonly string[]> = {
  DFF: ['C', 'CRV'],
  DFFE: ['CE', 'CRVE'],
  DFFSR: ['CSR'],
  DFFSRE: ['CSRE'],
  ALDFF: ['CL'],
  ALDFFE: ['CLE'],
  SDFF: ['CRV'],
  SDFFE: ['CRVE'],
  SDFFCE: ['CRVE'],
  DLATCH: ['E', 'ERV'],
  DLATCHSR: ['ESR'],
  SR: ['SR'],
};

function storage(kind: string, fields: string, suffix: string): Behaviour {
  const has = (field: string): boolean => fields.includes(field);
  const letter = (field: string): string => suffix[fields.indexOf(field)];
  const pins = [...(kind === 'SR' ? [] : ['D']), ...fields.replace('V', ''), ...(has('L') ? ['AD'] : [])];
  const level = (pin: string): Expression => operand(pins.indexOf(pin));
  const asserted = (pin: string): Expression => (letter(pin) === 'N' ? not(level(pin)) : level(pin));
  const overridden = (usual: Expression, pin: string, value: 0 | 1): Expression =>
    has(pin) ? mux(asserted(pin), usual, constant(value)) : usual;
  const stored = operand(pins.length);
  const enabled = (next: Expression): Expression => (has('E') ? mux(asserted('E'), stored, next) : next);
  const resetValue = letter('V') === '1' ? 1 : 0;
  const controlled = (pin: string): Partial<Behaviour> =>
    has(pin) ? { control: pins.indexOf(pin), isActiveLow: letter(pin) === 'N' } : {};

  if (!has('C')) {
    const next = overridden(overridden(has('E') ? enabled(level('D')) : stored, 'S', 1), 'R', resetValue);
    return { role: 'latch', family: 'latch', pins, function: next, isCut: true, ...controlled('E') };
  }
  const flipFlop = { role: 'flipFlop', family: 'flipFlop', pins, isCut: true, ...controlled('C') } as const;
  if (kind === 'SDFFCE') return { ...flipFlop, function: enabled(overridden(level('D'), 'R', resetValue)) };
  const next = enabled(level('D'));
  if (kind.startsWith('SDFF')) return { ...flipFlop, function: overridden(next, 'R', resetValue) };
  if (has('L')) {
    const [clear, preset] = [not(level('AD')), level('AD')].map((loaded) => and(asserted('L'), loaded));
    return { ...flipFlop, function: next, clear, preset };
  }
  const [reset, set] = ['R', 'S'].map((pin) => (has(pin) ? asserted(pin) : undefined));
  return { ...flipFlop, function: next, ...(resetValue ? { preset: reset } : { clear: reset, preset: set }) };
}

function suffixesOf(fields: string): string[] {
  return [...fields].reduce(
    (starts, field) => starts.flatMap((start) => [...(field === 'V' ? '01' : 'NP')].map((next) => start + next)),
    [''],
  );
}

const behaviours = new Map<string, () => Behaviour>([
  ...Object.entries(GATES).map(([kind, describe]) => [`$_${kind}_`, describe] as const),
  ...Object.entries(STORAGE_SUFFIXES).flatMap(([kind, forms]) =>
    forms.flatMap((fields) =>
      suffixesOf(fields).map((suffix) => [`$_${kind}_${suffix}_`, () => storage(kind, fields, suffix)] as const),
    ),
  ),
]);

const parts = new Map<string, Part>();

function partOf(name: string, behaviour: Behaviour): Part {
  const pin = behaviour.isCut ? 'Q' : 'Y';
  return { name, inputs: behaviour.pins, outputs: [{ pin, type: { ...behaviour, name } }] };
}

/** The one-bit cells that Yosys lowers a design to, such as `$_AND_` and `$_DFFE_PN0P_`. */
export const YOSYS_CELLS: PartLibrary = {
  names: [...behaviours.keys()],
  find(name) {
    const describe = behaviours.get(name);
    return describe && getOrCreate(parts, name, () => partOf(name, describe()));
  },
};
