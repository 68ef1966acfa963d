import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect } from 'vitest';
import {
  type Design,
  InputError,
  type Netlist,
  Simulator,
  checkEquivalence,
  loadDesign,
  simulate,
} from '../../../index.js';
import { scratch } from '../../support/outside.js';

/** For a circuit with inputs `a` and `b` and output `sum`, fed a bit a cycle. */
export function serialSum(design: Design | Netlist, a: number, b: number) {
  const sim = new Simulator(design);
  let sum = 0;
  for (let bit = 0; bit < 8; bit++)
    sum += Number(sim.step({ a: (a >> bit) & 1, b: (b >> bit) & 1 }).read('sum')) << bit;
  return sum;
}

export async function expectSame(first: Design | Netlist, second: Design | Netlist) {
  expect(await checkEquivalence(first, second)).toMatchObject({ verdict: 'equivalent', method: 'proof' });
}

export async function expectReadAsSaved(name: string, text: string) {
  const checksumOf = async (file: string, content: string | Uint8Array) =>
    simulate(await loadDesign(scratch({ [file]: content }).path(file)), { random: 64 }).checksum;
  const clean = await checksumOf(name, text);
  const saved: [string, string | Uint8Array][] = [
    [name.toUpperCase(), `\uFEFF${text.replaceAll('\n', '\r\n')}`],
    [name, text.replaceAll('\n', '\r').trimEnd()],
    [name, text.replaceAll('\n', ' \n\n')],
    [name, Buffer.from(`\uFEFF${text}`, 'utf16le')],
    [name, Buffer.from(text, 'utf16le').swap16()],
    [`${name}.gz`, gzipSync(text)],
  ];
  for (const [file, content] of saved) expect(await checksumOf(file, content)).toBe(clean);
}

/** Edits a sample at random. `parse` must name the file `damaged`. */
export function expectOnlyLocatedErrors(
  sample: Uint8Array | string,
  pieces: string[],
  parse: (bytes: Buffer) => Netlist,
  runs = 2000,
) {
  const original = Buffer.from(sample).toString('latin1');
  const words = original.split(/[\s,]+/);
  const added = fc.constantFrom('', '\n', ' ', '\0', '\xff', '0', '1', '99999999999', ...pieces, ...words);
  const edit = fc.tuple(fc.noBias(fc.nat(original.length)), fc.oneof(fc.nat(2), fc.nat(40)), added);
  const outcomes = new Set<string>();
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      const text = edits.reduce((all, [at, cut, piece]) => all.slice(0, at) + piece + all.slice(at + cut), original);
      let netlist: Netlist;
      try {
        netlist = parse(Buffer.from(text, 'latin1'));
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect((error as Error).message).toMatch(/^damaged(:\d+)?: /);
        outcomes.add('refused');
        return;
      }
      outcomes.add('read');
      const nets = [...netlist.pinNet, ...netlist.cellOutput, ...netlist.outputs.flatMap((port) => port.nets)];
      expect(nets.filter((net) => !(net >= 0 && net < netlist.netCount))).toEqual([]);
    }),
    { numRuns: runs },
  );
  expect(outcomes).toEqual(new Set(['read', 'refused']));
}
