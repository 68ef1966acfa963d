import { FLIP_FLOP, INVERTER, freeType, gateType, logicType, not, operand } from '../cells.js';
import { getOrCreate } from '../collections.js';
import { NetlistDraft } from '../draft.js';
import { InputError, quote } from '../errors.js';
import { nameParts } from '../files.js';
import { ONE, X } from '../logic.js';
import { NONE, type Netlist, type Port, ROOT_SCOPE, makePort } from '../netlist.js';
import { type AigerFile, type AigerRow, scanAiger } from './aiger-syntax.js';
import { declareImpliedClock } from './implied-clock.js';

/** Indexed by which inputs are inverted, the first in the low bit. */
const AND_TYPES = [
  gateType('and', 2),
  logicType({ op: 'and', terms: [not(operand(0)), operand(1)] }, 2),
  logicType({ op: 'and', terms: [operand(0), not(operand(1))] }, 2),
  gateType('nor', 2),
];

class AigerReader {
  private readonly draft: NetlistDraft;
  private readonly netOfVariable: Int32Array;
  private readonly inverses = new Map<number, number>();
  private readonly givenNames: Set<string>;

  constructor(
    private readonly aiger: AigerFile,
    private readonly file: string,
  ) {
    this.draft = new NetlistDraft(nameParts(file).stem, file);
    this.netOfVariable = new Int32Array(aiger.variables + 1).fill(NONE, 1);
    this.givenNames = new Set([...aiger.symbols.values()].map(({ name }) => name));
  }

  read(): Netlist {
    const { draft } = this;
    const { inputs, latches, outputs, badStates, ands } = this.aiger;
    for (const { literals, line } of [...inputs, ...latches]) this.define(literals[0], line);
    for (let at = 0; at < ands.length; at += 4) this.define(ands[at], ands[at + 3]);
    draft.inputs = this.ports({ i: inputs });
    draft.outputs = this.ports({ o: outputs, b: badStates });
    const clock = latches.length > 0 ? draft.addNet() : NONE;
    latches.forEach((row, index) => this.addLatch(row, this.nameOf(`l${index}`), clock));
    for (let at = 0; at < ands.length; at += 4) this.addAnd(ands[at], ands[at + 1], ands[at + 2], ands[at + 3]);
    if (clock !== NONE) declareImpliedClock(draft, clock, (name) => this.givenNames.has(name));
    return draft.finish();
  }

  private fail(cause: string, line?: number): never {
    throw new InputError(cause, { file: this.file, line });
  }

  private addAnd(gate: number, a: number, b: number, line: number): void {
    const inputs = [this.plainNet(a, line), this.plainNet(b, line)];
    this.draft.addCell(AND_TYPES[(a & 1) + 2 * (b & 1)], inputs, this.plainNet(gate, line), { line });
  }

  private define(literal: number, line: number): void {
    if (literal < 2 || literal & 1) this.fail(`only an even literal from 2 up can be defined, not ${literal}`, line);
    if (this.netOfVariable[literal >> 1] !== NONE) this.fail(`literal ${literal} is defined twice`, line);
    this.netOfVariable[literal >> 1] = this.draft.addNet();
  }

  /** The net of a literal's variable, whatever its sign. */
  private plainNet(literal: number, line: number): number {
    const net = this.netOfVariable[literal >> 1];
    return net === NONE ? this.fail(`nothing defines literal ${literal}`, line) : net;
  }

  /** An inversion is no gate in this format, so it takes no time. */
  private signedNet(literal: number, line: number): number {
    if (literal <= ONE) return literal;
    const net = this.plainNet(literal, line);
    if (!(literal & 1)) return net;
    return getOrCreate(this.inverses, net, () => {
      const inverse = this.draft.addNet();
      this.draft.addCell(freeType(INVERTER), [net], inverse, { line });
      return inverse;
    });
  }

  private nameOf(position: string): string {
    const symbol = this.aiger.symbols.get(position);
    if (symbol) return symbol.name;
    let name = position;
    while (this.givenNames.has(name)) name += '_';
    return name;
  }

  private ports(rowsByKind: Record<string, readonly AigerRow[]>): Port[] {
    const names = new Set<string>();
    return Object.entries(rowsByKind).flatMap(([kind, rows]) =>
      rows.map(({ literals, line }, index) => {
        const name = this.nameOf(kind + index);
        if (names.has(name))
          this.fail(`two ports are named ${quote(name)}`, this.aiger.symbols.get(kind + index)?.line);
        names.add(name);
        const nets = [this.signedNet(literals[0], line)];
        this.draft.signals.push({ name, scope: ROOT_SCOPE, nets });
        return makePort(name, nets);
      }),
    );
  }

  private addLatch({ literals: [own, next, reset = 0], line }: AigerRow, name: string, clock: number): void {
    if (reset > ONE && reset !== own) this.fail(`a latch resets to 0, 1 or its own literal, not ${reset}`, line);
    const net = this.plainNet(own, line);
    this.draft.addCell(FLIP_FLOP, [this.signedNet(next, line), clock], net, { line, init: reset === own ? X : reset });
    this.draft.signals.push({ name, scope: ROOT_SCOPE, nets: [net] });
  }
}

/** Reads AIGER, binary or ASCII as its header says. `file` names the design and appears in messages. */
export function parseAiger(bytes: Uint8Array, file = 'circuit.aig'): Netlist {
  return new AigerReader(scanAiger(bytes, file), file).read();
}
