// Waveforms as plain data, read without the product's parser, and Icarus as a source of them.
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { type Netlist, parseBench, range, simulate, toVerilog } from '../../index.js';
import type { Technology } from '../../netlist/delays.js';
import { randomWords } from '../../sim/hashing.js';
import { simulateVcd } from '../../sim/vcd-stimulus.js';
import { scratch } from './outside.js';
import { givenDelays } from './random-circuits.js';

export type Wave = [time: number, value: string][];

/** Each variable's changes, by its path below the outermost scope. It expects one declaration or change a line. */
export function wavesOf(vcd: string) {
  const [byCode, byPath] = [new Map<string, Wave>(), new Map<string, Wave>()];
  const scopes: string[] = [];
  let time = 0;
  for (const line of vcd.split('\n')) {
    const words = line.trim().split(/\s+/);
    if (words[0] === '$scope') scopes.push(words[2]);
    else if (words[0] === '$upscope') scopes.pop();
    else if (words[0] === '$var') {
      if (!byCode.has(words[3])) byCode.set(words[3], []);
      byPath.set([...scopes.slice(1), words[4].replace(/^\\/, '')].join('.'), byCode.get(words[3]) as Wave);
    } else if (line[0] === '#') time = Number(line.slice(1));
    else if (/^[01xzb]/.test(line)) {
      const [value, code] = line[0] === 'b' ? [words[0].slice(1), words[1]] : [line[0], line.slice(1)];
      const wave = byCode.get(code) as Wave;
      if (wave.at(-1)?.[1] !== value) wave.push([time, value]);
    }
  }
  return byPath;
}

/** A rise and a fall for each cell, from 1 to 1,000 ps, so fine that two changes seldom coincide. */
export function spreadDelays(netlist: Netlist, seed: number) {
  const next = randomWords(seed);
  const draw = () => (1000 + ((next() >>> 0) % 999_000)) / 1000;
  return givenDelays(
    range(netlist.cellCount).map((cell) => {
      const pins = range(netlist.pinStart[cell + 1] - netlist.pinStart[cell]);
      const [rise, fall] = [draw(), draw()];
      return { rise: pins.map(() => rise), fall: pins.map(() => fall) };
    }),
  );
}

/** Runs statements on one-bit ports in Icarus, replays its dump in our engine, and returns both sides' outputs. */
export async function besideIcarus(netlist: Netlist, delays: Technology, statements: string, from: number) {
  const inputs = [...netlist.clocks, ...netlist.inputs].map(({ name }) => `\\${name} `);
  const outputs = netlist.outputs.map(({ name }) => name).filter((name) => !inputs.includes(`\\${name} `));
  const ports = [...inputs, ...outputs.map((name) => `\\${name} `)];
  const { path, read, run } = scratch({
    'unit.v': toVerilog(netlist, { delays }),
    'bench.v': `\`timescale 1ps/1fs
      module bench; reg ${inputs.join()}; wire ${ports.slice(inputs.length).join()};
      ${netlist.name} unit(${ports.map((port) => `.${port}(${port})`).join()});
      initial begin $dumpfile("icarus.vcd"); $dumpvars(1, bench); ${statements} $finish; end endmodule`,
  });
  expect(run('iverilog', '-o', 'bench', 'unit.v', 'bench.v')).toMatchObject({ status: 0 });
  run('vvp', 'bench');
  let ours = '';
  await simulateVcd(netlist, path('icarus.vcd'), { delays, vcd: (text) => (ours += text) });
  const outputsIn = (vcd: string) => {
    const waves = wavesOf(vcd);
    return outputs.flatMap((name) => {
      const wave = waves.get(name) as Wave;
      const first = wave.findLast(([time]) => time <= from * 1000)?.[1];
      return [`${name} ${first}`, ...wave.filter(([time]) => time > from * 1000).map((edge) => `${name} ${edge}`)];
    });
  };
  return { ours: outputsIn(ours), icarus: outputsIn(read('icarus.vcd')) };
}

export async function expectEdgesAsIcarus(file: string, vectors: number) {
  const netlist = parseBench(readFileSync(file, 'utf8'), file);
  const next = randomWords(7);
  const period = 200_000;
  const vector = () => netlist.inputs.map(({ name }) => `\\${name} = ${next() & 1};`).join(' ');
  const statements = range(vectors).map(() => `${vector()} #${period};`);
  const { ours, icarus } = await besideIcarus(netlist, spreadDelays(netlist, 1), statements.join('\n'), 0);
  expect(ours).toEqual(icarus);
  // More than one edge of an output within a vector is a glitch.
  const slots = icarus.map((edge) => edge.replace(/(\d+),.$/, (_, time) => `@${Math.floor(time / period / 1000)}`));
  expect(new Set(slots).size).toBeLessThan(slots.length);
}

/** When each output changes, in ps, after the first of some cycles of 1,000 ps. An input is a digit for each cycle. */
export function edgesOf(netlist: Netlist, delays: Technology | string, inputs: Record<string, string>) {
  const vectors = range(Object.values(inputs)[0].length).map((cycle) =>
    Object.fromEntries(Object.entries(inputs).map(([name, digits]) => [name, `0b${digits[cycle]}`])),
  );
  let vcd = '';
  simulate(netlist, { vectors }, { delays, period: 1000, vcd: (text) => void (vcd += text) });
  const waves = wavesOf(vcd);
  const later = (name: string) => (waves.get(name) as Wave).map(([time]) => time / 1000).filter((ps) => ps >= 1000);
  return Object.fromEntries(netlist.outputs.map(({ name }) => [name, later(name)]));
}
