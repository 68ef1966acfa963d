import { expect, test } from 'vitest';
import { analyseTiming } from '../../index.js';
import { PROCESS_32NM } from '../../netlist/technology/built-in.js';
import { fitCalibration } from '../../studies/calibration.js';
import { type LoopPart, PUBLISHED_QUEUES, type PublishedQueue } from '../../studies/published/issue-queue-delay.js';
import { unit } from '../support/units.js';

const slower = (queue: PublishedQueue): PublishedQueue => ({
  ...queue,
  bankSize: 4,
  total: 2 * queue.total,
  parts: { ...queue.parts, wakeup: 2 * queue.parts.wakeup, select: 3 * queue.parts.select },
  turningPoint: { A: 5, B: 5 },
});
const changing = (width: number, queues = PUBLISHED_QUEUES) =>
  queues.map((queue) => (queue.width === width ? slower(queue) : queue));

test('the built-in six constants are the fit, whatever the 8-wide rows say', () => {
  expect(Object.keys(PROCESS_32NM.calibration)).toHaveLength(6);
  expect(fitCalibration(PROCESS_32NM, changing(8))).toEqual(PROCESS_32NM.calibration);
});

test('the fit follows the 4-wide rows alone', () => {
  const small = PUBLISHED_QUEUES.filter(({ entries }) => entries <= 16);
  const usual = fitCalibration(PROCESS_32NM, small);
  expect(fitCalibration(PROCESS_32NM, changing(8, small))).toEqual(usual);
  expect(fitCalibration(PROCESS_32NM, changing(4, small))).not.toEqual(usual);
});

test('the 8-wide totals are within 7 percent on average and 12 at worst, and all but two parts within 25', async () => {
  const percentOff = (ours: number, published: number) => 100 * Math.abs(ours / published - 1);
  const [errors, farParts]: [number[], string[]] = [[], []];
  for (const { width, entries, bankSize, total, parts } of PUBLISHED_QUEUES.filter(({ width }) => width === 8)) {
    const timing = await analyseTiming(unit('issue-queue', { width, entries, bankSize }), { group: 'loop' });
    errors.push(Math.max(percentOff(timing.true, total), percentOff(timing.upperBound, total)));
    for (const { name, delay } of timing.blocks)
      if (percentOff(delay, parts[name as LoopPart]) > 25) farParts.push(`${name} at ${entries}`);
  }
  expect(errors.reduce((sum, error) => sum + error) / errors.length).toBeLessThan(7);
  expect(Math.max(...errors)).toBeLessThan(12);
  // There our loop turns in the last bank, and the paper's in the first.
  expect(farParts.sort()).toEqual(['select at 64', 'tag_ram at 64']);
});
