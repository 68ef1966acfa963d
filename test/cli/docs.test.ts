import { mkdirSync, readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, scratch } from '../support/outside.js';

const examples = readdirSync(join(ROOT, 'docs')).flatMap((page) =>
  [...readFileSync(join(ROOT, 'docs', page), 'utf8').matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code]) => ({
    page,
    code,
  })),
);

test.each(examples)('the code in $page type-checks against the package and runs', ({ code }) => {
  const { path, run } = scratch({ 'example.mts': code });
  mkdirSync(path('node_modules'));
  symlinkSync(ROOT, path('node_modules/gatewright'));
  const compiler = join(ROOT, 'node_modules/typescript/bin/tsc');
  const options = ['--strict', '--module', 'nodenext', '--target', 'es2023'];
  expect(run(process.execPath, compiler, ...options, 'example.mts')).toMatchObject({ status: 0, stdout: '' });
  expect(run(process.execPath, 'example.mjs')).toMatchObject({ status: 0, stderr: '' });
});
