import { expect, test } from 'vitest';
import { REAL_PROGRAMS, realPrograms } from '../../bench/programs.js';
import { ending, runGuest } from '../core/linux/support.js';
import { needPeers } from '../support/outside.js';
import { runQemu } from '../support/riscv.js';

test.for(REAL_PROGRAMS)('%s passes its own checks and prints what it does under QEMU', (name, context) => {
  needPeers(context, 'riscv64-linux-gnu-gcc', 'riscv64-linux-gnu-g++', 'apt-get');
  const [{ file }] = realPrograms(1, [name]);
  const ours = runGuest(file);
  expect(ours).toMatchObject({ exitCode: 0, warnings: [] });
  expect(ending(ours)).toEqual(ending(runQemu(context, file)));
});
