import type { TestContext } from 'vitest';
import { analyseTiming } from '../../../analysis/timing/timing.js';
import { libertyParts } from '../../../netlist/formats/liberty/read.js';
import { parseVerilog } from '../../../netlist/formats/verilog-reader/read.js';
import { libertyTechnology } from '../../../netlist/technology/liberty.js';
import { type LibraryName, iscasCircuit, mapWithYosys, openStaDelay, realLibrary } from '../../support/mapping.js';

/** Our topological delay and OpenSTA's, in ps, for a circuit that Yosys has mapped. */
export async function compareWithOpenSta(context: TestContext, libraryName: LibraryName, circuit: string) {
  const { library, text } = realLibrary(context, libraryName);
  const { verilog, top } = iscasCircuit(context, circuit);
  const mapped = mapWithYosys(context, verilog, top, text);
  const theirs = openStaDelay(context, mapped, top, text);
  const { netlist } = parseVerilog([{ file: 'mapped.v', text: mapped }], { library: libertyParts([library]), top });
  const { topological: ours } = await analyseTiming(netlist, { delays: libertyTechnology([library]), timeout: 0 });
  return { ours, theirs, percent: 100 * (ours / theirs - 1) };
}
