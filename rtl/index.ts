export { range } from '../netlist/collections.js';
export { type IntegerRange, flag, integer, oneOf } from '../netlist/parameters.js';
export { type InputShape, type InputsOf, type Signals, bit, bus, circuit, lanes } from './circuit.js';
export type { Conditions, State } from './claims.js';
export { type UnitDefinition, type ValuesOf, defineUnit } from './define-unit.js';
export { all, and, andOr, any, buffer, driver, nand, nor, not, or, terminal, xnor, xor } from './gates.js';
export { type Strength, connect, domino, precharged, pullDown, sense, sharedWire, tristate, wire } from './nets.js';
export { type Bit, type Bus, HIGH, LOW, type Signal, constant, named, repeat, resize } from './signals.js';
export {
  type LatchOptions,
  type Register,
  type RegisterOptions,
  type WritePort,
  clock,
  flipFlop,
  latch,
  phase,
  register,
  reset,
  srLatch,
  sram,
} from './storage.js';
export { type PathEnds, type Position, at, block, pathGroup } from './structure.js';
export {
  type Operand,
  add,
  atMostOne,
  choose,
  countOnes,
  decode,
  equal,
  firstOne,
  lessThan,
  lookUp,
  multiply,
  pick,
  shiftLeft,
  shiftRight,
  subtract,
  widthFor,
} from './words.js';
