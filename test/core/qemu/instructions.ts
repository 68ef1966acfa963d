// Every RV64GC instruction but ecall and ebreak, with a way to write a random one in assembly.
import type { Writer } from './writer.js';

export interface Form {
  mnemonic: string;
  /** A rounding mode, where the instruction has one. */
  mode?: string;
  write(writer: Writer): void;
}

const each = (mnemonics: string, write: (writer: Writer, mnemonic: string) => void): Form[] =>
  mnemonics.split(' ').map((mnemonic) => ({ mnemonic, write: (writer) => write(writer, mnemonic) }));

const plain = (mnemonics: string, operands: (writer: Writer, mnemonic: string) => unknown[]) =>
  each(mnemonics, (w, mnemonic) => w.tested(mnemonic, ...operands(w, mnemonic)));

const suffixed = (stems: string, suffixes: string[]) =>
  stems
    .split(' ')
    .flatMap((stem) => suffixes.map((suffix) => `${stem}.${suffix}`))
    .join(' ');

const INTEGER = [
  plain('add sub sll slt sltu xor srl sra or and addw subw sllw srlw sraw', (w) => [w.out('x'), w.x(), w.x()]),
  plain('mul mulh mulhsu mulhu div divu rem remu mulw divw divuw remw remuw', (w) => [w.out('x'), w.x(), w.x()]),
  plain('addi slti sltiu xori ori andi addiw', (w) => [w.out('x'), w.x(), w.number(-2048, 2047)]),
  plain('slli srli srai', (w) => [w.out('x'), w.x(), w.dice.oneIn(4) ? 32 : w.number(0, 63)]),
  plain('slliw srliw sraiw', (w) => [w.out('x'), w.x(), w.number(0, 31)]),
  plain('lui auipc', (w) => [w.out('x'), w.number(-0x80000, 0x7ffff) & 0xfffff]),
  plain('fence', (w) => [w.dice.pick(['r', 'w', 'iorw']), w.dice.pick(['rw', 'w', 'io'])]),
  plain('fence.i fence.tso', () => []),
  plain('c.add c.mv', (w) => [w.out('nonzero'), w.in('nonzero')]),
  plain('c.sub c.xor c.or c.and c.addw c.subw', (w) => [w.out('short x'), w.in('short x')]),
  plain('c.addi c.addiw c.li', (w) => [w.out('nonzero'), w.number(-32, 31)]),
  plain('c.andi', (w) => [w.out('short x'), w.number(-32, 31)]),
  plain('c.slli', (w) => [w.out('nonzero'), w.number(1, 63)]),
  plain('c.srli c.srai', (w) => [w.out('short x'), w.number(1, 63)]),
  plain('c.lui', (w) => [w.out('above sp'), (w.number(-32, 31) || 1) & 0xfffff]),
  plain('c.addi16sp', (w) => [w.out('sp'), 16 * (w.number(-32, 31) || 1)]),
  plain('c.addi4spn', (w) => [w.out('short x'), w.in('sp'), 4 * w.number(1, 255)]),
];

const anyAddress = (w: Writer) => w.address('nonzero', w.number(-2048, 2047));
const scale = (mnemonic: string) => (mnemonic.includes('w') ? 4 : 8);
const shortAddress = (w: Writer, mnemonic: string) => w.address('short x', scale(mnemonic) * w.number(0, 31));
const stackAddress = (w: Writer, mnemonic: string) => w.address('sp', scale(mnemonic) * w.number(0, 63));

const MEMORY = [
  plain('lb lh lw ld lbu lhu lwu', (w) => [w.out('x'), anyAddress(w)]),
  plain('sb sh sw sd', (w) => [w.x(), anyAddress(w)]),
  plain('flw fld', (w) => [w.out('f'), anyAddress(w)]),
  plain('fsw fsd', (w) => [w.f(), anyAddress(w)]),
  plain('c.lw c.ld', (w, name) => [w.out('short x'), shortAddress(w, name)]),
  plain('c.sw c.sd', (w, name) => [w.in('short x'), shortAddress(w, name)]),
  plain('c.fld', (w, name) => [w.out('short f'), shortAddress(w, name)]),
  plain('c.fsd', (w, name) => [w.in('short f'), shortAddress(w, name)]),
  plain('c.lwsp c.ldsp', (w, name) => [w.out('nonzero'), stackAddress(w, name)]),
  plain('c.swsp c.sdsp', (w, name) => [w.x(), stackAddress(w, name)]),
  plain('c.fldsp', (w, name) => [w.out('f'), stackAddress(w, name)]),
  plain('c.fsdsp', (w, name) => [w.f(), stackAddress(w, name)]),
];

const ordered = (w: Writer, mnemonic: string) => mnemonic + w.dice.pick(['', '.aq', '.rl', '.aqrl']);
const alignedAddress = (w: Writer, mnemonic: string) => w.address('nonzero', 0, mnemonic.endsWith('w') ? 4 : 8);

const ATOMIC = [
  each(suffixed('amoswap amoadd amoxor amoand amoor amomin amomax amominu amomaxu', ['w', 'd']), (w, name) =>
    w.tested(ordered(w, name), w.out('x'), w.x(), alignedAddress(w, name)),
  ),
  // Only cases whose outcome the architecture fixes: a store to the reserved address, and one with no reservation.
  each('lr.w lr.d', (w, name) => {
    w.line(`addi ${w.spare}, ${w.row}, ${8 * w.dice.below(8)}`);
    w.tested(ordered(w, name), w.out('x'), `(${w.spare})`);
    w.line(`${name.replace('lr', 'sc')} x0, ${w.x()}, (${w.spare})`);
  }),
  each('sc.w sc.d', (w, name) => {
    const address = alignedAddress(w, name);
    if (!w.dice.oneIn(4)) w.line(`${name.replace('sc', 'lr')} x0, ${address}`);
    if (w.dice.oneIn(4)) w.line(`${name} x0, ${w.x()}, ${address}`);
    w.tested(ordered(w, name), w.out('x'), w.x(), address);
  }),
];

function indirect(w: Writer, label: string, offset: number) {
  const base = w.in('nonzero');
  w.line(`lla ${base}, ${label} + ${w.dice.below(2) - offset}`);
  return base;
}

const CONTROL = [
  each('beq bne blt bge bltu bgeu', (w, name) => w.jump(1 << 12, (label) => w.tested(name, w.x(), w.x(), label))),
  each('c.beqz c.bnez', (w, name) => w.jump(1 << 8, (label) => w.tested(name, w.in('short x'), label))),
  each('jal', (w, name) => w.jump(3 << 18, (label) => w.tested(name, w.out('x'), label))),
  each('c.j', (w, name) => w.jump(1 << 11, (label) => w.tested(name, label))),
  each('jalr', (w, name) => {
    const offset = w.number(-2048, 2047);
    w.jump(1 << 8, (label) => w.tested(name, w.out('x'), `${offset}(${indirect(w, label, offset)})`));
  }),
  each('c.jr c.jalr', (w, name) => {
    w.out('ra');
    w.jump(1 << 8, (label) => w.tested(name, indirect(w, label, 0)));
  }),
];

export const MODES = ['rne', 'rtz', 'rdn', 'rup', 'rmm', 'dyn'];

const CSR = each('csrrw csrrs csrrc csrrwi csrrsi csrrci', (w, name) => {
  const csr = w.dice.pick(['fflags', 'frm', 'fcsr']);
  w.tested(name, w.out('x'), csr, name.endsWith('i') ? w.number(0, 31) : w.x());
  if (csr === 'fflags') return;
  // A reserved mode would make what follows illegal.
  w.line(`fsrmi ${w.spare}, ${w.dice.below(5)}`);
  w.log(w.spare);
});

const rounded = (mnemonics: string, write: (writer: Writer, mnemonic: string, mode: string) => void) =>
  MODES.flatMap((mode) => each(mnemonics, (w, name) => write(w, name, mode)).map((form) => ({ ...form, mode })));

const inModes = (mnemonics: string, operands: (writer: Writer) => unknown[]) =>
  rounded(mnemonics, (w, name, mode) => w.tested(name, ...operands(w), mode));

const both = (stems: string) => suffixed(stems, ['s', 'd']);

const FLOAT = [
  inModes(both('fadd fsub fmul fdiv'), (w) => [w.out('f'), w.f(), w.f()]),
  inModes(both('fmadd fmsub fnmadd fnmsub'), (w) => [w.out('f'), w.f(), w.f(), w.f()]),
  inModes('fsqrt.s fsqrt.d fcvt.s.d', (w) => [w.out('f'), w.f()]),
  inModes(both('fcvt.w fcvt.wu fcvt.l fcvt.lu'), (w) => [w.out('x'), w.f()]),
  inModes('fcvt.s.w fcvt.s.wu fcvt.s.l fcvt.s.lu fcvt.d.l fcvt.d.lu', (w) => [w.out('f'), w.x()]),
  // These are always exact, so the assembler takes no mode for them, though the field is there.
  rounded('fcvt.d.s fcvt.d.w fcvt.d.wu', (w, name, mode) => {
    const [funct7, source] = name === 'fcvt.d.s' ? [0x21, w.f()] : [0x69, w.x()];
    const field = mode === 'dyn' ? 7 : MODES.indexOf(mode);
    w.tested(`.insn r 0x53, ${field}, ${funct7},`, w.out('f'), source, name.endsWith('u') ? 'x1' : 'x0');
  }),
  plain(both('fsgnj fsgnjn fsgnjx fmin fmax'), (w) => [w.out('f'), w.f(), w.f()]),
  plain(both('feq flt fle'), (w) => [w.out('x'), w.f(), w.f()]),
  plain('fclass.s fclass.d fmv.x.w fmv.x.d', (w) => [w.out('x'), w.f()]),
  plain('fmv.w.x fmv.d.x', (w) => [w.out('f'), w.x()]),
];

export const GROUPS = {
  integer: INTEGER.flat(),
  memory: MEMORY.flat(),
  atomic: ATOMIC.flat(),
  control: CONTROL.flat(),
  csr: CSR,
  float: FLOAT.flat(),
};

export const FORMS = Object.values(GROUPS).flat();
export const nameOf = ({ mnemonic, mode }: Form) => (mode ? `${mnemonic} ${mode}` : mnemonic);
