// Small random circuits as plain data, with an evaluator that shares nothing with the product.
import fc from 'fast-check';
import { type Bit, andOr, buffer, bus, choose, circuit, flipFlop, connect, wire } from '../../index.js';
import * as rtl from '../../index.js';
import { type Technology, noDelays } from '../../netlist/delays.js';

export const KINDS = ['and', 'nand', 'or', 'nor', 'xor', 'xnor', 'not', 'buf', 'mux', 'andOr'] as const;
export type Kind = (typeof KINDS)[number];

export interface RandomGate {
  kind: Kind;
  /** Signals are numbered: inputs, then flip-flops, then gates. */
  inputs: number[];
  /** For each input, in ps. */
  rise: number[];
  fall: number[];
}

export interface RandomCircuit {
  inputs: number;
  /** The signal that feeds each flip-flop. */
  registers: number[];
  gates: RandomGate[];
  outputs: number[];
}

const FIXED_INPUTS: Partial<Record<Kind, number>> = { not: 1, buf: 1, mux: 3, andOr: 4 };

export function functionOf(kind: Kind, v: number[]): number {
  const ones = v.filter(Boolean).length;
  const [all, some, odd] = [ones === v.length, ones > 0, ones % 2 === 1];
  const results = { and: all, nand: !all, or: some, nor: !some, xor: odd, xnor: !odd, not: !some, buf: some };
  if (kind === 'mux') return v[0] ? v[2] : v[1];
  return kind === 'andOr' ? (v[0] & v[1]) | (v[2] & v[3]) : Number(results[kind]);
}

export function randomCircuits({
  registers = 0,
  gates = 14,
  equalArcs = false,
  delay = fc.integer({ min: 1, max: 9 }),
} = {}) {
  const four = <T>(item: fc.Arbitrary<T>) => fc.array(item, { minLength: 4, maxLength: 4 });
  const gate = fc.record({
    kind: fc.constantFrom(...KINDS),
    count: fc.integer({ min: 2, max: 3 }),
    back: four(fc.nat(7)),
    rise: four(delay),
    fall: four(delay),
  });
  return fc
    .record({
      inputs: fc.integer({ min: 1, max: 5 }),
      registers: fc.array(fc.nat(100), { maxLength: registers, minLength: Math.min(1, registers) }),
      gates: fc.array(gate, { minLength: 2, maxLength: gates, size: 'max' }),
      outputs: fc.array(fc.nat(3), { minLength: 1, maxLength: 3 }),
    })
    .map((raw): RandomCircuit => {
      const first = raw.inputs + raw.registers.length;
      const total = first + raw.gates.length;
      return {
        inputs: raw.inputs,
        registers: raw.registers.map((pick) => pick % total),
        outputs: raw.outputs.map((back) => total - 1 - (back % total)),
        gates: raw.gates.map(({ kind, count, back, rise, fall }, index) => {
          const pins = FIXED_INPUTS[kind] ?? count;
          const arcs = (some: number[]) => some.slice(0, pins).map((own) => (equalArcs ? rise[0] : own));
          const inputs = back.slice(0, pins).map((steps) => first + index - 1 - (steps % (first + index)));
          return { kind, inputs, rise: arcs(rise), fall: arcs(fall) };
        }),
      };
    });
}

function buildGate(kind: Kind, pins: Bit[]): Bit {
  if (kind === 'not') return rtl.not(pins[0]);
  if (kind === 'buf') return buffer(pins[0]);
  if (kind === 'andOr')
    return andOr([
      [pins[0], pins[1]],
      [pins[2], pins[3]],
    ]);
  if (kind !== 'mux') return rtl[kind](...pins);
  // Through wires, so that a multiplexer with one signal on both inputs is still built.
  const [low, high] = [wire(), wire()];
  connect(low, pins[1]);
  connect(high, pins[2]);
  return choose(pins[0], high, low);
}

/** Gate g is cell g. The input is the bus `a`, and the outputs are the bus `y`. */
export function build(plan: RandomCircuit) {
  return circuit('random', { a: bus(plan.inputs) }, ({ a }) => {
    const stored = plan.registers.map(() => wire());
    const signals = [...a, ...stored];
    for (const { kind, inputs } of plan.gates)
      signals.push(
        buildGate(
          kind,
          inputs.map((input) => signals[input]),
        ),
      );
    stored.forEach((bit, index) => connect(bit, flipFlop(signals[plan.registers[index]]).named(`q${index}`)));
    return { y: plan.outputs.map((output) => signals[output]) };
  });
}

/** A technology that gives the first cells the listed delays, in ps, and the rest none. */
export function givenDelays(cells: { rise: number[]; fall: number[]; wire?: number[] }[]): Technology {
  return {
    name: 'given',
    unit: 'ps',
    annotate(netlist) {
      const delays = noDelays(netlist);
      const ticks = (times: number[]) => times.map((ps) => Math.round(ps * 1000));
      cells.forEach(({ rise, fall, wire = [] }, cell) => {
        delays.rise.set(ticks(rise), netlist.pinStart[cell]);
        delays.fall.set(ticks(fall), netlist.pinStart[cell]);
        delays.sinkWire.set(ticks(wire), netlist.pinStart[cell]);
      });
      return delays;
    },
  };
}

export const bitsOf = (value: number, width: number) => Array.from({ length: width }, (_, bit) => (value >> bit) & 1);
export const numberOf = (bits: number[]) => bits.reduce((sum, bit, index) => sum + (bit << index), 0);

/** One cycle by plain arithmetic. */
export function evaluateCycle(plan: RandomCircuit, input: number, state: number) {
  const values = [...bitsOf(input, plan.inputs), ...bitsOf(state, plan.registers.length)];
  for (const { kind, inputs } of plan.gates)
    values.push(
      functionOf(
        kind,
        inputs.map((each) => values[each]),
      ),
    );
  const read = (signals: number[]) => numberOf(signals.map((signal) => values[signal]));
  return { values, output: read(plan.outputs), next: read(plan.registers) };
}
