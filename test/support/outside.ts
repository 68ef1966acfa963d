// Peer tools and reference circuits. Without them a test skips, except in CI, where it fails.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type TestContext, onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

function need({ skip }: TestContext, isThere: boolean, what: string) {
  if (isThere) return;
  if (process.env.CI) throw new Error(`${what} is missing`);
  skip(`${what} is missing`);
}

export function needPeers(context: TestContext, ...tools: string[]) {
  for (const tool of tools) need(context, spawnSync('sh', ['-c', `command -v ${tool}`]).status === 0, tool);
}

/** A path in the reference data, which is kept beside the checkout or where GATEWRIGHT_SHARED says. */
export function sharedFile(context: TestContext, ...path: string[]) {
  const file = join(process.env.GATEWRIGHT_SHARED ?? join(ROOT, '..', 'shared'), ...path);
  need(context, existsSync(file), `reference data ${join(...path)}`);
  return file;
}

export function csvRows(file: string) {
  const [header, ...rows] = readFileSync(file, 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return rows.map((row) => Object.fromEntries(header.map((name, column) => [name, row[column]])));
}

/** A folder that lasts for one test, with a way to run programs in it. */
export function scratch(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'gatewright-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name: string) => join(folder, name);
  const write = (name: string, content: string | Uint8Array) => writeFileSync(path(name), content);
  const read = (name: string) => readFileSync(path(name), 'utf8');
  const run = (command: string, ...args: string[]) => {
    const { status, stdout, stderr } = spawnSync(command, args, { cwd: folder, encoding: 'utf8', maxBuffer: 1 << 28 });
    return { status, stdout, stderr };
  };
  const gatewright = (...args: string[]) => run(process.execPath, join(ROOT, 'dist/cli/main.js'), ...args);
  for (const [name, content] of Object.entries(files)) write(name, content);
  return { folder, path, write, read, run, gatewright };
}
