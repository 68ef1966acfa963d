import { BUFFER, type CellType, FLIP_FLOP, type GateFamily, INVERTER, gateType } from '../cells.js';
import { getOrCreate } from '../collections.js';
import { NetlistDraft } from '../draft.js';
import { InputError, closestName, quote, unknownName } from '../errors.js';
import { nameParts, normaliseText } from '../files.js';
import { LIMITS } from '../limits.js';
import { ONE, ZERO } from '../logic.js';
import { type Netlist, ROOT_SCOPE, makePort } from '../netlist.js';
import { declareImpliedClock } from './implied-clock.js';

const NAME = String.raw`[^\s(),=#]+`;
const PORT_LINE = new RegExp(String.raw`^(INPUT|OUTPUT)\s*\(\s*(${NAME})\s*\)$`, 'i');
const CELL_LINE = new RegExp(String.raw`^(${NAME})\s*=\s*(${NAME})\s*(?:\(([^()]*)\))?$`);
const WHOLE_NAME = new RegExp(`^${NAME}$`);

const GATES = ['AND', 'NAND', 'OR', 'NOR', 'XOR', 'XNOR'];
const ONE_INPUT = new Map<string, CellType>([
  ['NOT', INVERTER],
  ['INV', INVERTER],
  ['BUFF', BUFFER],
  ['BUF', BUFFER],
  ['DFF', FLIP_FLOP],
]);
const CONSTANTS = new Map([
  ['GND', ZERO],
  ['VDD', ONE],
]);

interface NamedNet {
  readonly net: number;
  readonly firstSeen: number;
  drivenAt?: number;
}

class BenchReader {
  private readonly draft: NetlistDraft;
  private readonly nets = new Map<string, NamedNet>();
  private readonly outputNames = new Set<string>();
  private readonly tiedTo = new Map<number, number>();
  private clock?: number;
  private line = 0;

  constructor(private readonly file: string) {
    this.draft = new NetlistDraft(nameParts(file).stem, file);
  }

  read(text: string): Netlist {
    for (const line of normaliseText(text).split('\n')) {
      this.line++;
      const statement = line.split('#', 1)[0].trim();
      if (statement) this.readStatement(statement);
    }
    this.checkComplete();
    if (this.clock !== undefined) declareImpliedClock(this.draft, this.clock);
    return this.draft.finish((net) => this.tiedTo.get(net) ?? net);
  }

  private fail(cause: string, line = this.line): never {
    throw new InputError(cause, { file: this.file, line });
  }

  private readStatement(statement: string): void {
    if (statement.includes('\uFFFD')) this.fail('this line is not valid UTF-8; save the file as UTF-8');
    const port = PORT_LINE.exec(statement);
    if (port) return this.addPort(port[1].toUpperCase(), port[2]);
    const cell = CELL_LINE.exec(statement);
    if (!cell) this.fail(`expected INPUT(name), OUTPUT(name) or name = GATE(inputs), not ${quote(statement)}`);
    const [, output, kind, list = ''] = cell;
    const inputs = list.trim() ? list.split(',').map((name) => name.trim()) : [];
    if (!inputs.every((name) => WHOLE_NAME.test(name))) this.fail(`expected names between commas, not ${quote(list)}`);
    this.addCell(output, kind.toUpperCase(), inputs);
  }

  private addPort(direction: string, name: string): void {
    if (direction === 'INPUT') this.draft.inputs.push(makePort(name, [this.drive(name)]));
    else if (!this.outputNames.has(name)) {
      this.outputNames.add(name);
      this.draft.outputs.push(makePort(name, [this.named(name).net]));
    }
  }

  private addCell(output: string, kind: string, inputNames: readonly string[]): void {
    const constant = CONSTANTS.get(kind);
    if (constant !== undefined) {
      if (inputNames.length > 0) this.fail(`${kind} takes no inputs`);
      this.tiedTo.set(this.drive(output), constant);
      return;
    }
    if (this.draft.overflow) this.fail(this.draft.overflow);
    const type = this.cellType(kind, inputNames.length);
    const inputs = inputNames.map((name) => this.named(name).net);
    if (type === FLIP_FLOP) inputs.push((this.clock ??= this.draft.addNet()));
    this.draft.addCell(type, inputs, this.drive(output), { line: this.line });
  }

  private cellType(kind: string, inputs: number): CellType {
    const single = ONE_INPUT.get(kind);
    if (single) return inputs === 1 ? single : this.fail(`${kind} takes 1 input, not ${inputs}`);
    if (!GATES.includes(kind))
      this.fail(unknownName('cell', kind, [...GATES, ...ONE_INPUT.keys(), ...CONSTANTS.keys()]));
    if (inputs < 1 || inputs > LIMITS.fanIn) this.fail(`${kind} takes 1 to ${LIMITS.fanIn} inputs, not ${inputs}`);
    return gateType(kind.toLowerCase() as GateFamily, inputs);
  }

  private named(name: string): NamedNet {
    return getOrCreate(this.nets, name, () => {
      if (name.length > LIMITS.nameLength) this.fail(`a name may have at most ${LIMITS.nameLength} characters`);
      const net = this.draft.addNet();
      this.draft.signals.push({ name, scope: ROOT_SCOPE, nets: [net] });
      return { net, firstSeen: this.line };
    });
  }

  private drive(name: string): number {
    const entry = this.named(name);
    if (entry.drivenAt) this.fail(`${quote(name)} is already driven, at line ${entry.drivenAt}`);
    entry.drivenAt = this.line;
    return entry.net;
  }

  private checkComplete(): void {
    for (const [name, { drivenAt, firstSeen }] of this.nets) {
      if (drivenAt) continue;
      const driven = [...this.nets.keys()].filter((other) => this.nets.get(other)?.drivenAt);
      const guess = name.length > 3 && closestName(name, driven);
      this.fail(`nothing drives ${quote(name)}${guess ? `. Did you mean ${quote(guess)}?` : ''}`, firstSeen);
    }
    if (this.draft.outputs.length === 0) this.fail('it has no OUTPUT line, so there is no circuit to work on', 0);
  }
}

/** Reads an ISCAS `.bench` netlist. `file` names the design and appears in messages. Flip-flops start at 0. */
export function parseBench(text: string, file = 'circuit.bench'): Netlist {
  return new BenchReader(file).read(text);
}
