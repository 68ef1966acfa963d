import { type Bit, type Bus, type InputShape, bit, bus, lanes, range, widthFor } from '../../rtl/index.js';
import type { Evaluation } from './predicate-evaluator.js';

export interface RegfileParameters {
  readonly entries: number;
  readonly bits: number;
  readonly readPorts: number;
  readonly writePorts: number;
  readonly conditions: number;
  readonly predicated: boolean;
  readonly zeroRegister: boolean;
  readonly evaluation: Evaluation;
}

/** The ports of a plain file, with one element for each read or write port. */
export interface PlainInputs {
  readonly wEn: readonly Bit[];
  readonly wAddr: readonly Bus[];
  readonly wData: readonly Bus[];
  readonly rAddr: readonly Bus[];
}

export interface PredicatedInputs extends PlainInputs {
  readonly ccrSet: Bus;
  readonly ccrVal: Bus;
  readonly exit: Bit;
  readonly abort: Bit;
  readonly wSpec: readonly Bit[];
  readonly wCare: readonly Bus[];
  readonly wWant: readonly Bus[];
  readonly wExc: readonly Bit[];
  readonly rSpec: readonly Bit[];
}

type ShapesOf<Inputs> = { [Name in keyof Inputs]: InputShape<Inputs[Name]> };

export function isPredicated(inputs: PlainInputs): inputs is PredicatedInputs {
  return 'ccrSet' in inputs;
}

export function regfileInputs(size: RegfileParameters): ShapesOf<PlainInputs> {
  const address = bus(widthFor(size.entries - 1));
  const perWrite = <T>(shape: InputShape<T>): InputShape<readonly T[]> => lanes(size.writePorts, shape);
  const plain = {
    wEn: perWrite(bit()),
    wAddr: perWrite(address),
    wData: perWrite(bus(size.bits)),
    rAddr: lanes(size.readPorts, address),
  };
  const predicated: ShapesOf<PredicatedInputs> = {
    ccrSet: bus(size.conditions),
    ccrVal: bus(size.conditions),
    exit: bit(),
    abort: bit(),
    ...plain,
    wSpec: perWrite(bit()),
    wCare: perWrite(bus(size.conditions)),
    wWant: perWrite(bus(size.conditions)),
    wExc: perWrite(bit()),
    rSpec: lanes(size.readPorts, bit()),
  };
  return size.predicated ? predicated : plain;
}

/** The entries that have storage: all of them, or all but entry 0. */
export function storedEntries({ entries, zeroRegister }: RegfileParameters): number[] {
  return range(entries).slice(Number(zeroRegister));
}
