// Installs and builds whatever is missing or out of date. It must run before any dependency is there.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { lastChange } from './last-change.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function run(command) {
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

if (lastChange('node_modules/.package-lock.json') < lastChange('package-lock.json')) {
  run('npm ci --include=dev --no-audit --no-fund');
}
run('npm run --silent prepare');
