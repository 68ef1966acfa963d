import { expect, test } from 'vitest';
import { PROCESS_32NM } from '../../netlist/technology/built-in.js';
import { fitCalibration } from '../../studies/calibration.js';
import { PUBLISHED_QUEUES, type PublishedQueue } from '../../studies/published/issue-queue-delay.js';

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
