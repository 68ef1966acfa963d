import { existsSync, mkdirSync, readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, scratch } from '../support/outside.js';

const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((page) => `docs/${page}`)];
const textOf = (page: string) => readFileSync(join(ROOT, page), 'utf8');

test("the manual's code type-checks against the package and runs", () => {
  const examples = pages.flatMap((page) =>
    [...textOf(page).matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code], index) => ({
      name: `${page.replace(/\W/g, '-')}-${index}`,
      code,
    })),
  );
  const { path, run } = scratch(Object.fromEntries(examples.map(({ name, code }) => [`${name}.mts`, code])));
  mkdirSync(path('node_modules'));
  symlinkSync(ROOT, path('node_modules/gatewright'));
  const compiler = join(ROOT, 'node_modules/typescript/bin/tsc');
  const options = ['--strict', '--module', 'nodenext', '--target', 'es2023'];
  const sources = examples.map(({ name }) => `${name}.mts`);
  expect(run(process.execPath, compiler, ...options, ...sources)).toMatchObject({ status: 0, stdout: '' });
  for (const { name } of examples)
    expect(run(process.execPath, `${name}.mjs`), name).toMatchObject({ status: 0, stderr: '' });
});

test.each(pages)('the links in %s lead to a file, and to a heading in it', (page) => {
  const anchorsIn = (file: string) =>
    [...textOf(file).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].filter(([, target, anchor]) => {
    const file = target ? join(dirname(page), target) : page;
    return !existsSync(join(ROOT, file)) || (anchor !== undefined && !anchorsIn(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
