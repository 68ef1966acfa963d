import { pathPins } from '../../cells.js';
import { getOrCreate } from '../../collections.js';
import { noDelays } from '../../delays.js';
import { ONE, X } from '../../logic.js';
import { signalPath } from '../../names.js';
import { type Netlist, type Operation, typeOf } from '../../netlist.js';
import { makeExplicit } from '../../passes/explicit.js';
import { cellExpression, mayFloat, storageStatements } from './cells.js';
import { portDeclaration, topPorts } from './ports.js';
import {
  type BitOfWire,
  Identifiers,
  bare,
  bitRange,
  concatenation,
  infix,
  literal,
  moduleHeader,
  prefix,
  statement,
  verilogFile,
} from './syntax.js';
import { type Word, isStorage, wordsOf } from './words.js';

/** A longer expression gets a wire of its own. */
const LONGEST_INLINE = 90;

/** Operands always have the result's width or are self-determined, so nesting never changes a value. */
const INFIX = {
  ...{ and: '&', or: '|', xor: '^', add: '+', subtract: '-', multiply: '*' },
  ...{ shiftLeft: '<<', shiftRight: '>>', equal: '==', lessThan: '<' },
};

/** A count is written as a sum of single bits. */
function operandsAsWritten({ operation, operands }: Word): Word['operands'] {
  return operation?.operator === 'countOnes' ? operands[0].map((net) => [net]) : operands;
}

class BehaviouralWriter {
  private readonly netlist: Netlist;
  private readonly identifiers = new Identifiers();
  private readonly words: Word[];
  private readonly wordByNets = new Map<string, Word>();
  private readonly sourceOf = new Map<number, Word>();
  private readonly nameByNets = new Map<string, string>();
  private readonly inputPlaces = new Map<number, BitOfWire>();
  /** For each word that is needed: how often it is used. One that is used in part or early counts as many. */
  private readonly uses = new Map<Word, number>();
  private readonly inlined = new Map<Word, string>();
  private readonly wireOf = new Map<Word, string>();
  private temporaries = 0;
  private readonly lines = {
    declarations: [] as string[],
    logic: [] as string[],
    storage: [] as string[],
  };

  constructor(original: Netlist) {
    const explicit = makeExplicit(original, noDelays(original));
    this.netlist = explicit.netlist;
    this.words = wordsOf(original, explicit);
    for (const word of this.words) {
      if (word.ownNets.length > 0) this.wordByNets.set(word.nets.join(), word);
      for (const net of word.ownNets) this.sourceOf.set(net, word);
    }
    for (const signal of original.signals)
      getOrCreate(this.nameByNets, signal.nets.join(), () => signalPath(original, signal));
  }

  write(name: string): string {
    const ports = topPorts(this.netlist, this.identifiers);
    const outputs = ports.filter(({ direction }) => direction === 'output');
    for (const { nets, width, range, identifier, direction } of ports) {
      if (direction === 'input')
        nets.forEach((net, bit) => this.inputPlaces.set(net, { wire: identifier, width, range, bit }));
      else if (this.nameByNets.get(nets.join()) === identifier) this.nameByNets.delete(nets.join());
    }
    this.countUses(outputs.map(({ nets }) => nets));
    const needed = this.words.filter((word) => this.uses.has(word));
    for (const word of needed) if (!isStorage(this.netlist, word)) this.writeLogic(word);
    for (const word of needed) if (isStorage(this.netlist, word)) this.writeStorage(word);
    const assignments = outputs.map(({ identifier, nets }) => `assign ${identifier} = ${bare(this.textOf(nets))};`);

    const { declarations, logic, storage } = this.lines;
    const parts = [declarations, logic, storage, assignments].map((part) =>
      part.map((text) => statement(text)).join(''),
    );
    return `${moduleHeader(name, ports.map(portDeclaration))}${parts.filter(Boolean).join('\n')}endmodule\n`;
  }

  private countUses(outputs: readonly (readonly number[])[]): void {
    const use = (nets: readonly number[], user?: Word): void => {
      const whole = this.wordByNets.get(nets.join());
      for (const word of whole ? [whole] : nets.flatMap((net) => this.sourceOf.get(net) ?? [])) {
        const isInOrder = !user || isStorage(this.netlist, user) || word.cells[0] < user.cells[0];
        this.uses.set(word, (this.uses.get(word) ?? 0) + ((whole || word.nets.length === 1) && isInOrder ? 1 : 2));
      }
    };
    for (const nets of outputs) use(nets);
    // The map grows while it is walked.
    for (const word of this.uses.keys()) for (const nets of operandsAsWritten(word)) use(nets, word);
  }

  private wire(word: Word): string {
    return getOrCreate(this.wireOf, word, () => {
      const identifier = this.identifiers.fresh(
        this.nameByNets.get(word.nets.join())?.replaceAll('.', '_') ?? `t${++this.temporaries}`,
      );
      const levels = Uint8Array.from(word.cells, (cell) => this.netlist.cellInit[cell]);
      const isStored = isStorage(this.netlist, word);
      const start = isStored && levels.some((level) => level !== X) ? ` = ${literal(levels)}` : '';
      this.lines.declarations.push(`${isStored ? 'reg' : 'wire'} ${bitRange(word.nets.length)}${identifier}${start};`);
      return identifier;
    });
  }

  private textOf(nets: readonly number[]): string {
    const whole = this.wordByNets.get(nets.join());
    if (whole) return this.inlined.get(whole) ?? this.wire(whole);
    return concatenation(nets, (net) => {
      const word = this.sourceOf.get(net);
      if (!word) return this.inputPlaces.get(net) as BitOfWire;
      return { wire: this.inlined.get(word) ?? this.wire(word), width: word.nets.length, bit: word.nets.indexOf(net) };
    });
  }

  /** A choice, a shift or a register would pass on a z from inside the design, where a gate gives x. */
  private operandText(nets: readonly number[]): string {
    const floats = nets.some((net) => !this.inputPlaces.has(net) && mayFloat(this.netlist, net));
    return floats ? infix('&', [this.textOf(nets), literal(new Uint8Array(nets.length).fill(ONE))]) : this.textOf(nets);
  }

  private writeLogic(word: Word): void {
    const type = typeOf(this.netlist, word.cells[0]);
    if (type.role === 'junction') {
      for (const nets of word.operands)
        this.lines.logic.push(`assign ${this.wire(word)} = ${bare(this.textOf(nets))};`);
      return;
    }
    const operands = operandsAsWritten(word).map((nets) => this.operandText(nets));
    const text = word.operation
      ? this.operatorText(word.operation, operands)
      : cellExpression(type, operands, () => type.role === 'tristate');
    const isAnonymous =
      !this.nameByNets.has(word.nets.join()) || /_next$/.test(this.nameByNets.get(word.nets.join()) as string);
    if (isAnonymous && this.uses.get(word) === 1 && text.length <= LONGEST_INLINE) this.inlined.set(word, text);
    else this.lines.logic.push(`assign ${this.wire(word)} = ${bare(text)};`);
  }

  private writeStorage(word: Word): void {
    const [type, state] = [typeOf(this.netlist, word.cells[0]), this.wire(word)];
    const edgePins = type.role === 'flipFlop' ? pathPins(type) : [];
    const pins = word.operands.map((nets, pin) =>
      edgePins.includes(pin) ? this.textOf(nets) : this.operandText(nets),
    );
    this.lines.storage.push(...storageStatements(type, pins, state, (use) => this.identifiers.fresh(use)));
  }

  private operatorText({ operator, result }: Operation, operands: readonly string[]): string {
    const [first, second, third] = operands;
    if (operator === 'not') return prefix('~', first);
    if (operator === 'any' || operator === 'all') return `(${prefix(operator === 'any' ? '|' : '&', first)})`;
    if (operator === 'choose') return `(${first} ? ${second} : ${third})`;
    if (operator === 'countOnes')
      return infix(
        '+',
        operands.map((bit) => `{${result.length - 1}'b0, ${bit}}`),
      );
    return infix(INFIX[operator], operands);
  }
}

/** One flat module of word operators and registers, without delays. */
export function writeBehaviouralVerilog(netlist: Netlist, name: string, title: string): string {
  return verilogFile(title, new BehaviouralWriter(netlist).write(name));
}
