// Runs loops under QEMU and on our hart, and says where the rows that they leave differ.
import { readFileSync } from 'node:fs';
import type { TestContext } from 'vitest';
import type { EngineOptions } from '../../../core/isa/engine.js';
import { Hart, Outcome } from '../../../core/isa/hart.js';
import { EXECUTE, GuestMemory, READ, WRITE } from '../../../core/isa/memory.js';
import { needPeers, scratch } from '../../support/outside.js';
import { assemble, runQemu } from '../../support/riscv.js';
import { nameOf } from './instructions.js';
import type { Loop } from './loops.js';

const TEXT = 0x100000;
const DATA = 0x4000000;
const [OBJCOPY, NM] = ['riscv64-linux-gnu-objcopy', 'riscv64-linux-gnu-nm'];

export const hex = (value: bigint | number) => `0x${value.toString(16)}`;

function sourceOf(loops: Loop[], dataFile: string, bytes: number) {
  let offset = 0;
  const places = loops.map(
    ({ name, rows }) => `${name}_rows = rows + ${(offset += rows.byteLength) - rows.byteLength}`,
  );
  return [
    '.option norvc; .option norelax; .globl _start',
    `.data; rows: .incbin "${dataFile}"`,
    ...places,
    '.text; _start:',
    ...loops.map(({ text }) => text),
    `li a0, 1; lla a1, rows; li a2, ${bytes}; li a7, 64; ecall; li a0, 0; li a7, 93; ecall`,
  ].join('\n');
}

function differences(loops: Loop[], expected: Buffer, actual: Buffer) {
  const found: string[] = [];
  let offset = 0;
  for (const { title, text, columns, rows } of loops) {
    const [theirs, ours] = [expected, actual].map((all) => all.subarray(offset, offset + rows.byteLength));
    offset += rows.byteLength;
    if (theirs.equals(ours)) continue;
    const at = ours.findIndex((byte, index) => byte !== theirs[index]) >> 3;
    const column = at % columns.length;
    const inputs = columns.flatMap((what, index) =>
      /^(\w+|memory.*)$/.test(what) ? [`${what} = ${hex(rows[at - column + index])}`] : [],
    );
    const [right, wrong] = [theirs, ours].map((bytes) => hex(bytes.readBigUInt64LE(8 * at)));
    const turn = Math.floor(at / columns.length);
    found.push(
      `${title}, turn ${turn}: ${columns[column]} is ${wrong}, not ${right}\nfrom ${inputs.join(', ')}\n${text}`,
    );
  }
  return found.sort((a, b) => a.length - b.length).slice(0, 3);
}

export function againstQemu(context: TestContext, loops: Loop[]) {
  needPeers(context, OBJCOPY, NM);
  const data = Buffer.concat(loops.map(({ rows }) => new Uint8Array(rows.buffer)));
  const { path, run } = scratch({ data });
  const flags = [`-Wl,-Ttext=${hex(TEXT)},-Tdata=${hex(DATA)},--build-id=none`];
  const program = assemble(context, sourceOf(loops, path('data'), data.length), ...flags);
  const { bytes: expected, status, signal } = runQemu(context, program);
  if (status !== 0 || expected.length !== data.length) throw new Error(`QEMU ended with ${signal ?? status}`);
  run(OBJCOPY, '-O', 'binary', '-j', '.text', program, 'text');
  const text = readFileSync(path('text'));
  const symbols = [...run(NM, program).stdout.matchAll(/^(\w+) t (\w+)$/gm)];
  const addresses = new Map(symbols.map(([, address, name]) => [name, parseInt(address, 16)]));
  /** By address, the name of each instruction under test. */
  const tested = new Map(
    loops.flatMap(({ labels }) => [...labels].map(([label, form]) => [addresses.get(label) ?? 0, nameOf(form)])),
  );

  /** `drive` runs the hart until something stops it. */
  function compare(drive: (hart: Hart) => Outcome, options?: EngineOptions) {
    const memory = new GuestMemory();
    memory.map(TEXT, text.length, READ | EXECUTE);
    memory.map(DATA, data.length, READ | WRITE);
    memory.bytes.set(text, TEXT);
    memory.bytes.set(data, DATA);
    const hart = new Hart(memory, options);
    hart.pc = TEXT;
    const outcome = drive(hart);
    const stop = `outcome ${outcome} at ${hex(hart.pc)} (${tested.get(hart.pc) ?? 'not under test'})`;
    const actual = Buffer.from(memory.bytes.buffer, DATA, data.length);
    return {
      retired: hart.retired,
      faults: outcome === Outcome.systemCall ? differences(loops, expected, actual) : [stop],
    };
  }

  const loopHeads = new Set(loops.map(({ name }) => addresses.get(`${name}_turn`) ?? 0));
  return { tested, loopHeads, textEnd: TEXT + text.length, compare };
}
