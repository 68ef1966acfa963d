import { test } from 'vitest';
import { needPeers, sharedFile } from '../support/outside.js';
import { expectEdgesAsIcarus } from '../support/waveforms.js';

test.for(['c1355', 'c2670', 'c6288', 'c7552'])(
  'every output edge of %s is at the time that Icarus gives',
  (name, context) => {
    needPeers(context, 'iverilog');
    return expectEdgesAsIcarus(sharedFile(context, 'circuits', 'iscas85', `${name}.bench`), 200);
  },
);
