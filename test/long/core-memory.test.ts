import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { start } from '../core/pipeline/support.js';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

function bytesInUse() {
  collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

test.for([
  ['without a trace', undefined, 3e6],
  ['with a trace', () => undefined, 3e5],
] as const)('memory does not grow with the run, %s', ([, trace, instructions]) => {
  const { core } = start('sort', {}, 'default', { trace });
  core.run({ instructions: 3e5 });
  const before = bytesInUse();
  core.run({ instructions });
  expect(bytesInUse() - before).toBeLessThan(1e6);
  expect(core.statistics().instructions).toBe(3e5 + instructions);
});
