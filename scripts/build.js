// Compiles the sources into a clean dist/, so that a deleted file leaves nothing behind. `--if-stale` skips a build
// that is up to date.
import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { lastChange } from './last-change.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const sources = ['tsconfig.json', 'scripts', ...JSON.parse(readFileSync('tsconfig.json', 'utf8')).include];
if (process.argv.includes('--if-stale') && lastChange('dist/.built') > Math.max(...sources.map(lastChange)))
  process.exit(0);

const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
rmSync('dist', { recursive: true, force: true });
const { status } = spawnSync(process.execPath, [compiler], { stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);
await (await import('./bundle.js')).bundleCli();
chmodSync('dist/cli/main.js', 0o755);
writeFileSync('dist/.built', '');
