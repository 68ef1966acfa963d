// npm run bench -- [SUITE...] [--only CASE] [--full]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { ROOT, type Row, type Suite } from './harness.js';
import { HEADING, formatRow, isMissed } from './table.js';

const SUITES = join(ROOT, 'bench', 'suites');
const known = readdirSync(SUITES).map((file) => basename(file, '.ts'));
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { full: { type: 'boolean', default: false }, only: { type: 'string', multiple: true } },
});

async function runSuite(name: string): Promise<Row[]> {
  if (!known.includes(name)) throw new Error(`there is no such suite. Known: ${known.join(', ')}`);
  const { default: suite } = (await import(join(SUITES, `${name}.ts`))) as { default: Suite };
  const missing = suite.peers.filter((peer) => spawnSync('sh', ['-c', 'command -v "$0"', peer]).status !== 0);
  if (missing.length > 0) throw new Error(`it needs ${missing.join(' and ')}; .ci/run installs the peers`);
  console.log(`\n${suite.title}\n${HEADING}`);
  const rows: Row[] = [];
  const folder = mkdtempSync(join(tmpdir(), 'gatewright-'));
  try {
    await suite.run({
      folder,
      full: values.full,
      wants: (each) => values.only?.some((part) => each.includes(part)) ?? true,
      report: (row) => console.log(formatRow(rows[rows.push(row) - 1])),
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  return rows;
}

console.log(`Node ${process.version} on ${cpus().length} x ${cpus()[0]?.model}`);
for (const name of positionals.length > 0 ? positionals : known) {
  try {
    if ((await runSuite(name)).some(isMissed)) process.exitCode = 1;
  } catch (error) {
    console.error(`${name}: ${(error as Error).message}`);
    process.exitCode = 1;
  }
}
