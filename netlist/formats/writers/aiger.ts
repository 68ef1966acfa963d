import { range } from '../../collections.js';
import { ONE, ZERO } from '../../logic.js';
import { netName } from '../../names.js';
import type { Netlist } from '../../netlist.js';
import { type Design, describeDesign, designOf } from '../../unit.js';
import { closedCycle } from './closed-cycle.js';
import { SafeNames, claimPortNames } from './safe-names.js';

export interface AigerOptions {
  /** Write the ASCII form, `.aag`, instead of the binary one. */
  readonly ascii?: boolean;
}

/** Each gate as the two steps down from its own literal, seven bits to a byte. */
function packed(ands: readonly (readonly number[])[]): Uint8Array {
  const bytes: number[] = [];
  for (const [gate, high, low] of ands) {
    for (let step of [gate - high, high - low]) {
      for (; step >= 128; step >>= 7) bytes.push(128 | (step & 127));
      bytes.push(step);
    }
  }
  return Uint8Array.from(bytes);
}

const textOf = (lines: readonly (string | number)[]): Buffer => Buffer.from(lines.map((line) => `${line}\n`).join(''));

/** The function of one cycle as AIGER 1.9, with a symbol for every input, latch and output. */
export function toAiger(source: Design | Netlist, { ascii = false }: AigerOptions = {}): Uint8Array {
  const design = designOf(source);
  const { aig, inputs, outputs, state } = closedCycle(design.gates);
  const ands = range(aig.size)
    .filter((node) => aig.isAnd(node))
    .map((node) => [2 * node, aig.right[node], aig.left[node]]);
  const latches = state.map(({ current, next, init }) =>
    [...(ascii ? [current] : []), next, ...(init === ZERO ? [] : [init === ONE ? ONE : current])].join(' '),
  );
  const names = new SafeNames(/\s/g);
  const ports = claimPortNames(design.gates, names);
  const stored = names.claimAll(state.map(({ net }) => netName(design.gates, net)));
  const symbols = Object.entries({ i: ports.inputs, l: stored, o: ports.outputs }).flatMap(([kind, all]) =>
    all.map((name, index) => `${kind}${index} ${name}`),
  );
  const header = [ascii ? 'aag' : 'aig', aig.size - 1, inputs.length, state.length, outputs.length, ands.length];
  return Buffer.concat([
    textOf([header.join(' '), ...(ascii ? inputs : []), ...latches, ...outputs]),
    ascii ? textOf(ands.map((literals) => literals.join(' '))) : packed(ands),
    textOf([...symbols, 'c', describeDesign(design)]),
  ]);
}
