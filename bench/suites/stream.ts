import { join } from 'node:path';
import { type Netlist, loadDesign, toAiger } from '../../index.js';
import { parseAiger } from '../../netlist/formats/aiger.js';
import { type Suite, interleaved, referenceCircuit } from '../harness.js';
import { buildVerilator } from '../verilator.js';
import { ZeroDelayCase } from '../zero-delay.js';

interface Prepared {
  /** How `gatewright simulate` is to read it. */
  readonly args: readonly string[];
  /** What Verilator is given. */
  readonly netlist: Netlist;
  readonly reset?: string;
}

async function reference(...path: string[]): Promise<Prepared> {
  const file = referenceCircuit(...path);
  return { args: [file], netlist: (await loadDesign(file)).gates };
}

/**
 * We run the latches and precharged lines on their three clocks. Verilator is spared those, and gets the next-state
 * function of the same gates, which it evaluates once a cycle.
 */
async function issueQueue(entries: number, width: number): Promise<Prepared> {
  const design = await loadDesign('issue-queue', { entries, width });
  const args = ['issue-queue', '-p', `entries=${entries}`, '-p', `width=${width}`];
  return { args, netlist: parseAiger(Buffer.from(toAiger(design))), reset: design.gates.reset?.name };
}

const CASES = [
  { name: 's38417', prepare: () => reference('iscas89', 's38417.bench') },
  { name: 'b17', prepare: () => reference('itc99', 'b17.bench') },
  { name: 'issue queue, 16 x 4', prepare: () => issueQueue(16, 4) },
  { name: 's35932', prepare: () => reference('iscas89', 's35932.bench'), isSlow: true },
  { name: 'b20', prepare: () => reference('itc99', 'b20.bench'), isSlow: true },
  { name: 'issue queue, 128 x 8', prepare: () => issueQueue(128, 8), isSlow: true },
];

export default {
  title: 'Zero delay, one sequential stream: seconds for each million cycles, stimulus and checksum included',
  peers: ['verilator'],
  async run({ folder, full, wants, report }) {
    for (const [index, { name, prepare, isSlow }] of CASES.entries()) {
      if (!wants(name) || (isSlow && !full)) continue;
      const { args, netlist, reset } = await prepare();
      const each = new ZeroDelayCase(name, args, buildVerilator(netlist, join(folder, String(index)), reset));
      const [ours, seconds] = interleaved(each.measurements());
      report({ work: name, ours, peer: { name: 'Verilator', seconds }, must: 0.5, aim: 1.5 });
      report(each.firstCycle());
    }
  },
} satisfies Suite;
