import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Netlist, loadDesign, simulate } from '../../../index.js';
import { range } from '../../../netlist/collections.js';
import { parseBench } from '../../../netlist/formats/bench.js';
import { findColumns } from '../../../sim/compiled/arrays.js';
import { type CycleModel, logicOf } from '../../../sim/compiled/cycle-model.js';
import { cycleModelsOf } from '../../../sim/compiled/cycle-models.js';
import { packedGroups } from '../../../sim/compiled/packing.js';
import { Stream } from '../../../sim/compiled/stream.js';
import { dice } from '../../support/any-cells.js';

const modelOf = (netlist: Netlist) => cycleModelsOf(netlist).with('none') as CycleModel;

/** Columns of gates over an array, with odd rows out, ripples along the rows, and gates that fold a column. */
function arrayCircuit(seed: number): Netlist {
  const { below, pick } = dice(seed);
  const rows = range(pick([9, 32, 41, 70]));
  const singles = ['a', 'b', 'c', 'd'];
  const stored = range(4).map((bit) => `cell${bit}`);
  const columns = [...stored];
  const lines = singles.map((name) => `INPUT(${name})`);
  const gates = ['AND', 'NAND', 'OR', 'NOR', 'XOR', 'XNOR'];
  for (const column of range(20).map((index) => `g${index}`)) {
    const [gate, first, second, single, step] = [pick(gates), pick(columns), pick(columns), pick(singles), below(3)];
    const other = pick([
      () => single,
      () => single,
      (row: number) => `${second}_${row}`,
      (row: number) => `${second}_${Math.max(0, row - step)}`,
      (row: number) => (row > 0 && step === 0 && seed % 4 === 0 ? `${column}_${row - 1}` : single),
    ]);
    for (const row of rows)
      lines.push(`${column}_${row} = ${below(150) ? gate : pick(gates)}(${first}_${row}, ${other(row)})`);
    columns.push(column);
    const leaves = rows.slice(below(4), 8 + below(8)).map((row) => `${column}_${row}`);
    lines.push(`stray${column} = NOT(${pick([...leaves, ...singles])})`, `OUTPUT(fold${column})`);
    lines.push(
      `fold${column} = ${pick(gates.slice(0, 4))}(${[...leaves, ...(below(3) ? [] : [`stray${column}`])].join()})`,
    );
    if (below(25) === 0) singles.push(`fold${column}`);
  }
  for (const [bit, name] of stored.entries())
    for (const row of rows) {
      // Each row starts to differ from the others at once.
      lines.push(`next${bit}_${row} = XOR(g${19 - bit}_${row}, ${singles[bit === 0 ? row % 4 : bit]})`);
      lines.push(`${name}_${row} = DFF(next${bit}_${row})`, `OUTPUT(${name}_${row})`);
    }
  return parseBench(lines.join('\n'));
}

test('an array that is packed by rows gives what the event engine gives', () => {
  const numRuns = Number(process.env.GATEWRIGHT_RUNS ?? 20);
  let folded = 0;
  fc.assert(
    fc.property(fc.noShrink(fc.noBias(fc.integer())), (seed) => {
      const netlist = arrayCircuit(seed);
      const run = (engine: 'auto' | 'event') => simulate(netlist, { random: 100 }, { delays: 'zero', engine });
      expect(run('auto')).toMatchObject({ engine: 'compiled', checksum: run('event').checksum });
      const model = modelOf(netlist);
      folded += Number(packedGroups(model, findColumns(netlist, model)).folds.size > 0);
    }),
    { numRuns },
  );
  expect(folded).toBeGreaterThan(numRuns / 5);
});

test('an issue queue takes under a sixth of an instruction for each gate', async () => {
  const design = await loadDesign('issue-queue', { entries: 32, width: 2 });
  const model = modelOf(design.gates);
  expect(new Stream(design.gates, model, 1).steps).toBeLessThan(logicOf(model) / 6);
});
