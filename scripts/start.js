// The main job, as the commands that a user would type.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const main = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const queue = ['issue-queue', '-p', 'entries=32', '-p', 'width=4'];

for (const command of [
  ['equiv', ...queue],
  ['timing', ...queue],
  ['generate', ...queue, '--testbench'],
  [
    'run',
    'queens',
    '--gates',
    'issue-queue',
    '--set',
    'issueQueue.entries=32',
    '--max-cycles',
    '100k',
    '--period',
    'auto',
  ],
]) {
  console.log(`\n$ gatewright ${command.join(' ')}`);
  const { status } = spawnSync(process.execPath, [main, ...command], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
