import { expect, test } from 'vitest';
import { queueInGates, queueParameters } from '../../../core/gates/issue-queue.js';
import type { GateMismatch } from '../../../core/gates/mismatch.js';
import { type Design, type Netlist, loadDesign, simulate, toVerilog } from '../../../index.js';
import { designOf } from '../../../netlist/unit.js';
import { cellsDriving, groundPin } from '../../support/faults.js';
import { scratch } from '../../support/outside.js';
import { wavesOf } from '../../support/waveforms.js';
import { mismatchOf, runOn, smallCore, vcdOf, vectorSink } from './support.js';

const config = smallCore(8, 2);
const sound = await loadDesign('issue-queue', queueParameters(config));
const broken = (net: RegExp, cell: RegExp, pin = 0) => groundPin(sound, cellsDriving(sound.gates, net, cell)[0], pin);

/** The dump must end on the very value that stopped the run. */
function expectDumpToShow(mismatch: GateMismatch) {
  const waves = wavesOf(vcdOf(mismatch));
  const last = (name: string) => waves.get(name)?.at(-1)?.[1] as string;
  expect(parseInt(last('cycle'), 2)).toBe(mismatch.cycle);
  if (/^0b/.test(mismatch.actual)) expect(`0b${last(mismatch.signal)}`).toBe(mismatch.actual);
  else expect(parseInt(last(mismatch.signal), 2)).toBe(Number(mismatch.actual));
  return waves;
}

test.each([
  ['a comparator that misses a bit', broken(/entry5\.matchA\[0]/, /stack/), /^grant/],
  ['a ready latch that is never set', broken(/wokenB_3/, /sr_latch/), /^grant/],
  ['an adder of select', broken(/^select\.level2\.adder3\.node/, /stack/), /^(grant|issuedValid)/],
  ['a cell of the tag RAM', broken(/dst_6\[2]/, /sram/, 1), /^issuedTag/],
  ['a cell of the payload RAM', broken(/payload_7\[0]/, /sram/, 1), /^issuedPayload/],
  ['a flush that leaves its entry', broken(/^flush\.or/, /^or3/), /^(allocated|grant)/],
  ['a flush that lets its entry issue', broken(/^flush\.not/, /^not/), /^grant/],
])('%s is caught', async (_fault, design, signal) => {
  const mismatch = await mismatchOf(config, { design });
  const { cycle, actual, expected } = mismatch;
  expect(mismatch.signal).toMatch(signal);
  expect(actual).not.toBe(expected);
  expect(mismatch.message).toBe(
    `mismatch in cycle ${cycle}: ${mismatch.signal} is ${actual} in the gates of issue-queue, and should be ${expected}`,
  );
  expect(expectDumpToShow(mismatch).get('wakeup.entry0.matchA')?.length).toBeGreaterThan(2);
});

test('the vectors of a failed run end with the cycle that tells the two designs apart', async () => {
  const [design, sink] = [broken(/dst_6\[2]/, /sram/, 1), vectorSink()];
  const { cycle, signal, expected, actual } = await mismatchOf(config, { design, onVectors: sink.onVectors });
  const vectors = sink.vectors(design);
  const lastOutput = (each: Design) => {
    let last;
    simulate(each, { vectors }, { delays: 'zero', onCycle: (outputs) => (last = outputs[signal]) });
    return last;
  };
  expect(vectors.length).toBe(cycle + 1);
  expect([lastOutput(sound), lastOutput(design)]).toEqual([Number(expected), Number(actual)]);
});

test('a design with flip-flops alone runs too, and its dump goes on from a saved state', async () => {
  const plain = designOf(sound.behaviour as Netlist);
  const gates = await queueInGates(config, { design: plain });
  expect(runOn('compress', config, 3000, gates)).toEqual(runOn('compress', config, 3000));

  const [cell] = cellsDriving(plain.gates, /^payload_7\[3]/, /./);
  const mismatch = await mismatchOf(config, { design: groundPin(plain, cell) });
  expect(mismatch.signal).toMatch(/^issuedPayload/);
  expect(parseInt(expectDumpToShow(mismatch).get('cycle')?.[0][1] as string, 2)).toBeGreaterThan(0);
});

async function editedExport(pattern: RegExp, replacement: string) {
  const text = toVerilog(sound);
  expect(text).toMatch(pattern);
  return loadDesign(scratch({ 'queue.v': text.replace(pattern, replacement) }).path('queue.v'));
}

test('an export runs in place of the unit, even with another port order, a spare output and unknown storage', async () => {
  const reordered = await editedExport(
    /( {2}input valid0,\n)([^]*?)( {2}output accepted0,\n)/,
    '$2$1output spare,\n$3',
  );
  const unknown = await editedExport(/(reg (?:tag|dst|payload)\w+) = 1'b0/g, '$1');
  for (const design of [reordered, unknown]) {
    const gates = await queueInGates(config, { design });
    expect(runOn('compress', config, 3000, gates)).toEqual(runOn('compress', config, 3000));
    expect(gates.result()).toMatchObject({ design: 'issue_queue', engine: 'compiled', checkedCycles: 3000 });
  }
});

test('a fault that is edited into an export is caught, and so is an x', async () => {
  const cell = /buf( #\S+ \S+)? \((payload_7\[0]), \w+\);/;
  const inverted = await mismatchOf(config, { design: await editedExport(cell, "not ($2, 1'b0);") });
  expect(inverted.signal).toMatch(/^issuedPayload/);
  expect(Number(inverted.actual)).toBe(Number(inverted.expected) + 1);
  expectDumpToShow(inverted);

  const floating = await mismatchOf(config, { design: await editedExport(cell, '') });
  expect(floating.actual).toMatch(/^0b[01]+x$/);
  expectDumpToShow(floating);
});

test('a timed run catches a fault, and a period that is too short', async () => {
  const design = broken(/wokenB_3/, /sr_latch/);
  const timed = await mismatchOf(config, { design, timed: true, delays: 'unit' });
  expect(timed.message).toBe((await mismatchOf(config, { design })).message);
  expectDumpToShow(timed);
  expectDumpToShow(await mismatchOf(config, { design: sound, timed: true, delays: 'unit', period: 16 }));
});
