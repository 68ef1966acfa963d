import { getOrCreate } from '../../netlist/collections.js';
import { Code, type FunctionDefinition, I32, V128, type ValueType, encodeModule } from '../wasm/encoder.js';
import { OP } from '../wasm/opcodes.js';
import { doubled } from './graph.js';
import type { Layout } from './layout.js';

/** The result of an instruction, by its place in the program. */
export type Value = number;

const NOTHING = -1;
const STORED = 0;
/** The optimiser's time grows faster than a function's length, and short functions reach it sooner. */
const STEPS_A_FUNCTION = 600;

const SPILL: Record<number, { load: number; store: number; bytes: number }> = {
  [I32]: { load: OP.i32Load, store: OP.i32Store, bytes: 4 },
  [V128]: { load: OP.v128Load, store: OP.v128Store, bytes: 16 },
};

/** Straight-line code over fixed addresses. A load is made when it is used, so all its uses must come before any store there. */
export class Program {
  size = 0;
  opcode: Int32Array = new Int32Array(1024);
  /** STORED for a store. */
  type: Uint8Array = new Uint8Array(1024);
  /** NOTHING for a load or a constant, which each function that needs it makes afresh. */
  first: Int32Array = new Int32Array(1024);
  second: Int32Array = new Int32Array(1024);
  /** An address or a constant. */
  immediate: Int32Array = new Int32Array(1024);
  /** For each value, a list of the steps that `applyOnce` has made from it. It ends with 0. */
  firstDerived: Int32Array = new Int32Array(1024);
  nextDerived: Int32Array = new Int32Array(1024);
  private readonly constants = new Map<number, Value>();

  constant(value: number): Value {
    return getOrCreate(this.constants, value, () => this.add(OP.i32Const, I32, NOTHING, NOTHING, value));
  }

  load(type: ValueType, address: number, opcode = SPILL[type].load): Value {
    return this.add(opcode, type, NOTHING, NOTHING, address);
  }

  apply(type: ValueType, opcode: number, first: Value, second = NOTHING): Value {
    return this.add(opcode, type, first, second, 0);
  }

  /** Like `apply`, but gives the same value when it is asked for the same again. */
  applyOnce(type: ValueType, opcode: number, first: Value, second: Value): Value {
    const known = this.derived(opcode, first, second);
    if (known) return known;
    const step = this.apply(type, opcode, first, second);
    this.nextDerived[step] = this.firstDerived[first];
    return (this.firstDerived[first] = step);
  }

  hasApplied(opcode: number, first: Value, second: Value): boolean {
    return this.derived(opcode, first, second) !== 0;
  }

  store(address: number, value: Value, opcode = SPILL[this.type[value]].store): void {
    this.add(opcode, STORED, value, NOTHING, address);
  }

  /** A module that exports `run`. Room for values that outlive a function is taken from the layout. */
  compile(layout: Layout): WebAssembly.Module {
    const functions = new Emitter(this, layout).functions();
    const body = new Code();
    functions.forEach((_, index) => body.op(OP.call, index));
    return new WebAssembly.Module(encodeModule([...functions, { body, exportAs: 'run' }]));
  }

  private derived(opcode: number, first: Value, second: Value): Value {
    let step = this.firstDerived[first];
    while (step && (this.second[step] !== second || this.opcode[step] !== opcode)) step = this.nextDerived[step];
    return step;
  }

  private add(opcode: number, type: number, first: Value, second: Value, immediate: number): Value {
    if (this.size === this.type.length)
      for (const column of ['opcode', 'type', 'first', 'second', 'immediate', 'firstDerived', 'nextDerived'] as const)
        Object.assign(this, { [column]: doubled(this[column]) });
    const { size } = this;
    this.opcode[size] = opcode;
    this.type[size] = type;
    this.first[size] = first;
    this.second[size] = second;
    this.immediate[size] = immediate;
    return this.size++;
  }
}

/** Cuts a program into functions. Locals and memory slots are used again once their values are dead. */
class Emitter {
  private readonly lastUse: Int32Array;
  private readonly lastUseHere: Int32Array;
  private readonly local: Int32Array;
  private readonly slot: Int32Array;
  private readonly freeSlots: Record<number, number[]> = { [I32]: [], [V128]: [] };
  private freeLocals: Record<number, number[]> = {};
  private locals: ValueType[] = [];
  private body = new Code();

  constructor(
    private readonly program: Program,
    private readonly layout: Layout,
  ) {
    const { size, type, first, second } = program;
    const column = (): Int32Array => new Int32Array(size).fill(NOTHING);
    [this.lastUse, this.lastUseHere, this.local, this.slot] = [column(), column(), column(), column()];
    const { lastUse } = this;
    for (let step = size - 1; step >= 0; step--) {
      if (first[step] === NOTHING || (type[step] !== STORED && lastUse[step] === NOTHING)) continue;
      if (lastUse[first[step]] === NOTHING) lastUse[first[step]] = step;
      if (second[step] !== NOTHING && lastUse[second[step]] === NOTHING) lastUse[second[step]] = step;
    }
  }

  functions(): FunctionDefinition[] {
    const { size, type, first } = this.program;
    const functions: FunctionDefinition[] = [];
    let steps: number[] = [];
    for (let step = 0; step < size; step++) {
      if (first[step] !== NOTHING && (type[step] === STORED || this.lastUse[step] !== NOTHING)) steps.push(step);
      if (steps.length < STEPS_A_FUNCTION && step < size - 1) continue;
      functions.push(this.functionOf(steps));
      steps = [];
    }
    return functions;
  }

  private functionOf(steps: readonly number[]): FunctionDefinition {
    const { opcode, type, first, second, immediate } = this.program;
    const { lastUse, lastUseHere, local, slot } = this;
    const body = (this.body = new Code());
    this.locals = [];
    this.freeLocals = { [I32]: [], [V128]: [] };
    for (const step of steps) {
      lastUseHere[first[step]] = step;
      if (second[step] !== NOTHING) lastUseHere[second[step]] = step;
    }
    const end = steps[steps.length - 1];
    for (const step of steps) {
      const outlives = lastUse[step] > end;
      if (outlives || type[step] === STORED) body.i32(0);
      this.push(first[step], step, first[step] !== second[step]);
      if (second[step] !== NOTHING) this.push(second[step], step, true);
      if (type[step] === STORED) {
        body.access(opcode[step], immediate[step]);
        continue;
      }
      body.op(opcode[step]);
      if (lastUseHere[step] > step) body.op(outlives ? OP.localTee : OP.localSet, (local[step] = this.newLocal(step)));
      if (!outlives) continue;
      const { store, bytes } = SPILL[type[step]];
      body.access(store, (slot[step] = this.freeSlots[type[step]].pop() ?? this.layout.reserve(bytes, bytes)));
    }
    return { locals: this.locals, body };
  }

  private push(value: Value, user: number, mayRelease: boolean): void {
    const { opcode, type, immediate } = this.program;
    const { body, local, slot } = this;
    if (opcode[value] === OP.i32Const) return void body.i32(immediate[value]);
    const isLast = mayRelease && this.lastUseHere[value] === user;
    if (local[value] !== NOTHING) body.op(OP.localGet, local[value]);
    else {
      if (slot[value] === NOTHING) body.i32(0).access(opcode[value], immediate[value]);
      else body.i32(0).access(SPILL[type[value]].load, slot[value]);
      if (!isLast) body.op(OP.localTee, (local[value] = this.newLocal(value)));
    }
    if (!isLast) return;
    if (local[value] !== NOTHING) this.freeLocals[type[value]].push(local[value]);
    local[value] = NOTHING;
    if (this.lastUse[value] === user && slot[value] !== NOTHING) this.freeSlots[type[value]].push(slot[value]);
  }

  private newLocal(value: Value): number {
    const type = this.program.type[value] as ValueType;
    return this.freeLocals[type].pop() ?? this.locals.push(type) - 1;
  }
}
