import { type TestContext, describe, expect, test } from 'vitest';
import { decode } from '../../../core/isa/decode.js';
import { type Hart, Outcome } from '../../../core/isa/hart.js';
import { Kind } from '../../../core/isa/instruction.js';
import { EXECUTE, PAGE, READ, WRITE } from '../../../core/isa/memory.js';
import { DATA, TEXT, assemble, load, newHart, stateOf, stepThrough } from './support.js';

const [A0, A1, A2] = [10, 11, 12];
const ALL = READ | WRITE | EXECUTE;
/** `addi a0, a0, step` */
const addition = (step: number) => 0x50513 | (step << 20);

/** Regions are made between slices, so short runs get there sooner. */
function runInSlices(hart: Hart, most: number) {
  const end = hart.retired + most;
  let outcome: number = Outcome.done;
  while (outcome === Outcome.done && hart.retired < end) outcome = hart.run(Math.min(1000, end - hart.retired));
  return outcome;
}

describe.each([
  ['stepped', stepThrough],
  ['translated', runInSlices],
])('%s', (way, go) => {
  const shared = newHart({ hot: 0 });
  function start(context: TestContext, source: string, access?: number) {
    shared.memory.unmap(0, 8 << 20);
    for (const index of [A0, A1, A2]) shared.setRegister(index, 0n);
    shared.retired = 0;
    return load(shared, assemble(context, source), access);
  }

  test.for([
    ['ld a0, 0(a1)', DATA - 1, Outcome.badLoad],
    ['ld a0, 0(a1)', DATA + 3 * PAGE - 7, Outcome.badLoad],
    ['lb a0, 0(a1)', 2 ** 32 + DATA, Outcome.badLoad],
    ['lw a0, 0(a1)', 2 ** 31 - 4, Outcome.badLoad],
    ['fld fa0, 0(a1)', -8, Outcome.badLoad],
    ['sw a1, 0(a1)', DATA + 2 * PAGE - 3, Outcome.badStore],
    ['sb a1, 0(a1)', TEXT, Outcome.badStore],
    ['amoadd.d a0, a1, (a1)', DATA + 2 * PAGE, Outcome.badStore],
    ['amoadd.d a0, a1, (a1)', DATA + 4, Outcome.misaligned],
    ['lr.w a0, (a1)', DATA + 2, Outcome.misaligned],
  ] as const)('%s at %d faults, and changes nothing', ([access, address, outcome], context) => {
    const hart = start(context, `1: addi a2, a2, 1; ${access}; j 1b`);
    hart.setRegister(A1, BigInt(DATA));
    expect(go(hart, 3000)).toBe(Outcome.done);
    expect(hart.engine.translatedCount > 0).toBe(way === 'translated');
    hart.setRegister(A1, BigInt(address));
    const { registers } = stateOf(hart);
    expect(go(hart, 3000)).toBe(outcome);
    expect(stateOf(hart)).toEqual({ pc: TEXT + 4, retired: 3001, fcsr: 0, registers: registers.with(A2, 1001n) });
    expect(hart.faultAddress).toBe(BigInt.asUintN(64, BigInt(address)));
    expect(hart.memory.view.getUint32(DATA + 2 * PAGE - 4)).toBe(0);
  });

  test.for([
    [0, 0],
    [DATA, DATA],
    [2 ** 31 - 2, 2 ** 31 - 2],
    [2 ** 32 + TEXT, TEXT],
  ])('a jump to %d is a bad fetch at %d', ([target, pc], context) => {
    const hart = start(context, 'jalr a1');
    hart.setRegister(A1, BigInt(TEXT));
    go(hart, 3000);
    hart.setRegister(A1, BigInt(target));
    expect([go(hart, 1000), hart.pc, hart.faultAddress]).toEqual([Outcome.badFetch, pc, BigInt(target)]);
  });

  test('an instruction needs both its halves to be executable', (context) => {
    const hart = start(context, `j 1f; .org ${PAGE - 2}; 1: .2byte 0x0513`);
    expect([go(hart, 1000), hart.pc, hart.faultAddress]).toEqual([
      Outcome.badFetch,
      TEXT + PAGE - 2,
      BigInt(TEXT + PAGE),
    ]);
    hart.memory.map(TEXT + PAGE, PAGE, ALL);
    hart.memory.view.setUint16(TEXT + PAGE, addition(7) >> 16, true);
    expect([go(hart, 1000), hart.register(A0)]).toEqual([Outcome.illegal, 7n]);
  });

  test('misaligned accesses cross pages', (context) => {
    const hart = start(context, '1: addi a0, a0, 0x101; sd a0, -3(a1); lw a2, -2(a1); j 1b');
    hart.setRegister(A1, BigInt(DATA + PAGE));
    expect([go(hart, 4000), hart.register(A2)]).toEqual([Outcome.done, (1000n * 0x101n) >> 8n]);
  });

  test('the counters all read the number of instructions retired', (context) => {
    const hart = start(context, '1: rdcycle a0; rdtime a1; rdinstret a2; j 1b');
    hart.retired = 2 ** 40;
    go(hart, 4000);
    expect([A0, A1, A2].map((index) => Number(hart.register(index)) - 2 ** 40)).toEqual([3996, 3997, 3998]);
  });

  test('a store to code takes effect, even on the next instruction', (context) => {
    const source = `lui a3, ${TEXT >> 12}; 1: beqz a1, 2f; sw a1, 12(a3); 2: addi a0, a0, 1; j 1b`;
    const hart = start(context, source, ALL);
    go(hart, 3001);
    hart.setRegister(A1, BigInt(addition(100)));
    go(hart, 4000);
    expect(hart.register(A0)).toBe(101_000n);
  });

  test('data beside code does not cost the translation', (context) => {
    const hart = start(context, `1: addi a0, a0, 1; sw a0, 12(a1); j 1b`, ALL);
    hart.setRegister(A1, BigInt(TEXT));
    const first = hart.fetch(TEXT + 8);
    go(hart, 3000);
    expect(hart.memory.view.getInt32(TEXT + 12, true)).toBe(1000);
    expect(hart.fetch(TEXT + 8)).toBe(first);
  });

  test('code follows what the system does to its pages', (context) => {
    const hart = start(context, '1: addi a0, a0, 1; j 1b');
    const { memory } = hart;
    go(hart, 4000);
    memory.view.setInt32(TEXT, addition(10), true);
    memory.noteWrite(TEXT + 2, 2);
    go(hart, 4000);
    memory.protect(TEXT, PAGE, READ | WRITE);
    expect(go(hart, 4000)).toBe(Outcome.badFetch);
    memory.view.setInt32(TEXT, addition(100), true);
    memory.protect(TEXT, PAGE, EXECUTE);
    go(hart, 4000);
    expect(hart.register(A0)).toBe(222_000n);
    memory.map(TEXT, PAGE, EXECUTE);
    expect(go(hart, 4000)).toBe(Outcome.illegal);
    memory.unmap(TEXT, PAGE);
    expect(go(hart, 4000)).toBe(Outcome.badFetch);
  });

  test('code that shares a slot in the tables keeps its own meaning', (context) => {
    const far = TEXT + (4 << 20);
    const hart = start(context, `addi a0, a0, 1; lui a1, ${far >> 12}; jr a1`);
    hart.memory.map(far, PAGE, ALL);
    hart.memory.bytes.set(assemble(context, `addi a0, a0, 100; lui a1, ${TEXT >> 12}; jr a1`), far);
    expect([go(hart, 6000), hart.register(A0)]).toEqual([Outcome.done, 101_000n]);
  });
});

test.for([0, 1, 399, 400, 65_535, 65_536, 65_537, 1_000_003])('a run of %i stops exactly there', (most, context) => {
  const hart = load(newHart(), assemble(context, '1: addi a0, a0, 1; addi a1, a1, 1; j 1b'));
  expect([hart.run(most), hart.retired, hart.pc]).toEqual([Outcome.done, most, TEXT + 4 * (most % 3)]);
  expect(hart.register(A0)).toBe(BigInt(Math.ceil(most / 3)));
});

test.each([0, 1, 3, -2])('a run from pc %i is a bad fetch there', (pc) => {
  const hart = Object.assign(newHart(), { pc });
  expect([hart.run(1000), hart.pc, hart.retired]).toEqual([Outcome.badFetch, pc, 0]);
});

test('more code than is kept decoded runs all the same', () => {
  const count = 300_000;
  const hart = load(newHart(), new Uint8Array(new Int32Array(count).fill(addition(1)).buffer));
  const first = hart.fetch(TEXT);
  expect([hart.run(Infinity), hart.register(A0)]).toEqual([Outcome.illegal, BigInt(count)]);
  expect(hart.fetch(TEXT)).not.toBe(first);
});

test('rolling back restores the reservation, and code that the wrong path overwrote', (context) => {
  const hart = load(newHart(), assemble(context, 'lr.w a0, (a1); sc.w a0, a2, (a1); addi a0, a0, 1'), ALL);
  hart.setRegister(A1, BigInt(TEXT + 8));
  for (const step of [5, 9]) {
    hart.setRegister(A2, BigInt(addition(step)));
    if (step === 5) stepThrough(hart, 1);
    hart.speculate();
    stepThrough(hart, 2);
    expect([hart.register(A0), hart.address]).toEqual([BigInt(step), TEXT + 8]);
    hart.rollBack();
    expect([hart.pc, hart.retired, hart.fetch(TEXT + 8).immediate]).toEqual([TEXT + 4, 1, 1]);
  }
});

test.for([
  ['mulw a0, a1, a2', { kind: Kind.multiply, destination: 10, sourceA: 11, sourceB: 12, sourceC: 0 }],
  ['remu a0, a1, a2', { kind: Kind.divide }],
  ['lui a0, 0xfffff', { kind: Kind.alu, sourceA: 0, sourceB: 0 }],
  ['fsw f1, 4(sp)', { kind: Kind.store, destination: 0, sourceA: 2, sourceB: 33, bytes: 4 }],
  ['fmadd.d f0, f1, f2, f3', { kind: Kind.floatMultiply, destination: 32, sourceC: 35 }],
  ['bltu a0, a1, . - 8', { kind: Kind.branch, destination: 0, target: TEXT - 8 }],
  ['jal . + 2048', { kind: Kind.jump, target: TEXT + 2048, isCall: true, isReturn: false }],
  ['ret', { kind: Kind.indirect, isCall: false, isReturn: true }],
  ['jalr ra', { isCall: true, isReturn: false }],
  ['jr a0', { isCall: false, isReturn: false }],
  ['csrrsi a0, frm, 3', { kind: Kind.system, sourceA: 0 }],
] as const)('what a core sees of %s', ([text, expected], context) => {
  expect(decode(TEXT, assemble(context, text).readInt32LE())).toMatchObject(expected);
});
