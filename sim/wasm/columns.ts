import { F64, I32, I64, V128 } from './encoder.js';
import { OP } from './opcodes.js';
import { statement } from './statements.js';
import { type Operand, Term, termOf } from './terms.js';

const KINDS = {
  u8: { bytes: 1, type: I32, load: OP.i32Load8U, store: OP.i32Store8 },
  i32: { bytes: 4, type: I32, load: OP.i32Load, store: OP.i32Store },
  i64: { bytes: 8, type: I64, load: OP.i64Load, store: OP.i64Store },
  f64: { bytes: 8, type: F64, load: OP.f64Load, store: OP.f64Store },
  v128: { bytes: 16, type: V128, load: OP.v128Load, store: OP.v128Store },
} as const;

export type ColumnKind = keyof typeof KINDS;

/** One field of every row of a table in memory. Kernels `get` and `set` it; JavaScript uses `read` and `write`. */
export class Column {
  constructor(
    readonly kind: ColumnKind,
    readonly base: number,
    readonly stride: number,
  ) {}

  get(row: Operand = 0): Term {
    const { type, load } = KINDS[this.kind];
    return new Term(type, (code) => {
      this.offsetOf(row).emit(code);
      code.access(load, this.base);
    });
  }

  set(row: Operand, value: Operand): void {
    const { type, store } = KINDS[this.kind];
    statement((code) => {
      this.offsetOf(row).emit(code);
      termOf(value, type).emit(code);
      code.access(store, this.base);
    });
  }

  /** The same column, some rows further on, at no cost in the kernel. */
  from(row: number): Column {
    return new Column(this.kind, this.base + row * this.stride, this.stride);
  }

  /** The same places read as another kind, or stepped through by another stride. */
  as(kind: ColumnKind, stride: number = this.stride): Column {
    return new Column(kind, this.base, stride);
  }

  read(memory: DataView, row = 0): number {
    const at = this.base + row * this.stride;
    if (this.kind === 'i32') return memory.getInt32(at, true);
    if (this.kind === 'i64') return memory.getUint32(at, true) + 2 ** 32 * memory.getUint32(at + 4, true);
    return this.kind === 'f64' ? memory.getFloat64(at, true) : memory.getUint8(at);
  }

  write(memory: DataView, row: number, value: number): void {
    const at = this.base + row * this.stride;
    if (this.kind === 'u8') memory.setUint8(at, value);
    else if (this.kind === 'f64') memory.setFloat64(at, value, true);
    else memory.setInt32(at, value, true);
    if (this.kind === 'i64') memory.setUint32(at + 4, Math.floor(value / 2 ** 32), true);
  }

  private offsetOf(row: Operand): Term {
    return row instanceof Term ? (this.stride === 1 ? row : row.mul(this.stride)) : termOf(Number(row) * this.stride);
  }
}

const CACHE_LINE = 64;

/** Lays tables out one after another. */
export class MemoryPlan {
  bytes = 0;

  /** Fields lie side by side in a row, in the order given. */
  table<Field extends string>(rows: number, fields: Record<Field, ColumnKind>): Record<Field, Column> {
    const kinds = Object.entries<ColumnKind>(fields);
    const stride = kinds.reduce((bytes, [, kind]) => bytes + KINDS[kind].bytes, 0);
    let base = this.bytes;
    // The gap keeps tables whose sizes are powers of two from competing for the same cache sets.
    this.bytes += (Math.ceil((rows * stride) / CACHE_LINE) + 5) * CACHE_LINE;
    return Object.fromEntries(
      kinds.map(([name, kind]) => [name, new Column(kind, (base += KINDS[kind].bytes) - KINDS[kind].bytes, stride)]),
    ) as Record<Field, Column>;
  }

  array(rows: number, kind: ColumnKind): Column {
    return this.table(rows, { only: kind }).only;
  }
}
