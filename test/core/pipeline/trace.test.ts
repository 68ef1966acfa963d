import { expect, test } from 'vitest';
import type { Settings } from '../../../core/config/load.js';
import { compile } from '../../support/riscv.js';
import { MEDLEY } from './medley.js';
import { IDEAL_FETCH, kernel, start } from './support.js';

const MOST = 7000;

function traced(program: string, settings: Settings, slice = MOST) {
  const pieces: string[] = [];
  const { core } = start(program, settings, 'default', { trace: (text) => pieces.push(text) });
  for (let done = 0; done < MOST; done += slice) core.run({ instructions: slice });
  return { pieces, text: pieces.join(''), statistics: core.statistics() };
}

/** Reads a Kanata log, holding it to the format's rules. */
function parse(text: string) {
  const [header, origin, ...lines] = text.trimEnd().split('\n');
  expect([header, origin]).toEqual(['Kanata\t0004', 'C=\t0']);
  const ops: { label: string; stages: string[]; producers: number[]; ending?: string }[] = [];
  let [cycle, retired] = [0, 0];
  for (const line of lines) {
    const [command, first, second, third, ...rest] = line.split('\t');
    const op = ops[Number(first)];
    if (command === 'C' && Number(first) > 0) cycle += Number(first);
    else if (command === 'I' && Number(first) === ops.length) ops.push({ label: '', stages: [], producers: [] });
    else if (!op || op.ending || third === undefined || rest.length > 0) throw new Error(`out of place: ${line}`);
    else if (command === 'L') op.label += second === '0' ? third : '';
    else if (command === 'S') op.stages.push(`${third}@${cycle}`);
    else if (command === 'W' && Number(second) < Number(first)) op.producers.push(Number(second));
    else if (command === 'R' && third === '1') op.ending = `flushed@${cycle}`;
    else if (command === 'R' && Number(second) === retired++) op.ending = `retired@${cycle}`;
    else throw new Error(`not understood: ${line}`);
  }
  return { ops, cycle };
}

test('the trace shows each stage in its cycle, and who woke whom', (context) => {
  const program = kernel(context, 'mul a0, a1, zero\nadd a0, a0, a0\nbnez a0, 1f\nj 2f\n1: li a0, 5\nebreak\n2:');
  const { ops } = parse(traced(program, { ...IDEAL_FETCH, 'predictor.kind': 'gshare' }).text);
  expect(ops.slice(0, 5).map(({ stages, ending, producers }) => [[...stages, ending].join(' '), producers])).toEqual([
    ['F@0 Iq@9 X@10 Cm@13 retired@14', []],
    ['F@0 Iq@9 X@13 Cm@14 retired@15', [0]],
    ['F@0 Iq@9 X@14 Cm@15 retired@16', [1]],
    ['F@3 Iq@12 X@13 Cm@14 flushed@15', []],
    ['F@15 Iq@24 X@25 Cm@26 retired@27', []],
  ]);
  expect(ops[0].label).toMatch(/^1[0-9a-f]{4}: mul a0, ?a1, ?zero$/);
});

test('a run is traced in bounded pieces, agrees with its statistics, and is no different for it', (context) => {
  const program = compile(context, MEDLEY);
  const { pieces, text, statistics } = traced(program, {});
  const { ops, cycle } = parse(text);
  const ended = (how: string) => ops.filter(({ ending }) => ending?.startsWith(how)).length;
  const { instructions, wrongPathInstructions, cycles } = statistics;
  expect([ended('retired'), ended('flushed'), cycle + 1]).toEqual([instructions, wrongPathInstructions, cycles]);
  expect(Math.max(...pieces.map(({ length }) => length))).toBeLessThan(70_000);

  expect(traced(program, {}, 7).text === text).toBe(true);
  const { core } = start(program);
  core.run({ instructions: MOST });
  expect(core.statistics()).toEqual(statistics);
});
