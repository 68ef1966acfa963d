// The main job, as the three commands that a user would type.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const main = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const queue = ['issue-queue', '-p', 'entries=32', '-p', 'width=4'];

for (const command of [
  ['equiv', ...queue],
  ['timing', ...queue],
  ['generate', ...queue, '--testbench'],
]) {
  console.log(`\n$ gatewright ${command.join(' ')}`);
  const { status } = spawnSync(process.execPath, [main, ...command], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
