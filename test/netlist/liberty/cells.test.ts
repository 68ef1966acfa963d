import fc from 'fast-check';
import { type TestContext, expect, test } from 'vitest';
import { constant } from '../../../netlist/cells.js';
import { readText } from '../../../netlist/files.js';
import { type LibertyLibrary, parseLiberty } from '../../../netlist/formats/liberty/read.js';
import { Simulator } from '../../../sim/simulator.js';
import { osu018File, realLibrary } from '../../support/mapping.js';
import { needPeers, scratch } from '../../support/outside.js';
import { SAMPLE, type Use, inputPins, libraryOf, netlistOf, outputPin, plainUse, verilogOf } from './fixtures.js';

test.for([
  ['sky130', 428],
  ['osu018', 32],
] as const)('every cell of %s has logic, timing and power', ([name, count], context) => {
  const cells = [...realLibrary(context, name).library.cells.values()];
  expect(cells).toHaveLength(count);
  for (const cell of cells) {
    const { inputs, outputs, internals = [] } = cell.part();
    const nets = [...inputs, ...internals.map(({ pin }) => pin)];
    for (const { type } of [...outputs, ...internals]) expect(nets).toEqual(expect.arrayContaining([...type.pins]));
    expect([...cell.timing().capacitance.keys()]).toEqual(expect.arrayContaining([...inputs]));
    expect(cell.power().leakage).toBeGreaterThanOrEqual(0);
  }
});

/** Steps that are not compared, in which the two sides' different ideas of x at start-up are flushed out. */
const WARM_UP = 300;

/**
 * Runs the cells here and their models in Icarus. A gate's n-th input is on net `i<n>`, so that counting tries every
 * row; storage has its pins on nets of their own names, which change one at a time.
 */
function expectAgreement(context: TestContext, library: LibertyLibrary, names: string[], models: string) {
  needPeers(context, 'iverilog');
  const parts = names
    .flatMap((name) => library.cells.get(name)?.part() ?? [])
    .filter(({ inputs, outputs }) => inputs.length > 0 && outputs.length > 0);
  const uses = parts.map(({ name, inputs, outputs }): Use => {
    const stores = outputs.some(({ type }) => type.role === 'flipFlop' || type.role === 'latch');
    const ins = inputs.map((pin, index) => [pin, stores ? pin : `i${index}`]);
    return [name, Object.fromEntries([...ins, ...outputs.map(({ pin }) => [pin, `${name}_${pin}`])])];
  });
  const netlist = netlistOf(library, uses);
  const [inputs, outputs] = [netlist.inputs, netlist.outputs].map((ports) => ports.map(({ name }) => name));
  const storagePins = inputs.filter((name) => !/^i\d$/.test(name));
  const levels = Object.fromEntries(inputs.map((name) => [name, 1]));
  const rows = fc.sample(fc.noBias(fc.constantFrom(...storagePins)), 1500).map((pin, step) => {
    // Yosys' models pay no heed to clear_preset_var1, so the two are never asserted together.
    const rival = { SET_B: 'RESET_B', RESET_B: 'SET_B' }[pin];
    if (!rival || levels[rival] === 1) levels[pin] ^= 1;
    for (const name of inputs) if (!storagePins.includes(name)) levels[name] = (step >> Number(name[1])) & 1;
    return { ...levels };
  });

  const bench = `\`timescale 1ns/1ps
    module bench; reg ${inputs.join()}; wire ${outputs.join()}; top dut(${[...inputs, ...outputs].join()});
    task row(input [${inputs.length - 1}:0] bits); begin {${inputs.join()}} = bits; #10 $display("%b", {${outputs.join()}}); end endtask
    initial begin ${rows.map((row) => `row('b${inputs.map((name) => row[name]).join('')});`).join('\n')} end endmodule`;
  const { run } = scratch({ 'models.v': models, 'top.v': verilogOf(library, uses), 'bench.v': bench });
  const compiled = run('iverilog', '-s', 'bench', '-o', 'bench', 'bench.v', 'top.v', 'models.v');
  expect(compiled.status, compiled.stderr).toBe(0);
  const theirs = run('vvp', 'bench').stdout.trim().split('\n');

  const simulator = new Simulator(netlist);
  const differing = new Set<string>();
  rows.forEach((row, step) => {
    simulator.settle(row);
    if (step < WARM_UP) return;
    outputs.forEach((name, at) => simulator.readBits(name) === theirs[step][at] || differing.add(name));
  });
  expect([...differing]).toEqual([]);
  expect(theirs.at(-1)).not.toContain('x');
  return parts.length;
}

test("osu018's cells behave as its own Verilog models do in Icarus", (context) => {
  const { library } = realLibrary(context, 'osu018');
  expect(expectAgreement(context, library, [...library.cells.keys()], readText(osu018File(context, 'v')))).toBe(32);
});

test("sky130's cells behave as Yosys reads them", (context) => {
  needPeers(context, 'yosys');
  const { library, text } = realLibrary(context, 'sky130');
  const { run, read } = scratch({ 'cells.lib': text });
  const { status, stderr } = run(
    'yosys',
    '-q',
    '-p',
    'read_liberty -ignore_miss_func cells.lib; opt_clean; write_verilog models.v',
  );
  expect(status, stderr).toBe(0);
  // Yosys 0.23 has no statetable or three-state output, and loses the data pin of a latch with a clear.
  const names = [...library.cells.keys()].filter((name) => !/dlclkp|ebuf|einv|__dlr/.test(name));
  expect(expectAgreement(context, library, names, read('models.v'))).toBeGreaterThan(380);
});

/** Each input's wave is a string of levels, one for each step. */
function wavesOf(library: LibertyLibrary, cell: string, inputs: Record<string, string>, outputs: string[]) {
  const simulator = new Simulator(netlistOf(library, [plainUse(cell, [...Object.keys(inputs), ...outputs].join(' '))]));
  const steps = [...Object.values(inputs)[0]].map((_, step) => {
    simulator.settle(Object.fromEntries(Object.entries(inputs).map(([pin, wave]) => [pin, wave[step]])));
    return outputs.map((pin) => simulator.readBits(pin));
  });
  return outputs.map((_, index) => steps.map((levels) => levels[index]).join(''));
}

const GATED = { CK: '0101110100111', E: '0011000001101' };
const GATED_CLOCK = '0001110000111';

test('a clock gate passes whole pulses only, however it is described', (context) => {
  const latched = libraryOf(`cell(gate) { latch(IQ, IQN) { enable : "CK'"; data_in : E; } ${inputPins('CK, E')}
    pin(G) { direction : output; state_function : "CK & IQ"; } }`);
  expect(wavesOf(latched, 'gate', GATED, ['G'])).toEqual([GATED_CLOCK]);
  expect(wavesOf(parseLiberty(SAMPLE), 'gate', GATED, ['G'])).toEqual([GATED_CLOCK]);
  const { library } = realLibrary(context, 'sky130');
  const off = '0'.repeat(GATED.E.length);
  for (const enables of [
    { GATE: GATED.E, SCE: off },
    { GATE: off, SCE: GATED.E },
  ]) {
    expect(wavesOf(library, 'sky130_fd_sc_hd__sdlclkp_1', { CLK: GATED.CK, ...enables }, ['GCLK'])).toEqual([
      GATED_CLOCK,
    ]);
  }
});

test("sky130's three-state cells drive only while enabled", (context) => {
  const { library } = realLibrary(context, 'sky130');
  expect(wavesOf(library, 'sky130_fd_sc_hd__ebufn_1', { A: '0101', TE_B: '0011' }, ['Z'])).toEqual(['01zz']);
  expect(wavesOf(library, 'sky130_fd_sc_hd__einvp_1', { A: '0101', TE: '0011' }, ['Z'])).toEqual(['zz10']);
});

test("sky130's latch with a clear follows, holds and clears", (context) => {
  const { library } = realLibrary(context, 'sky130');
  const inputs = { GATE_N: '10011110000', D: '11110001110', RESET_B: '11111011011' };
  expect(wavesOf(library, 'sky130_fd_sc_hd__dlrbn_1', inputs, ['Q', 'Q_N'])).toEqual(['x1111001010', 'x0000110101']);
});

test('a tie cell is a constant for each output', (context) => {
  expect(realLibrary(context, 'sky130').library.cells.get('sky130_fd_sc_hd__conb_1')?.part().outputs).toMatchObject([
    { pin: 'HI', type: { pins: [], function: constant(1) } },
    { pin: 'LO', type: { pins: [], function: constant(0) } },
  ]);
});

test.each([
  ['ff', 'L', 'L', '00110', '10001'],
  ['ff', 'H', 'L', '01110', '10001'],
  ['latch', 'L', 'H', '00110', '11001'],
  ['latch', 'H', 'H', '01110', '11001'],
])('%s: with clear and preset together, Q is %s and QN is %s', (group, first, second, Q, QN) => {
  const clocking = group === 'ff' ? 'clocked_on : C; next_state : D;' : 'enable : C; data_in : D;';
  const library =
    libraryOf(`cell(c) { ${inputPins('C, D, R, S')} ${outputPin('Q', 'I')} ${outputPin('QN', 'N')} ${outputPin('NQ', '!I')}
    ${group}(I, N) { ${clocking} clear : R; preset : S; clear_preset_var1 : ${first}; clear_preset_var2 : ${second}; } }`);
  const notQ = Q.replace(/./g, (level) => (level === '0' ? '1' : '0'));
  expect(wavesOf(library, 'c', { C: '00001', D: '00000', R: '11000', S: '01100' }, ['Q', 'QN', 'NQ'])).toEqual([
    Q,
    QN,
    notQ,
  ]);
});

test('a clock or an enable may be a function of several pins', () => {
  const library = libraryOf(`cell(c) { ff(I, N) { clocked_on : "C E"; next_state : D; } ${inputPins('C, D, E, F')}
    ${outputPin('Q', 'N', 'three_state : "F !E";')} }`);
  const inputs = { C: '01001011', E: '11100001', D: '11000000', F: '10010001' };
  expect(wavesOf(library, 'c', inputs, ['Q'])).toEqual(['x00z0001']);
});

test('an output is known whenever the known inputs decide it', () => {
  const library = libraryOf(`cell(c) { ${inputPins('A, B, S')} ${outputPin('Y', "A S' + B S")} }`);
  expect(wavesOf(library, 'c', { A: '1001', B: '101x', S: 'xxx0' }, ['Y'])).toEqual(['10x1']);
});
