// Writes the interpreter, in WebAssembly, from the operations' meanings.
import type { Column } from '../../sim/wasm/columns.js';
import { I32, I64 } from '../../sim/wasm/encoder.js';
import { type Callable, type Jump, ModuleBuilder, type Variable } from '../../sim/wasm/statements.js';
import { block, choose, leaveWith, loop, variable, when } from '../../sim/wasm/statements.js';
import { type Term, termOf } from '../../sim/wasm/terms.js';
import { floatBits, temporaries } from '../float/inline/terms.js';
import { Kind } from './instruction.js';
import { ADDRESS, HOT_BLOCKS, PAGES, PAGE_BITS, PLAIN_WRITE, READ, RECORDS, RECORD_COUNT } from './layout.js';
import { COUNT_BITS, REGION_SIGNATURE, REGION_SIZE, REGISTERS, SLICE_END, SPAN, WRITE } from './layout.js';
import type { Operation, Step } from './operation.js';
import { HANDLERS } from './operations/table.js';
import { isLess, isZero, onlyIf, signedWord } from './operations/terms.js';
import { Outcome } from './outcome.js';

/** What differs between stepping and running. */
interface Setting extends Pick<Step, 'stop'> {
  readonly pc: Term;
  readonly immediate: Term;
  /** The destination is 1, and the sources 2 and 3. */
  field(index: number): Term;
  goTo(target: Term): void;
  onAddress?(address: Term): void;
  /** For a store to a page that holds code. Without it, such a store stops. */
  readonly noteWrite?: Callable;
}

function checkedPlace(setting: Setting, address: Term, bytes: number, access: 'load' | 'store'): Term {
  const { stop, noteWrite } = setting;
  const fault = access === 'load' ? Outcome.badLoad : Outcome.badStore;
  setting.onAddress?.(address);
  stop(fault, address.gt(SPAN - 1));
  const place = address.to(I32);
  const first = PAGES.get(place.shr(PAGE_BITS));
  const entry = bytes === 1 ? first : first.and(PAGES.get(place.add(bytes - 1).shr(PAGE_BITS)));
  const lacks = (bit: number): Term => isZero(entry.and(bit));
  if (access === 'load' || !noteWrite) stop(fault, lacks(access === 'load' ? READ : PLAIN_WRITE));
  else {
    when(lacks(PLAIN_WRITE), () => {
      stop(fault, lacks(WRITE));
      noteWrite(place, bytes);
    });
  }
  return place;
}

function interpret({ meaning, bytes }: Operation, length: number, setting: Setting): void {
  const { pc, immediate, field, stop, goTo } = setting;
  const a = REGISTERS.get(field(2));
  const keep = temporaries();
  meaning({
    a,
    b: REGISTERS.get(field(3)),
    c: REGISTERS.get(immediate),
    immediate: signedWord(immediate),
    pc: pc.to(I64),
    link: pc.add(length).to(I64),
    keep,
    write: (value) => REGISTERS.set(field(1), floatBits(value)),
    place: (access) => checkedPlace(setting, keep(a.add(signedWord(immediate))), bytes, access),
    stop,
    branch: (condition) => onlyIf(condition, () => goTo(pc.add(immediate))),
    jump: (target) => goTo(target.to(I32)),
  });
}

function defineStep(builder: ModuleBuilder, noteWrite: Callable): Callable {
  return builder.define({ params: [I32, I32, I32], results: [I32], exportAs: 'step' }, (pc, fields, immediate) => {
    const setting: Setting = {
      pc,
      immediate,
      noteWrite,
      field: (index) => fields.shr(8 * index).and(255),
      goTo: leaveWith,
      stop: (outcome, condition) => onlyIf(condition, () => leaveWith(termOf(2 * outcome + 1))),
      onAddress: (address) => ADDRESS.set(0, address),
    };
    const cases = HANDLERS.map(({ operation, length }) => () => {
      interpret(operation, length, setting);
      leaveWith(pc.add(length));
    });
    choose(setting.field(0), cases);
    return pc;
  });
}

/** The loop calls `step` for the others, and so is small enough to be optimised early in a run. */
const isCommon = ({ kind }: Operation): boolean =>
  kind <= Kind.indirect && kind !== Kind.divide && kind !== Kind.atomic;

/** The columns of the record whose offset is given, rather than its row. */
const byOffset = (column: Column): Column => column.as(column.kind, 1);
const recordOf = (pc: Term): Term => pc.and(2 * (RECORD_COUNT - 1)).mul(RECORDS.pc.stride / 2);

interface Loop {
  readonly pc: Variable;
  readonly left: Variable;
  readonly record: Variable;
  readonly arrive: Jump;
  readonly halt: Jump;
}

/** At the start of a block: runs its region if it has one, or else counts the visit. */
function enterBlock({ pc, left, record, arrive }: Loop, callRegion: Callable, hot: Term): void {
  record.set(recordOf(pc));
  when(byOffset(RECORDS.pc).get(record).eq(pc), () => {
    const heat = variable(byOffset(RECORDS.heat).get(record));
    const runRegion = (): void => {
      const result = callRegion(left, heat.xor(-1));
      left.set(result.and((1 << COUNT_BITS) - 1));
      pc.set(result.shr(COUNT_BITS));
      arrive(isZero(pc.and(1)));
      pc.increase(-1);
    };
    when(isLess(signedWord(heat), 0), runRegion, () => {
      byOffset(RECORDS.heat).set(record, heat.add(1));
      when(heat.eq(hot), () => {
        HOT_BLOCKS.set(SLICE_END.hotCount.get(), pc);
        SLICE_END.hotCount.set(0, SLICE_END.hotCount.get().add(1));
      });
    });
  });
}

function interpretBlock({ pc, left, record, arrive, halt }: Loop, step: Callable, finish: Jump): void {
  const immediate = byOffset(RECORDS.immediate).get(record);
  const field = (index: number): Term => RECORDS.fields.as('u8', 1).from(index).get(record);
  const advance = (target: Term, onward: Jump): void => {
    pc.set(target);
    left.increase(-1);
    onward();
  };
  const goTo = (target: Term): void => advance(target, arrive);
  const setting: Setting = { pc, immediate, field, goTo, stop: (_, when) => halt(when) };
  loop((next) => {
    finish(isZero(left));
    record.set(recordOf(pc));
    halt(byOffset(RECORDS.pc).get(record).ne(pc));
    block((other) => {
      const cases = HANDLERS.map(({ operation, length }) => () => {
        if (!isCommon(operation)) return other();
        interpret(operation, length, setting);
        advance(pc.add(length), operation.kind === Kind.branch ? arrive : next);
      });
      choose(field(0), cases);
    });
    const result = step(pc, byOffset(RECORDS.fields).get(record), immediate);
    halt(result.and(1));
    advance(result, next);
  });
}

function defineRun(builder: ModuleBuilder, step: Callable): void {
  const callRegion = builder.table(REGION_SIGNATURE);
  builder.define({ params: [I32, I32, I32, I32], results: [I32], exportAs: 'run' }, (pc, left, isExact, hot) => {
    const record = variable(0);
    block((finish) => {
      block((halt) =>
        loop((arrive) => {
          const state = { pc, left, record, arrive, halt };
          when(
            left.ge(REGION_SIZE),
            () => enterBlock(state, callRegion, hot),
            () => finish(isZero(isExact)),
          );
          interpretBlock(state, step, finish);
        }),
      );
      pc.increase();
    });
    SLICE_END.left.set(0, left);
    return pc;
  });
}

/** The build puts the result in place of this file, so that the command does not work it out at every start. */
export function interpreterBytes(): Uint8Array<ArrayBuffer> {
  const builder = new ModuleBuilder();
  const noteWrite = builder.import('noteWrite', { params: [I32, I32] });
  defineRun(builder, defineStep(builder, noteWrite));
  return builder.encode();
}
