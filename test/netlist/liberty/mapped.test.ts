import { expect, test } from 'vitest';
import { checkEquivalence } from '../../../analysis/equivalence/equivalence.js';
import { libertyParts } from '../../../netlist/formats/liberty/read.js';
import { parseVerilog } from '../../../netlist/formats/verilog-reader/read.js';
import { ZERO } from '../../../netlist/logic.js';
import { iscasCircuit, mapWithYosys, realLibrary } from '../../support/mapping.js';
import { compareWithOpenSta } from './against-opensta.js';

test.for([
  ['sky130', 'c1355'],
  ['osu018', 'c1355'],
] as const)("%s: the longest path of %s is within 2 percent of OpenSTA's", async ([library, circuit], context) => {
  expect(Math.abs((await compareWithOpenSta(context, library, circuit)).percent)).toBeLessThan(2);
});

test.for([
  ['osu018', 'c880'],
  ['sky130', 's298'],
] as const)('%s: mapped, %s is equivalent to its source', async ([name, circuit], context) => {
  const { library, text } = realLibrary(context, name);
  const { netlist: source, verilog, top } = iscasCircuit(context, circuit);
  const mapped = mapWithYosys(context, verilog, top, text);
  const { netlist } = parseVerilog([{ file: 'mapped.v', text: mapped }], { library: libertyParts([library]), top });
  expect(netlist.instances.length).toBeGreaterThan(40);
  // Library flip-flops start at x, and those of a .bench file at 0.
  const fromZero = { ...netlist, cellInit: netlist.cellInit.map(() => ZERO) };
  expect(await checkEquivalence(source, fromZero)).toMatchObject({ verdict: 'equivalent', method: 'proof' });
});
