import { expect } from 'vitest';
import {
  type Design,
  type Netlist,
  type ParameterValues,
  type Unit,
  catalogue,
  checkEquivalence,
  toTestBench,
  toVerilog,
} from '../../index.js';
import { moduleName } from '../../netlist/formats/verilog/syntax.js';
import { inputsOf, typeOf } from '../../netlist/netlist.js';
import { scratch } from './outside.js';

export function unit(name: string, parameters: ParameterValues = {}) {
  return (catalogue.find((each) => each.name === name) as Unit).elaborate(parameters);
}

/** Elaborates with those of the settings that the unit has. */
export function sized(which: Unit, settings: ParameterValues) {
  return which.elaborate(Object.fromEntries(Object.entries(settings).filter(([name]) => name in which.parameters)));
}

export const SMALL = {
  entries: 7,
  width: 3,
  tagBits: 3,
  payloadBits: 2,
  bankSize: 3,
  bits: 4,
  readPorts: 2,
  writePorts: 2,
  conditions: 2,
};

export const maskOf = (entries: Iterable<number>) =>
  [...entries].reduce((mask, entry) => mask | (1n << BigInt(entry)), 0n);
export const entriesOf = (mask: bigint) =>
  [...mask.toString(2)].reverse().flatMap((digit, entry) => (digit === '1' ? [entry] : []));

export async function expectProved(first: Design, second?: Design) {
  const result = await checkEquivalence(first, second, { timeout: 800 });
  expect(result).toMatchObject({ verdict: 'equivalent', method: 'proof', unprovedClaims: [], warnings: [] });
}

/** The Verilog passes its test bench in Icarus, lints clean in Verilator and loads in Yosys. */
export async function expectPeersAccept(design: Design, format: 'verilog' | 'behavioural', cycles = 60) {
  const top = moduleName(design.name) + (format === 'behavioural' ? '_behaviour' : '');
  const { run } = scratch({
    'unit.v': toVerilog(design, { format }),
    'bench.v': await toTestBench(design, { format, cycles }),
  });
  const quiet = { status: 0, stdout: '', stderr: '' };
  expect(run('iverilog', '-o', 'bench', 'unit.v', 'bench.v')).toEqual(quiet);
  expect(run('vvp', '-n', 'bench')).toEqual({ ...quiet, stdout: `PASS: ${cycles} cycles\n` });
  expect(run('verilator', '--lint-only', '-Wall', 'unit.v')).toEqual(quiet);
  const yosys = run(
    'yosys',
    '-q',
    '-p',
    `read_verilog unit.v; hierarchy -check -top ${top}; proc; flatten; check -assert`,
  );
  expect(yosys, yosys.stderr).toMatchObject({ status: 0 });
}

/** For each net of a selector, the most domino gates on any path to it. Its cells are built in order. */
export function addersBefore(netlist: Netlist) {
  const depth = new Int32Array(netlist.netCount);
  netlist.cellOutput.forEach((net, cell) => {
    const own = Number(typeOf(netlist, cell).family === 'sense');
    for (const input of inputsOf(netlist, cell)) depth[net] = Math.max(depth[net], depth[input] + own);
  });
  return depth;
}
