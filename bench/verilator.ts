import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from '../netlist/collections.js';
import { type Algebra, interpret } from '../netlist/expression.js';
import { portBitNames } from '../netlist/names.js';
import { type Netlist, inputsOf, netsOfPorts, typeOf } from '../netlist/netlist.js';
import { DEFAULTS } from '../netlist/defaults.js';
import { hashText } from '../sim/hashing.js';
import { ROOT, run } from './harness.js';

const joined = (operator: string) => (terms: string[]) => `(${terms.join(` ${operator} `)})`;
const VERILOG: Algebra<string> = {
  constant: (value) => `1'b${value}`,
  not: (term) => `(~${term})`,
  and: joined('&'),
  or: joined('|'),
  xor: joined('^'),
  mux: (select, low, high) => `(${select} ? ${high()} : ${low()})`,
};

/**
 * Gates and flip-flops in the form that Verilator runs fastest: one module of one-bit wires. A clocked circuit's
 * inputs pass through registers, so that its logic is evaluated once a cycle and not at every call.
 */
function flatVerilog(netlist: Netlist, inputNets: readonly number[], heldLow: readonly number[]): string {
  const outputNets = netsOfPorts(netlist.outputs);
  const cells = range(netlist.cellCount);
  const isRegister = (cell: number): boolean => typeOf(netlist, cell).role === 'flipFlop';
  const valueOf = (cell: number): string =>
    interpret(typeOf(netlist, cell).function, VERILOG, (pin) => `n${inputsOf(netlist, cell)[pin]}`);
  const isClocked = netlist.clocks.length > 0;
  const ports = [
    ...(isClocked ? ['input clock', 'input load'] : []),
    ...inputNets.map((_, bit) => `input i${bit}`),
    ...outputNets.map((_, bit) => `output o${bit}`),
  ];
  return [
    `module top(${ports.join(',\n')});`,
    ...[0, ...heldLow].map((net) => `wire n${net} = 1'b0;`),
    `wire n1 = 1'b1;`,
    ...inputNets.map((net, bit) =>
      isClocked ? `reg n${net}; always @(posedge load) n${net} <= i${bit};` : `wire n${net} = i${bit};`,
    ),
    ...cells.map((cell) =>
      isRegister(cell)
        ? `reg n${netlist.cellOutput[cell]} = 1'b${netlist.cellInit[cell]};`
        : `wire n${netlist.cellOutput[cell]};`,
    ),
    ...cells.map((cell) =>
      isRegister(cell)
        ? `always @(posedge clock) n${netlist.cellOutput[cell]} <= ${valueOf(cell)};`
        : `assign n${netlist.cellOutput[cell]} = ${valueOf(cell)};`,
    ),
    ...outputNets.map((net, bit) => `assign o${bit} = n${net};`),
    'endmodule\n',
  ].join('\n');
}

function portsHeader(netlist: Netlist, inputs: readonly string[]): string {
  const outputs = portBitNames(netlist.outputs);
  const keys = (table: string, names: readonly string[], seed: number): string =>
    `static const uint32_t ${table}[] = {${names.map((name) => `${hashText(name, seed) >>> 0}u`).join(', ')}};`;
  return [
    `#define CLOCKED ${Number(netlist.clocks.length > 0)}`,
    `#define INPUTS ${inputs.length}`,
    `#define OUTPUTS ${outputs.length}`,
    `#define INPUT_PORTS ${inputs.map((_, bit) => `&top.i${bit}`).join(', ')}`,
    `#define OUTPUT_PORTS ${outputs.map((_, bit) => `&top.o${bit}`).join(', ')}`,
    keys('OFFSETS', inputs, DEFAULTS.seed),
    keys('MASKS', inputs, ~DEFAULTS.seed),
    keys('KEYS', outputs, 0),
    '',
  ].join('\n');
}

export interface VerilatorModel {
  /** From the Verilog file to a program, on one core. */
  readonly buildSeconds: number;
  /** The seconds are those of the loop alone. */
  run(cycles: number): { checksum: string; seconds: number };
}

/** Builds a netlist of gates and flip-flops in a new folder. The input named `heldLow` gets no stimulus. */
export function buildVerilator(netlist: Netlist, folder: string, heldLow?: string): VerilatorModel {
  const driven = netlist.inputs.filter(({ name }) => name !== heldLow);
  const held = netlist.inputs.filter(({ name }) => name === heldLow);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'top.v'), flatVerilog(netlist, netsOfPorts(driven), netsOfPorts(held)));
  writeFileSync(join(folder, 'ports.h'), portsHeader(netlist, portBitNames(driven)));
  copyFileSync(join(ROOT, 'bench', 'verilator-driver.cpp'), join(folder, 'driver.cpp'));
  const flags = ['--cc', '--exe', '--build', '-O3', '--x-assign', 'fast', '--x-initial', 'fast', '--noassert'];
  const compiler = ['-CFLAGS', '-march=native', '-MAKEFLAGS', 'OPT_FAST=-O3'];
  const build = run('verilator', [...flags, ...compiler, '-Wno-fatal', 'top.v', 'driver.cpp'], { cwd: folder });
  return {
    buildSeconds: build.seconds,
    run(cycles) {
      const [checksum, seconds] = run(join(folder, 'obj_dir', 'Vtop'), [String(cycles)]).stdout.split(' ');
      return { checksum, seconds: Number(seconds) };
    },
  };
}
