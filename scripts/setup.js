// Installs and builds whatever is missing or out of date. It must run before any dependency is there.
import { spawnSync } from 'node:child_process';
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function lastChange(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) return 0;
  const inside = stats.isDirectory() ? readdirSync(path).map((name) => lastChange(join(path, name))) : [];
  return Math.max(stats.mtimeMs, ...inside);
}

function run(command) {
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

if (lastChange('node_modules/.package-lock.json') < lastChange('package-lock.json')) {
  run('npm ci --include=dev --no-audit --no-fund');
}
const sources = ['tsconfig.json', ...JSON.parse(readFileSync('tsconfig.json', 'utf8')).include];
if (lastChange('dist/.built') < Math.max(...sources.map(lastChange))) run('npm run --silent build');
