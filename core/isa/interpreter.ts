// The interpreter: WebAssembly made from the operations' meanings, compiled once for all harts.
import { I32, I64, VOID, instantiate } from '../../sim/wasm/encoder.js';
import { OP } from '../../sim/wasm/opcodes.js';
import { ModuleBuilder, type Variable, leaveWith, statement, variable, when } from '../../sim/wasm/statements.js';
import { type Term, termOf } from '../../sim/wasm/terms.js';
import { PAGES, PAGE_BITS, PLAIN_WRITE, READ, REGISTERS, REPORT, SPAN, WRITE } from './layout.js';
import type { GuestMemory } from './memory.js';
import { HANDLERS } from './operations/table.js';
import { isZero, signedWord } from './operations/terms.js';
import { Outcome } from './outcome.js';

export interface Interpreter {
  /** Gives the next pc; or, as no pc is odd, twice the outcome plus one. */
  step(pc: number, fields: number, immediate: number): number;
}

function build(): WebAssembly.Module {
  const builder = new ModuleBuilder();
  const noteWrite = builder.import('noteWrite', { params: [I32, I32] });
  builder.define({ params: [I32, I32, I32], results: [I32], exportAs: 'step' }, (pc, fields, immediate) => {
    const field = (index: number): Term => fields.shr(8 * index).and(255);
    const [address, place]: Variable[] = [variable(0, I64), variable(0)];
    statement((code) => {
      HANDLERS.forEach(() => code.op(OP.block).byte(VOID));
      field(0).emit(code);
      code.op(OP.brTable, HANDLERS.length - 1);
      HANDLERS.forEach((_, index) => code.unsigned(index));
    });
    const onlyIf = (condition: Term | undefined, then: () => void): void =>
      condition ? when(condition, then) : then();
    const stop = (outcome: number, condition?: Term): void =>
      onlyIf(condition, () => leaveWith(termOf(2 * outcome + 1)));
    for (const { operation, length } of HANDLERS) {
      statement((code) => code.op(OP.end));
      const a = REGISTERS.get(field(2));
      operation.meaning({
        a,
        b: REGISTERS.get(field(3)),
        immediate: signedWord(immediate),
        pc: pc.to(I64),
        link: pc.add(length).to(I64),
        keep: variable,
        write: (value) => REGISTERS.set(field(1), value),
        place: (access) => {
          const fault = access === 'load' ? Outcome.badLoad : Outcome.badStore;
          address.set(a.add(signedWord(immediate)));
          REPORT.address.set(0, address);
          stop(fault, address.gt(SPAN - 1));
          place.set(address);
          const entry = PAGES.get(place.shr(PAGE_BITS)).and(PAGES.get(place.add(operation.bytes - 1).shr(PAGE_BITS)));
          if (access === 'load') stop(fault, isZero(entry.and(READ)));
          else {
            when(isZero(entry.and(PLAIN_WRITE)), () => {
              stop(fault, isZero(entry.and(WRITE)));
              noteWrite(place, operation.bytes);
            });
          }
          return place;
        },
        stop,
        branch: (condition) => onlyIf(condition, () => leaveWith(pc.add(immediate))),
        jump: (target) => leaveWith(target.to(I32)),
      });
      leaveWith(pc.add(length));
    }
    return pc;
  });
  return builder.compile();
}

let compiled: WebAssembly.Module | undefined;

export function interpreterFor(memory: GuestMemory): Interpreter {
  const noteWrite = (start: number, length: number): void => memory.noteWrite(start, length);
  return instantiate((compiled ??= build()), memory.wasm, { noteWrite });
}
