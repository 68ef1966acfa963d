import { OP } from './opcodes.js';
import { InputError } from '../../netlist/errors.js';

export const I32 = 0x7f;
export const I64 = 0x7e;
export const F64 = 0x7c;
export const V128 = 0x7b;
export type ValueType = typeof I32 | typeof I64 | typeof F64 | typeof V128;
/** The type of a block that leaves no value. */
export const VOID = 0x40;

export const PAGE_BYTES = 1 << 16;

/** A growing run of WebAssembly bytes. Every method returns the run, so that instructions chain. */
export class Code {
  length = 0;
  private buffer = new Uint8Array(256);

  get bytes(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length);
  }

  byte(value: number): this {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = value;
    return this;
  }

  append(bytes: ArrayLike<number>): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  unsigned(value: number): this {
    for (; value > 0x7f; value >>>= 7) this.byte((value & 0x7f) | 0x80);
    return this.byte(value);
  }

  /** An opcode from `OP`, then its index or depth if it has one. */
  op(opcode: number, index?: number): this {
    if (opcode > 0xff) this.byte(opcode >> 8).unsigned(opcode & 0xff);
    else this.byte(opcode);
    return index === undefined ? this : this.unsigned(index);
  }

  /** A load or a store, at `offset` bytes past the address on the stack. */
  access(opcode: number, offset: number): this {
    // Alignment is only a hint, and engines make the same code without it.
    return this.op(opcode).byte(0).unsigned(offset);
  }

  i32(value: number): this {
    return this.byte(OP.i32Const).signed(value | 0);
  }

  i64(value: bigint | number): this {
    if (Number.isSafeInteger(value)) return this.byte(OP.i64Const).signed(value as number);
    this.byte(OP.i64Const);
    let rest = BigInt.asIntN(64, BigInt(value));
    for (; rest < -0x40n || rest > 0x3fn; rest >>= 7n) this.byte(Number(rest & 0x7fn) | 0x80);
    return this.byte(Number(rest & 0x7fn));
  }

  f64(value: number): this {
    return this.byte(OP.f64Const).append(new Uint8Array(Float64Array.of(value).buffer));
  }

  private signed(value: number): this {
    for (; value < -0x40 || value > 0x3f; value = Math.floor(value / 0x80)) this.byte((value & 0x7f) | 0x80);
    return this.byte(value & 0x7f);
  }

  private reserve(more: number): void {
    if (this.length + more <= this.buffer.length) return;
    const larger = new Uint8Array(Math.max(2 * this.buffer.length, this.length + more));
    larger.set(this.bytes);
    this.buffer = larger;
  }
}

export interface Signature {
  readonly params?: readonly ValueType[];
  readonly results?: readonly ValueType[];
}

export interface FunctionDefinition extends Signature {
  /** Numbered on from the parameters. */
  readonly locals?: readonly ValueType[];
  /** Without the closing `end`. */
  readonly body: Code;
  readonly exportAs?: string;
}

export interface ImportedFunction extends Signature {
  readonly name: string;
}

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { type: 1, import: 2, function: 3, export: 7, code: 10 };
const KIND = { function: 0, table: 1, memory: 2 };
const FUNCTION_REFERENCE = 0x70;
const FUNCTION_TYPE = 0x60;

function sized(into: Code, bytes: ArrayLike<number>): Code {
  return into.unsigned(bytes.length).append(bytes);
}

const named = (into: Code, name: string): Code => sized(into, new TextEncoder().encode(name));

function localsOf({ locals = [] }: FunctionDefinition): Code {
  const starts = locals.flatMap((type, index) => (type === locals[index - 1] ? [] : [index]));
  const code = new Code().unsigned(starts.length);
  starts.forEach((start, run) => code.unsigned((starts[run + 1] ?? locals.length) - start).byte(locals[start]));
  return code;
}

/**
 * A module that imports `env.memory`, and perhaps a table of functions, `env.table`. Functions are numbered from the
 * imported ones on, and each has the type of its own number.
 */
export function encodeModule(
  functions: readonly FunctionDefinition[],
  imports: readonly ImportedFunction[] = [],
  hasTable = false,
): Uint8Array<ArrayBuffer> {
  const module = new Code().append(HEADER);
  const section = <T>(id: number, items: readonly T[], write: (into: Code, item: T, index: number) => void): void => {
    const content = new Code().unsigned(items.length);
    items.forEach((item, index) => write(content, item, index));
    sized(module.byte(id), content.bytes);
  };
  section<Signature>(SECTION.type, [...imports, ...functions], (into, { params = [], results = [] }) =>
    sized(sized(into.byte(FUNCTION_TYPE), params), results),
  );
  const others = hasTable ? (['memory', 'table'] as const) : (['memory'] as const);
  section(SECTION.import, [...imports, ...others], (into, imported, index) => {
    named(named(into, 'env'), typeof imported === 'string' ? imported : imported.name);
    if (imported === 'memory') into.append([KIND.memory, 0, 0]);
    else if (imported === 'table') into.append([KIND.table, FUNCTION_REFERENCE, 0, 0]);
    else into.byte(KIND.function).unsigned(index);
  });
  section(SECTION.function, functions, (into, _definition, index) => into.unsigned(imports.length + index));
  const exported = functions.flatMap(({ exportAs }, index) => (exportAs ? [{ exportAs, index }] : []));
  section(SECTION.export, exported, (into, { exportAs, index }) =>
    named(into, exportAs)
      .append([KIND.function])
      .unsigned(imports.length + index),
  );
  section(SECTION.code, functions, (into, definition) => {
    const [locals, { body }] = [localsOf(definition), definition];
    into.unsigned(locals.length + body.length + 1);
    into.append(locals.bytes).append(body.bytes).byte(OP.end);
  });
  return module.bytes;
}

/** Node reserves 10 GB of addresses for each memory, however small. */
export function noRoomFor(what: string): InputError {
  const remedy = 'Under `ulimit -v`, set NODE_OPTIONS=--disable-wasm-trap-handler';
  return new InputError(`there is no room for ${what}. ${remedy}`);
}

export function memoryOf(bytes: number, what = `a simulation of ${Math.ceil(bytes / 2 ** 20)} MB`): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
  } catch {
    throw noRoomFor(what);
  }
}

/** `Exports` states the exported functions' types, which nothing checks. */
export function instantiate<Exports>(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
  imports: WebAssembly.ModuleImports = {},
): Exports {
  return new WebAssembly.Instance(module, { env: { memory, ...imports } }).exports as Exports;
}
