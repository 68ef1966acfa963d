import { expect, test } from 'vitest';
import { range } from '../../index.js';
import { INVERTER, MUX, TRISTATE, flipFlopType, gateType } from '../../netlist/cells.js';
import { randomWords } from '../../sim/hashing.js';
import { needPeers, sharedFile } from '../support/outside.js';
import { type SketchCell, sketch } from '../support/sketch.js';
import { besideIcarus, expectEdgesAsIcarus, spreadDelays } from '../support/waveforms.js';

test.for(['c17', 'c432', 'c499', 'c880'])(
  'every output edge of %s is at the time that Icarus gives',
  (name, context) => {
    needPeers(context, 'iverilog');
    return expectEdgesAsIcarus(sharedFile(context, 'circuits', 'iscas85', `${name}.bench`), 100);
  },
);

const FAMILIES = ['and', 'nand', 'or', 'nor', 'xor', 'xnor'] as const;
const DATA = ['a', 'b', 'c', 'd'];
const STEP = 50_000;

function randomDesign(below: (count: number) => number) {
  const registers = ['q0', 'q1', 'q2'];
  const names = [...DATA, ...registers];
  const pick = (count: number) =>
    range(count)
      .map(() => names[below(names.length)])
      .join(' ');
  // The exported `?:` passes a z on, where a primitive and our cells read it as x.
  const neverZ = [...registers];
  const steered = (count: number) => [pick(1), ...range(count).map(() => neverZ[below(neverZ.length)])];
  const tristate = (net: string): SketchCell => [net, TRISTATE, steered(1).reverse().join(' ')];
  const cells = range(12).flatMap((index): SketchCell[] => {
    const net = `n${index}`;
    const choices: SketchCell[][] = [
      ...FAMILIES.map((family): SketchCell[] => [[net, gateType(family, 2), pick(2)]]),
      [[net, INVERTER, pick(1)]],
      [[net, MUX, steered(2).join(' ')]],
      [tristate(net)],
      [tristate(net), tristate(net)],
    ];
    names.push(net);
    const chosen = choices[below(choices.length)];
    if (chosen[0][1] !== TRISTATE) neverZ.push(net);
    return chosen;
  });
  const forms = [{}, { isActiveLow: true, hasClear: true }, { hasPreset: true }];
  registers.forEach((name, index) =>
    cells.push([name, flipFlopType(forms[index]), `${pick(1)} clk ${index ? 'force_' : ''}`, 2]),
  );
  return sketch(`clk force_ ${DATA.join(' ')}`, names.slice(DATA.length).join(' '), cells);
}

test('random circuits with flip-flops, tri-states and x have the edges that Icarus gives', async (context) => {
  needPeers(context, 'iverilog');
  const seen = new Set<string>();
  for (const seed of range(40)) {
    const next = randomWords(seed);
    const below = (count: number) => (next() >>> 0) % count;
    const netlist = randomDesign(below);
    const input = () => `${DATA[below(4)]} = 1'b${'000111xz'[below(8)]}; #${STEP};`;
    const cycle = () =>
      `${input()} clk = 1; #${STEP}; ${input()} clk = 0; #${STEP}; force_ = ${Number(below(5) === 0)}; #${STEP};`;
    // Leaving x is a clock edge to Verilog and none to us, so the clear and preset cover it.
    const start = `#1 force_ = 1; {${DATA.join()}} = 0; #${STEP} clk = 0; #${STEP};`;
    const statements = [start, ...range(20).map(cycle)].join('\n');
    const { ours, icarus } = await besideIcarus(netlist, spreadDelays(netlist, seed), statements, 2 * STEP);
    expect(ours, `seed ${seed}`).toEqual(icarus);
    for (const edge of icarus) seen.add(edge.slice(-1));
  }
  expect([...seen].sort()).toEqual(['0', '1', 'x', 'z']);
});
