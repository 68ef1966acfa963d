import { mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { type TestContext, expect, test } from 'vitest';
import { Folders } from '../../../core/linux/files/folders.js';
import type { ProcessOptions } from '../../../core/linux/options.js';
import { GuestProcess } from '../../../core/linux/process.js';
import { Warnings } from '../../../core/linux/warnings.js';
import { needPeers, scratch } from '../../support/outside.js';
import { programBuilder, runGuest, treeOf } from './support.js';

const build = programBuilder();

function makeTree() {
  const { folder, path, write, run } = scratch();
  for (const name of ['work/out', 'work/sub', 'work-too', 'data/deep', 'my data'])
    mkdirSync(path(name), { recursive: true });
  for (const name of ['work/own', 'work/out/old', 'work-too/file', 'data/file', 'data/deep/file', 'top'])
    write(name, name);
  const links = { 'work/away': '../data', 'work/out/up': '../own', 'work/out/unmade': '../../data/new', door: 'work' };
  for (const [name, target] of Object.entries({ ...links, 'work/absolute': path('data/file') }))
    symlinkSync(target, path(name));
  return { root: realpathSync(folder), run };
}

function probe(context: TestContext, root: string, commands: string, options: ProcessOptions = {}) {
  const args = commands.replaceAll('ROOT', root).split(' ');
  return runGuest(build(context, 'probe.c'), { args, cwd: join(root, 'work'), ...options });
}

test.for([
  ['read ../data/file', '--read ROOT/data'],
  ['read ROOT/data/file', '--read ROOT/data'],
  ['read sub/../../top', '--read ROOT'],
  ['read /working-folder/../top', '--read ROOT'],
  ['read ../work-too/file', '--read ROOT/work-too'],
  ['read away/file', '--read ROOT/data'],
  ['read absolute', '--read ROOT/data'],
  ['stat ../data/file', '--read ROOT/data'],
  ['list ..', '--read ROOT'],
  ['chdir away', '--read ROOT/data'],
  ['write new', '--write .'],
  ['write own', '--write .'],
  ['write sub/new', '--write sub'],
  ['write out/../own', '--write .'],
  ['write out/up', '--write .'],
  ['write out/unmade', '--write ROOT/data'],
  ['flags 01000 own', '--write .'],
  ['flags 0100 new', '--write .'],
  ['truncate own', '--write .'],
  ['chmod out/up', '--write .'],
  ['fchmod own', '--write .'],
  ['remove own', '--write .'],
  ['mkdir ../data/new', '--write ROOT/data'],
  ['rename own out/taken', '--write .'],
  ['rename out/old sub/put', '--write sub'],
  ['link own out/twin', '--write .'],
  ['symlink own sub/link', '--write sub'],
])('%s is refused and changes nothing, and the warning’s %s allows it', ([command, advice], context) => {
  const { root } = makeTree();
  const before = treeOf(root);
  const [flag, folder] = advice.replace('ROOT', root).split(' ');
  const refused = probe(context, root, `${command} ${command}`, { write: ['out'] });
  expect(refused.lines).toEqual(['EACCES', 'EACCES']);
  expect(refused.warnings.map((warning) => warning.split('To allow it, add ')[1])).toEqual([`${flag} ${folder}`]);
  expect(treeOf(root)).toEqual(before);
  const allowed = probe(context, root, command, flag === '--read' ? { read: [folder] } : { write: ['out', folder] });
  expect(allowed).toMatchObject({ stdout: expect.stringMatching(/\b0\n$/), warnings: [] });
});

test('a warning names the path, and quotes a folder for the shell', (context) => {
  const { root } = makeTree();
  const { warnings } = runGuest(build(context, 'probe.c'), {
    args: ['write', '../my data/x'],
    cwd: join(root, 'work'),
  });
  expect(warnings).toEqual([
    `the program was not allowed to write '../my data/x'. To allow it, add --write '${root}/my data'`,
  ]);
});

test('whether a file outside exists does not show', (context) => {
  const commands =
    'stat ../data/file stat ../data/none read ../data/../work/own read ../none/../work/own mkdir ../data';
  expect(probe(context, makeTree().root, commands).lines).toEqual(Array(5).fill('EACCES'));
});

test('links that the program makes lead no further, even in place of a folder that it holds open', (context) => {
  const commands = 'mkdir out/d open out/d remove out/d symlink ../../data out/d read out/d/file at 3 file entries 3';
  const { lines } = probe(context, makeTree().root, commands, { write: ['out'] });
  expect(lines).toEqual(['0', '3', '0', '0', 'EACCES', 'EACCES', 'EACCES']);
});

test('a named folder cannot be removed or renamed', (context) => {
  const { root } = makeTree();
  expect(probe(context, root, 'remove sub', { write: ['sub'] }).lines).toEqual(['EACCES']);
  expect(probe(context, root, 'rename sub moved', { read: ['sub'], write: ['.'] }).lines).toEqual(['EBUSY']);
});

test.for([
  [[], 'own', 'work/own'],
  [[], 'ROOT/work/own', 'work/own'],
  [['../data'], '../data/file', 'data/file'],
  [['../data/deep'], '../data/deep/file', 'data/deep/file'],
  [['..'], '../top', 'top'],
  [['..', 'ROOT/data'], 'ROOT/data/file', 'data/file'],
  [['ROOT/data'], 'ROOT/data/deep/file', 'data/deep/file'],
  [['ROOT/door'], 'ROOT/door/own', 'work/own'],
  [['away'], 'away/file', 'data/file'],
] as const)('with --read %j, %s opens as it is and through realpath', ([read, path, text], context) => {
  const { root } = makeTree();
  const ours = probe(context, root, `read ${path} real ${path}`, {
    read: read.map((each) => each.replace('ROOT', root)),
  });
  expect(ours).toMatchObject({ lines: [`${text} 0`, `${text} 0`], warnings: [] });
});

test('a pipe in a folder is refused, not waited for', (context) => {
  needPeers(context, 'mkfifo');
  const { root, run } = makeTree();
  run('mkfifo', 'work/pipe');
  const warnings = ["the program was not allowed to open 'pipe': it is a device, a pipe or a socket"];
  expect(probe(context, root, 'read pipe')).toMatchObject({ lines: ['EACCES'], warnings });
});

test('any path that is allowed leads where the host says, and that is inside', () => {
  const { root } = makeTree();
  const folders = new Folders({ cwd: join(root, 'work'), write: ['out'] }, new Warnings());
  const steps = fc.constantFrom(
    '..',
    '..',
    '.',
    '',
    'work',
    'out',
    'out',
    'sub',
    'own',
    'old',
    'away',
    'up',
    'data',
    'door',
  );
  let allowed = 0;
  const property = fc.property(
    fc.array(steps, { maxLength: 5 }),
    fc.constantFrom('read', 'write'),
    (parts, purpose) => {
      const path = ['.', ...parts].join('/');
      let place;
      try {
        place = folders.find(path, purpose);
      } catch (error) {
        expect(['EACCES', 'ENOENT', 'ENOTDIR']).toContain((error as NodeJS.ErrnoException).code);
        return;
      }
      allowed++;
      if (place.stats) expect(place.path).toBe(realpathSync.native(`${root}/work/${path}`));
      expect(`${place.path}/`.startsWith(purpose === 'write' ? `${root}/work/out/` : `${root}/work/`)).toBe(true);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 1500 });
  expect(allowed).toBeGreaterThan(200);
});

test.each([
  [{ read: ['none'] }, 'none: cannot let the program read it: no such file or folder'],
  [{ write: ['own'] }, 'own: cannot let the program write in it: it is a file. Name its folder'],
  [{ write: [''] }, '--write needs the name of a folder'],
])('%j is refused', (options, message) => {
  expect(() => new GuestProcess('queens', { cwd: join(makeTree().root, 'work'), ...options })).toThrow(message);
});
