import { expect, test } from 'vitest';
import { checkEquivalence, loadDesign, range } from '../../index.js';
import { parseBlif } from '../../netlist/formats/blif.js';
import { SCRIPTS, expectVerdictOfAbc, rewrittenByAbc, withFault } from '../support/abc.js';
import { LIBRARY_NAMES, iscasCircuit, mapWithYosys, realLibrary } from '../support/mapping.js';
import { scratch } from '../support/outside.js';

const PROVED = { verdict: 'equivalent', method: 'proof' };
const ISCAS = ['c432', 'c499', 'c880', 'c1355', 'c2670', 'c6288', 'c7552'];
const EPFL = ['adder', 'bar', 'arbiter', 'sin', 'sqrt', 'multiplier', 'div', 'mem_ctrl'];

test.for(EPFL.flatMap((circuit) => Object.entries(SCRIPTS).map((script) => [circuit, ...script])))(
  '%s is proved equal to its copy after %s',
  async ([circuit, , script], context) => {
    const { before, after } = rewrittenByAbc(context, `epfl/${circuit}.aig`, script);
    expect(await checkEquivalence(parseBlif(before), parseBlif(after))).toMatchObject(PROVED);
  },
);

test.for(LIBRARY_NAMES.flatMap((library) => ISCAS.map((circuit) => [circuit, library] as const)))(
  '%s is proved equal to its mapping onto %s',
  async ([circuit, library], context) => {
    const { netlist, verilog, top } = iscasCircuit(context, circuit);
    const { file, text } = realLibrary(context, library);
    const { path } = scratch({ 'mapped.v': mapWithYosys(context, verilog, top, text) });
    const mapped = await loadDesign(path('mapped.v'), {}, { liberty: [file] });
    expect(await checkEquivalence(netlist, mapped)).toMatchObject(PROVED);
  },
);

test.for(['iscas85/c2670.bench', 'iscas85/c6288.bench', 'iscas85/c7552.bench', 'epfl/bar.aig'])(
  'faults in a copy of %s are judged as ABC judges them',
  async (name, context) => {
    const { before, after } = rewrittenByAbc(context, name, SCRIPTS.dc2);
    for (const seed of range(12)) await expectVerdictOfAbc(before, withFault(after, seed, 1 + 3 * seed));
  },
);
