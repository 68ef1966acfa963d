import { expect, test } from 'vitest';
import { catalogue, checkEquivalence, loadDesign, toVerilog } from '../../index.js';
import { moduleName } from '../../netlist/formats/verilog/syntax.js';
import { LIBRARY_NAMES, iscasCircuit, mapWithYosys, realLibrary, type RealLibrary } from '../support/mapping.js';
import { scratch } from '../support/outside.js';

const PROVED = { verdict: 'equivalent', method: 'proof' };
const ISCAS_85 = ['c17', 'c432', 'c499', 'c880', 'c1355', 'c2670', 'c6288', 'c7552'];

const readBack = (mapped: string, { file }: RealLibrary) =>
  loadDesign(scratch({ 'mapped.v': mapped }).path('mapped.v'), {}, { liberty: [file] });

test.for(LIBRARY_NAMES.flatMap((library) => ISCAS_85.map((circuit) => [circuit, library] as const)))(
  '%s, mapped onto %s, is proved against its source',
  async ([circuit, libraryName], context) => {
    const [library, { netlist, verilog, top }] = [realLibrary(context, libraryName), iscasCircuit(context, circuit)];
    const mapped = await readBack(mapWithYosys(context, verilog, top, library.text), library);
    expect(await checkEquivalence(netlist, mapped, { timeout: 300 })).toMatchObject(PROVED);
  },
);

test.for(catalogue)(
  'at its default size, $name is exported, synthesised, read back and proved',
  async (unit, context) => {
    const [design, library] = [unit.elaborate(), realLibrary(context, 'osu018')];
    const mapped = await readBack(
      mapWithYosys(context, toVerilog(design), moduleName(design.name), library.text),
      library,
    );
    expect(await checkEquivalence(design, mapped, { timeout: 600 })).toMatchObject(PROVED);
  },
);
