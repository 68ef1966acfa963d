// Kernels are written by calling these while a function is being defined; each adds its instructions to that function.
import { Code, type FunctionDefinition, I32, type ImportedFunction, type Signature, VOID } from './encoder.js';
import { type ValueType, encodeModule } from './encoder.js';
import { OP } from './opcodes.js';
import { type Operand, Term, termOf } from './terms.js';

let current: { readonly code: Code; readonly slots: ValueType[]; depth: number };

export function statement(write: (code: Code) => void): void {
  write(current.code);
}

export class Variable extends Term {
  constructor(
    type: ValueType,
    private readonly index: number,
  ) {
    super(type, (code) => code.op(OP.localGet, index));
  }

  set(value: Operand): void {
    termOf(value, this.type).emit(current.code);
    current.code.op(OP.localSet, this.index);
  }

  increase(by: Operand = 1): void {
    this.set(this.add(by));
  }
}

export function variable(value: Operand, type: ValueType = value instanceof Term ? value.type : I32): Variable {
  const made = new Variable(type, current.slots.push(type) - 1);
  made.set(value);
  return made;
}

/** Jumps if the condition is not 0, or always if there is none. */
export type Jump = (condition?: Term) => void;

function nested(opcode: number, body: (jump: Jump) => void): void {
  const depth = ++current.depth;
  current.code.op(opcode).byte(VOID);
  body((condition) => {
    condition?.emit(current.code);
    current.code.op(condition ? OP.brIf : OP.br, current.depth - depth);
  });
  current.code.op(OP.end);
  current.depth--;
}

/** The jump leaves the block. */
export const block = (body: (leave: Jump) => void): void => nested(OP.block, body);
/** The jump starts the loop again; reaching its end leaves it. */
export const loop = (body: (again: Jump) => void): void => nested(OP.loop, body);

export function when(condition: Term, then: () => void, otherwise?: () => void): void {
  condition.emit(current.code);
  nested(OP.if, () => {
    then();
    if (!otherwise) return;
    current.code.op(OP.else);
    otherwise();
  });
}

/** Runs the case that `index` names, or the last if there is none such. One that does not jump runs on into the next. */
export function choose(index: Term, cases: readonly (() => void)[]): void {
  const { code } = current;
  for (let open = 0; open < cases.length; open++) code.op(OP.block).byte(VOID);
  current.depth += cases.length;
  index.emit(code);
  code.op(OP.brTable, cases.length - 1);
  cases.forEach((_, depth) => code.unsigned(depth));
  for (const each of cases) {
    code.op(OP.end);
    current.depth--;
    each();
  }
}

export function repeatWhile(condition: Term, body: () => void): void {
  when(condition, () =>
    loop((again) => {
      body();
      again(condition);
    }),
  );
}

/** From `start` up to but not including `end`, which is worked out once. */
export function forRange(start: Operand, end: Operand, body: (index: Term) => void, step = 1): void {
  const [index, limit] = [variable(start), variable(end)];
  repeatWhile(index.lt(limit), () => {
    body(index);
    index.increase(step);
  });
}

export function leaveWith(result?: Term): void {
  result?.emit(current.code);
  current.code.op(OP.return);
}

/** Calls a function there and then. What it gives is its result, if it has one. */
export type Callable = (...operands: readonly Operand[]) => Term;

/** Gathers functions into a module. Imports come first, and a function may call only those before it. */
export class ModuleBuilder {
  private readonly imports: ImportedFunction[] = [];
  private readonly functions: FunctionDefinition[] = [];
  private hasTable = false;

  import(name: string, signature: Signature): Callable {
    return callable(this.imports.push({ name, ...signature }) - 1, signature);
  }

  /** `write` gives the function's result, if it has one. */
  define(signature: Signature & { exportAs?: string }, write: (...params: Variable[]) => unknown): Callable {
    const { params = [] } = signature;
    const { code, slots } = (current = { code: new Code(), slots: [...params], depth: 0 });
    const result = write(...params.map((type, index) => new Variable(type, index)));
    if (signature.results?.length) (result as Term).emit(code);
    this.functions.push({ ...signature, locals: slots.slice(params.length), body: code });
    return callable(this.imports.length + this.functions.length - 1, signature);
  }

  /** Calls through the table `env.table`, whose functions have this signature. The last operand is the index. */
  table(signature: Required<Signature>): Callable {
    this.hasTable = true;
    // A function that is never called gives the signature its number.
    const type = this.imports.length + this.functions.push({ ...signature, body: new Code().op(OP.unreachable) }) - 1;
    const params: ValueType[] = [...signature.params, I32];
    return callable(type, { ...signature, params }, (code) => code.op(OP.callIndirect, type).byte(0));
  }

  encode(): Uint8Array<ArrayBuffer> {
    return encodeModule(this.functions, this.imports, this.hasTable);
  }

  compile(): WebAssembly.Module {
    return new WebAssembly.Module(this.encode());
  }
}

function callable(
  index: number,
  { params = [], results = [] }: Signature,
  call = (code: Code): Code => code.op(OP.call, index),
): Callable {
  return (...operands) => {
    operands.forEach((operand, at) => termOf(operand, params[at]).emit(current.code));
    call(current.code);
    return results.length > 0 ? variable(new Term(results[0], () => undefined)) : termOf(0);
  };
}
