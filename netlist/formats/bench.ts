import { BUFFER, type CellType, FLIP_FLOP, type GateFamily, INVERTER, gateType } from '../cells.js';
import { getOrCreate, range } from '../collections.js';
import { NetlistDraft } from '../draft.js';
import { InputError, closestName, quote, unknownName } from '../errors.js';
import { nameParts } from '../files.js';
import { LIMITS } from '../limits.js';
import { ONE, ZERO } from '../logic.js';
import { NameTable } from '../name-table.js';
import { type Netlist, ROOT_SCOPE, makePort } from '../netlist.js';
import { type Text, forEachLine } from '../text.js';
import { IntList } from '../typed-arrays.js';
import { declareImpliedClock } from './implied-clock.js';
import { LineWords } from './line-words.js';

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
const [OPEN, CLOSE, COMMA, EQUALS] = [...'(),='].map((mark) => mark.charCodeAt(0));
/** After `name = GATE (`. */
const FIRST_INPUT = 4;

class BenchReader {
  private readonly draft: NetlistDraft;
  private readonly words = new LineWords('(),=');
  /** These four go by the number of a net's name. */
  private readonly names = new NameTable();
  private readonly nets = new IntList();
  private readonly firstSeen = new IntList();
  private readonly drivenAt = new IntList();
  private readonly outputNames = new Set<number>();
  /** By the word as it is written, then by the number of inputs. */
  private readonly types = new Map<string, CellType[]>();
  private readonly where = { line: 0 };
  private clock?: number;

  constructor(private readonly file: string) {
    this.draft = new NetlistDraft(nameParts(file).stem, file);
  }

  read(text: Text): Netlist {
    forEachLine(text, (piece, start, end, line) => {
      this.where.line = line;
      const problem = this.words.split(piece, start, end);
      if (problem) this.fail(problem);
      if (this.words.count > 0) this.readStatement();
    });
    this.checkComplete();
    if (this.clock !== undefined) declareImpliedClock(this.draft, this.clock, (name) => this.names.find(name) >= 0);
    return this.draft.finish();
  }

  private fail(cause: string, line = this.where.line): never {
    throw new InputError(cause, { file: this.file, line });
  }

  private readStatement(): void {
    const { words } = this;
    const { count } = words;
    const isFramed = count >= 3 && !words.markAt(0) && !words.markAt(2);
    const hasList = words.markAt(3) === OPEN && words.markAt(count - 1) === CLOSE;
    if (isFramed && words.markAt(1) === EQUALS && (count === 3 || hasList)) return this.addCell();
    const direction = words.at(0).toUpperCase();
    const isPort = isFramed && count === 4 && words.markAt(1) === OPEN && words.markAt(3) === CLOSE;
    if (isPort && direction === 'INPUT') this.draft.inputs.push(makePort(words.at(2), [this.drive(2)]));
    else if (isPort && direction === 'OUTPUT') this.addOutput(this.named(2));
    else this.fail(`expected INPUT(name), OUTPUT(name) or name = GATE(inputs), not ${quote(words.span(0, count))}`);
  }

  private addOutput(id: number): void {
    if (!this.outputNames.has(id)) this.draft.outputs.push(makePort(this.names.nameOf(id), [this.nets.items[id]]));
    this.outputNames.add(id);
  }

  private addCell(): void {
    const { words, draft } = this;
    const end = words.count - 1;
    const inputs: number[] = [];
    for (let word = FIRST_INPUT; word < end; word += 2) {
      if (words.markAt(word) || (word + 1 < end && (words.markAt(word + 1) !== COMMA || word + 2 === end)))
        this.fail(`expected names between commas, not ${quote(words.span(FIRST_INPUT, end))}`);
      const id = this.named(word);
      inputs.push(this.nets.items[id]);
    }
    const kind = words.at(2);
    const known = this.types.get(kind)?.[inputs.length];
    const constant = known ? undefined : CONSTANTS.get(kind.toUpperCase());
    if (constant !== undefined) {
      if (inputs.length > 0) this.fail(`${kind.toUpperCase()} takes no inputs`);
      return draft.join(this.drive(0), constant);
    }
    const type = known ?? this.cellType(kind.toUpperCase(), inputs.length);
    if (!known) getOrCreate(this.types, kind, () => [])[inputs.length] = type;
    const refusal = draft.refusal();
    if (refusal) this.fail(refusal);
    if (type === FLIP_FLOP) inputs.push((this.clock ??= draft.addNet()));
    draft.addCell(type, inputs, this.drive(0), this.where);
  }

  private cellType(kind: string, inputs: number): CellType {
    const single = ONE_INPUT.get(kind);
    if (single) return inputs === 1 ? single : this.fail(`${kind} takes 1 input, not ${inputs}`);
    if (!GATES.includes(kind))
      this.fail(unknownName('cell', kind, [...GATES, ...ONE_INPUT.keys(), ...CONSTANTS.keys()]));
    if (inputs < 1 || inputs > LIMITS.fanIn) this.fail(`${kind} takes 1 to ${LIMITS.fanIn} inputs, not ${inputs}`);
    return gateType(kind.toLowerCase() as GateFamily, inputs);
  }

  /** The number of a word's name. */
  private named(word: number): number {
    const { words, names } = this;
    const id = words.addTo(names, word);
    if (id < this.nets.length) return id;
    if (words.lengthAt(word) > LIMITS.nameLength) this.fail(`a name may have at most ${LIMITS.nameLength} characters`);
    if (id >= LIMITS.nets) this.fail(`a design may have at most ${LIMITS.nets} nets`);
    const net = this.draft.addNet();
    this.draft.signals.pushFrom(names, id, ROOT_SCOPE, net);
    this.firstSeen.push(this.where.line);
    this.drivenAt.push(0);
    return this.nets.push(net);
  }

  private drive(word: number): number {
    const id = this.named(word);
    const earlier = this.drivenAt.items[id];
    if (earlier) this.fail(`${quote(this.words.at(word))} is already driven, at line ${earlier}`);
    this.drivenAt.items[id] = this.where.line;
    return this.nets.items[id];
  }

  private checkComplete(): void {
    const { names, drivenAt } = this;
    const undriven = drivenAt.view().indexOf(0);
    if (undriven >= 0) {
      const name = names.nameOf(undriven);
      const driven = range(names.size).flatMap((id) => (drivenAt.items[id] ? [names.nameOf(id)] : []));
      const guess = name.length > 3 && closestName(name, driven);
      const advice = guess ? `. Did you mean ${quote(guess)}?` : '';
      this.fail(`nothing drives ${quote(name)}${advice}`, this.firstSeen.items[undriven]);
    }
    if (this.draft.outputs.length === 0) this.fail('it has no OUTPUT line, so there is no circuit to work on', 0);
  }
}

/** Reads an ISCAS `.bench` netlist. `file` names the design and appears in messages. Flip-flops start at 0. */
export function parseBench(text: string, file = 'circuit.bench'): Netlist {
  return readBench(text, file);
}

/** @internal */
export function readBench(text: Text, file: string): Netlist {
  return new BenchReader(file).read(text);
}
