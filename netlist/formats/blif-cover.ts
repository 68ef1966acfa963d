import { BUFFER, type CellType, INVERTER, freeType, gateType, logicType, not, operand } from '../cells.js';
import { chunks, getOrCreate } from '../collections.js';
import type { Expression } from '../expression.js';
import { LIMITS } from '../limits.js';
import { ONE, ZERO } from '../logic.js';
import type { Module } from './module.js';

/** A `.names` table. */
export interface Cover {
  readonly inputs: readonly number[];
  readonly output: number;
  /** Each has a `0`, `1` or `-` for every input. */
  readonly rows: string[];
  /** The rows say where the output is 0. */
  isOffSet: boolean;
  readonly line: number;
}

/** Finding a cell's exact form takes time that is exponential in its inputs, so it is done for only so many. */
const MOST_INPUTS_OF_ONE_CELL = 6;
const MOST_KINDS_OF_CELL = 1024;

function productOf(row: string): Expression {
  const literal = (digit: string, index: number): Expression[] =>
    digit === '-' ? [] : [digit === '1' ? operand(index) : not(operand(index))];
  return { op: 'and', terms: [...row].flatMap(literal) };
}

function plainGate({ rows, isOffSet }: Cover): CellType | undefined {
  const [row] = rows;
  if (rows.some((other) => other !== row) || !/^(0+|1+)$/.test(row)) return undefined;
  if (row.length === 1) return (row === '1') === isOffSet ? INVERTER : BUFFER;
  return gateType(row[0] === '1' ? (isOffSet ? 'nand' : 'and') : isOffSet ? 'or' : 'nor', row.length);
}

/** Turns covers into cells. Whatever a cover's size, one cell on each path through it has a delay. */
export class CoverBuilder {
  private readonly kinds = new Map<string, CellType | undefined>();
  /** The cells for covers as they were written: those of on-sets, then those of off-sets. */
  private readonly seen = [new Map<string, CellType>(), new Map<string, CellType>()];

  add(module: Module, cover: Cover): void {
    const { inputs, output, rows, isOffSet, line } = cover;
    const seen = this.seen[Number(isOffSet)];
    const written = rows.length === 1 ? rows[0] : rows.join();
    const known = seen.get(written);
    if (known) return module.addCell(known, inputs, output, line);
    if (rows.length === 0 || rows.includes('-'.repeat(inputs.length))) {
      module.joins.push({ nets: [rows.length === 0 || isOffSet ? ZERO : ONE, output], line });
      return;
    }
    const type = plainGate(cover) ?? this.singleCell(cover);
    if (!type) return this.addTwoLevels(module, cover);
    if (seen.size < MOST_KINDS_OF_CELL) seen.set(written, type);
    module.addCell(type, inputs, output, line);
  }

  private singleCell({ inputs, rows, isOffSet }: Cover): CellType | undefined {
    if (inputs.length > MOST_INPUTS_OF_ONE_CELL) return undefined;
    const sorted = [...new Set(rows)].sort();
    const key = `${isOffSet} ${sorted}`;
    if (!this.kinds.has(key) && this.kinds.size < MOST_KINDS_OF_CELL) {
      const sum: Expression = { op: 'or', terms: sorted.map(productOf) };
      const type = logicType(isOffSet ? not(sum) : sum, inputs.length);
      // An empty sum would be taken for an OR of all the pins.
      const isNever = type.function.op === 'or' && type.function.terms.length === 0;
      this.kinds.set(key, isNever ? undefined : type);
    }
    return this.kinds.get(key);
  }

  private addTwoLevels(module: Module, { inputs, output, rows, isOffSet, line }: Cover): void {
    const inner = (type: CellType, from: number[]): number => {
      const net = module.addNet();
      module.addCell(freeType(type), from, net, line);
      return net;
    };
    const inverses = new Map<number, number>();
    const literal = (digit: string, net: number): number =>
      digit === '1' ? net : getOrCreate(inverses, net, () => inner(INVERTER, [net]));
    let terms = [...new Set(rows)].map((row) => {
      const literals = inputs.flatMap((net, index) => (row[index] === '-' ? [] : [literal(row[index], net)]));
      return literals.length === 1 ? literals[0] : inner(gateType('and', literals.length), literals);
    });
    while (terms.length > LIMITS.fanIn)
      terms = chunks(terms, LIMITS.fanIn).map((some) => inner(gateType('or', some.length), some));
    module.addCell(gateType(isOffSet ? 'nor' : 'or', terms.length), terms, output, line);
  }
}
