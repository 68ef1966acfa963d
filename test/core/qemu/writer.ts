// Writes the body of one loop. Each turn has a row of memory: a window for loads and stores, then 8-byte slots.
import { range } from '../../../netlist/collections.js';
import type { Form } from './instructions.js';
import type { Dice } from './operands.js';

export const WINDOW_BYTES = 64;

const from = (first: number, last: number) => range(last - first + 1).map((index) => first + index);
const CLASSES = {
  x: from(0, 31),
  nonzero: from(1, 31),
  'above sp': from(3, 31),
  'short x': from(8, 15),
  ra: [1],
  sp: [2],
  f: from(32, 63),
  'short f': from(40, 47),
};
type RegisterClass = keyof typeof CLASSES;

export const registerName = (index: number) => (index < 32 ? `x${index}` : `f${index - 32}`);

/**
 * What is logged after each instruction. `flags` logs the result and fflags, then clears them; `inexact` leaves that
 * one set; `results` leaves fcsr alone; `nothing` keeps the instructions next to each other.
 */
export type Logging = 'flags' | 'inexact' | 'results' | 'nothing';

export interface Plan {
  /** Makes labels unique. */
  name: string;
  logging: Logging;
  /** Registers are mostly drawn from this many of each file, so that instructions depend on each other. */
  favourites: number;
  /** What may be put under a branch. */
  nested?: () => Form;
}

export class Writer {
  readonly lines: string[] = [];
  /** What each slot holds. */
  readonly slots: string[] = [];
  readonly used = new Set<number>();
  /** Of the last instruction. */
  sources: number[] = [];
  /** The label of each instruction under test. */
  readonly labels = new Map<string, Form>();
  /** Two registers are kept from the instructions under test. */
  readonly row: string;
  readonly spare: string;
  readonly free: number[];
  private readonly favourites: number[];
  private current!: { form: Form; text?: string; destination?: number };
  private isNested = false;
  private jumps = 0;

  constructor(
    readonly dice: Dice,
    private readonly plan: Plan,
  ) {
    const row = dice.between(3, 31);
    const spare = dice.pick(from(3, 31).filter((index) => index !== row));
    [this.row, this.spare] = [row, spare].map(registerName);
    this.free = from(0, 63).filter((index) => index !== row && index !== spare);
    this.favourites = range(plan.favourites).flatMap(() => [dice.below(32), 32 + dice.below(32)]);
  }

  line = (text: string) => void this.lines.push(text);
  x = () => this.in('x');
  f = () => this.in('f');

  in(kind: RegisterClass) {
    this.sources.push(this.choose(kind));
    return registerName(this.sources.at(-1) ?? 0);
  }

  out = (kind: RegisterClass) => registerName((this.current.destination = this.choose(kind)));

  number(least: number, most: number) {
    const corner = this.dice.pick([least, most, 0, 1, -1]);
    return corner >= least && this.dice.oneIn(3) ? corner : this.dice.between(least, most);
  }

  /** Points a register so that, with `offset`, it reaches a place in the window that depends on the data. */
  address(kind: RegisterClass, offset: number, alignment?: number) {
    // Accesses from one base may share a check in translated code.
    if (!alignment && kind === 'nonzero' && this.plan.nested && this.dice.oneIn(3))
      return `${this.dice.below(WINDOW_BYTES - 7)}(${this.row})`;
    const mask = -(alignment ?? this.dice.pick([1, 8]));
    const base = registerName(this.choose(kind));
    this.line(`andi ${base}, ${registerName(this.choose('x'))}, ${31 & mask}`);
    this.line(`add ${base}, ${base}, ${this.row}`);
    if (offset === -2048) this.line(`addi ${base}, ${base}, 1`);
    if (offset !== 0) this.line(`addi ${base}, ${base}, ${Math.min(-offset, 2047)}`);
    return `${offset}(${base})`;
  }

  slot = (what: string) => `${WINDOW_BYTES + 8 * (this.slots.push(what) - 1)}(${this.row})`;

  log(register: string, what = `${register} after ${this.current.text}`) {
    this.line(`${register.startsWith('f') ? 'fsd' : 'sd'} ${register}, ${this.slot(what)}`);
  }

  tested(mnemonic: string, ...operands: unknown[]) {
    const label = `${this.plan.name}_${this.labels.size}`;
    const text = (this.current.text = `${mnemonic} ${operands.join(', ')}`);
    this.labels.set(label, this.current.form);
    this.line(mnemonic.startsWith('c.') ? `.option rvc; ${label}: ${text}; .option norvc` : `${label}: ${text}`);
  }

  /** A jump of up to `reach` bytes: over something, ahead to it, or back to it. Whether that ran is logged. */
  jump(reach: number, write: (label: string) => void) {
    const [there, start, end] = ['there', 'start', 'end'].map((part) => `.L${this.plan.name}_${this.jumps}_${part}`);
    this.jumps++;
    const { nested } = this.plan;
    const gap = () => this.line(`.skip ${2 * this.dice.between(1, nested ? 8 : reach / 2 - 16)}`);
    const body = () => {
      this.log(this.row, `whether ${there} was reached`);
      if (nested && !this.isNested) this.nest(nested());
    };
    const shape = this.dice.below(3);
    if (shape === 2) {
      this.lines.push(`j ${start}`, `${there}:`);
      body();
      this.line(`j ${end}`);
      gap();
      this.line(`${start}:`);
    }
    write(shape === 0 ? end : there);
    if (shape === 1) {
      this.line(`j ${end}`);
      gap();
    }
    if (shape < 2) {
      this.line(`${there}:`);
      body();
    }
    this.line(`${end}:`);
  }

  add(form: Form) {
    this.current = { form };
    this.sources = [];
    form.write(this);
    const { logging } = this.plan;
    if (logging === 'nothing') return;
    if (this.current.destination) this.log(registerName(this.current.destination));
    if (logging === 'results') return;
    this.line(`fsflagsi ${this.spare}, ${logging === 'inexact' ? 1 : 0}`);
    this.log(this.spare, `fflags after ${this.current.text}`);
  }

  private nest(form: Form) {
    const outer = this.current;
    this.isNested = true;
    this.add(form);
    this.isNested = false;
    this.current = outer;
  }

  private choose(kind: RegisterClass) {
    const allowed = CLASSES[kind].filter((index) => this.free.includes(index));
    const favoured = allowed.filter((index) => this.favourites.includes(index));
    let chosen = this.dice.pick(favoured.length > 0 && !this.dice.oneIn(8) ? favoured : allowed);
    if (kind === 'x' && this.dice.oneIn(20)) chosen = 0;
    this.used.add(chosen);
    return chosen;
  }
}
