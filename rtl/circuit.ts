import { range } from '../netlist/collections.js';
import { quote } from '../netlist/errors.js';
import { type Netlist, makePort } from '../netlist/netlist.js';
import { Builder, currentBuilder } from './builder.js';
import { Bit, type Bus, type Signal, checkedWidth, named, netsOf } from './signals.js';
import { blamingGenerator, fail } from './source-line.js';

/** Outputs by name. A list of buses under `grant` stands for `grant0`, `grant1` and so on. */
export type Signals = Readonly<Record<string, Signal | readonly Bus[]>>;

const isBusList = (value: unknown): value is readonly Bus[] => Array.isArray(value) && Array.isArray(value[0]);

function flattenSignals(signals: Signals): [name: string, signal: Signal][] {
  return Object.entries(signals).flatMap(([name, value]): [string, Signal][] =>
    isBusList(value) ? value.map((bus, index) => [`${name}${index}`, bus]) : [[name, value as Signal]],
  );
}

/** The shape of an input. */
export interface InputShape<T> {
  /** Makes the signals, asking `port` for each port's bits. */
  readonly declare: (name: string, port: (name: string, width: number) => Bus) => T;
}

export type InputShapes = Readonly<Record<string, InputShape<unknown>>>;
export type InputsOf<Shapes extends InputShapes> = {
  readonly [Name in keyof Shapes]: Shapes[Name] extends InputShape<infer T> ? T : never;
};

export function bit(): InputShape<Bit> {
  return { declare: (name, port) => port(name, 1)[0] };
}

export function bus(width: number): InputShape<Bus> {
  checkedWidth(width);
  return { declare: (name, port) => port(name, width) };
}

/** Numbered ports of one shape: `tag: lanes(2, bus(8))` gives `tag0` and `tag1`. */
export function lanes<T>(count: number, shape: InputShape<T>): InputShape<readonly T[]> {
  checkedWidth(count);
  return { declare: (name, port) => range(count).map((lane) => shape.declare(`${name}${lane}`, port)) };
}

export function declareInputs<Shapes extends InputShapes>(
  shapes: Shapes,
  port: (name: string, width: number) => Bus,
): InputsOf<Shapes> {
  const entries = Object.entries(shapes).map(([name, shape]) => {
    if (typeof shape?.declare !== 'function')
      fail(`input ${quote(name)} must be bit(), bus(width) or lanes(count, shape)`);
    return [name, shape.declare(name, port)];
  });
  return Object.fromEntries(entries) as InputsOf<Shapes>;
}

export function addInput(name: string, width: number): Bus {
  const builder = currentBuilder();
  const bits = named(
    name,
    range(width).map(() => new Bit(builder.draft.addNet(), builder)),
  );
  builder.draft.inputs.push(makePort(name, netsOf(bits)));
  return bits;
}

export function addOutputs(outputs: Signals): void {
  if (outputs instanceof Promise) fail('hardware cannot be built asynchronously');
  if (typeof outputs !== 'object' || outputs === null || Array.isArray(outputs) || outputs instanceof Bit) {
    fail('a circuit must return its outputs by name, as in { sum, carry }');
  }
  for (const [name, signal] of flattenSignals(outputs)) {
    if (signal === undefined || (Array.isArray(signal) && signal.length === 0))
      fail(`output ${quote(name)} has no bits`);
    currentBuilder().draft.outputs.push(makePort(name, netsOf(named(name, signal))));
  }
}

/** Builds a netlist from a function that takes its inputs and returns its outputs. */
export function circuit<Shapes extends InputShapes>(
  name: string,
  inputs: Shapes,
  body: (inputs: InputsOf<Shapes>) => Signals,
): Netlist {
  return blamingGenerator(() =>
    new Builder(name).build(() => {
      addOutputs(body(declareInputs(inputs, addInput)));
      if (currentBuilder().draft.outputs.length === 0) fail(`${quote(name)} has no outputs`);
    }),
  );
}
