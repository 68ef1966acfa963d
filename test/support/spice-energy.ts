import { dirname } from 'node:path';
import { type TestContext, expect } from 'vitest';
import { runNgspice } from '../../analysis/spice/ngspice.js';
import { spiceBench } from '../../analysis/spice/test-bench.js';
import { range } from '../../netlist/collections.js';
import type { Netlist } from '../../netlist/netlist.js';
import type { Design } from '../../netlist/unit.js';
import { bit, circuit, nor, phase, precharged, pullDown, sense } from '../../rtl/index.js';
import { needPeers, sharedFile } from './outside.js';

export function modelCard(context: TestContext) {
  needPeers(context, 'ngspice');
  return sharedFile(context, 'tech', 'ptm-32nm-hp.pm');
}

/** The fJ a cycle that we and ngspice give for one bench, whose outputs must all be right. */
export async function energyAgainstNgspice(context: TestContext, design: Design | Netlist, cycles: number, seed = 1) {
  const card = modelCard(context);
  const { deck, energy } = await spiceBench(design, { delays: '32nm-raw', card, cycles, seed });
  const measured = await runNgspice(deck, card, dirname(card));
  expect(range(cycles).map((cycle) => measured(`wrong${cycle}`))).toEqual(range(cycles).map(() => 0));
  const theirs = (measured('energy') * 1e15) / cycles;
  return { ours: energy.total, theirs, percent: 100 * (energy.total / theirs - 1) };
}

/** Footless domino buffers in a row, which precharge in the first half of the cycle. */
export function dominoChain(length: number, stackWidth: number, prechargeWidth: number) {
  return circuit('chain', { a: bit() }, ({ a }) => {
    const precharge = phase('precharge', 0, 1 / 2);
    const y = range(length).reduce(
      (input) => {
        const node = precharged(precharge, { drive: prechargeWidth });
        pullDown(node, [input, input], { drive: stackWidth });
        return sense(node);
      },
      nor(a, precharge),
    );
    return { y };
  });
}
