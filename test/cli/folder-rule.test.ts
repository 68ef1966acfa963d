import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { ROOT } from '../support/outside.js';

test.each([
  ['netlist/formats/new.ts', "export * from '../../rtl/gates.js';", 1],
  ['sim/new.ts', "await import('../analysis/test-bench.js');", 1],
  ['analysis/new.ts', "export * from '../index.js';", 1],
  ['analysis/new.ts', "export * from '../sim/rows.js';", 0],
  ['generators/ram/new.ts', "export * from '../../rtl/index.js';", 0],
])('%s: %s has %i errors', async (filePath, code, errors) => {
  const [result] = await new ESLint({ cwd: ROOT }).lintText(code, { filePath });
  expect(result.errorCount).toBe(errors);
});
