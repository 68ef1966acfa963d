import { type CellType, FLIP_FLOP, flipFlopType } from '../cells.js';
import { MAIN_CLOCK } from '../clocking.js';
import { InputError, quote, unknownName } from '../errors.js';
import { nameParts } from '../files.js';
import type { Part } from '../library.js';
import { LIMITS } from '../limits.js';
import { netName } from '../names.js';
import {
  CONSTANT_NETS,
  NONE,
  type Netlist,
  allInputPorts,
  driversOf,
  firstDrivers,
  inputsOf,
  netsOfPorts,
} from '../netlist.js';
import { inferClocks, withClocking } from '../passes/clocks.js';
import { type Text, forEachLine } from '../text.js';
import { type Cover, CoverBuilder } from './blif-cover.js';
import { flatten } from './flatten.js';
import { LineWords } from './line-words.js';
import { type HierarchyOptions, ModuleTree } from './module-tree.js';
import { IMPLIED_CLOCK, Module } from './module.js';
import { YOSYS_CELLS } from './yosys-cells.js';
import { withoutYosysEscape } from './yosys-names.js';

const storageCell = (name: string): CellType => (YOSYS_CELLS.find(name) as Part).outputs[0].type;

/** The pins of each are the data, then the control. */
const LATCH_KINDS = new Map<string, CellType>([
  ['re', FLIP_FLOP],
  ['fe', flipFlopType({ isActiveLow: true })],
  ['ah', { ...storageCell('$_DLATCH_P_'), name: 'latch' }],
  ['al', { ...storageCell('$_DLATCH_N_'), name: 'latchn' }],
]);

/** Annotations and timing hints, none of which changes what a circuit computes. */
const PASSED_OVER = new Set(
  [
    'attr param attrib area delay wire wire_load_slope cycle clock_event latch_order and_gate_delay',
    'input_arrival output_required input_drive output_load max_input_load',
    'default_input_arrival default_output_required default_input_drive default_output_load default_max_input_load',
  ].flatMap((words) => words.split(' ').map((word) => `.${word}`)),
);

const LONGEST_STATEMENT = 64_000_000;
const [BACKSLASH, DOT] = [...'\\.'].map((character) => character.charCodeAt(0));

/** A model while it is being read. */
class Model extends Module {
  readonly declared = new Set<string>();
  readonly clocks: string[] = [];
  isBlackBox = false;
}

class BlifReader {
  private readonly models = new Map<string, Model>();
  private readonly covers = new CoverBuilder();
  private open?: Model;
  private cover?: Cover;
  private readonly words = new LineWords();
  /** The lines so far of a statement that backslashes continue. */
  private unfinished = '';
  /** Whether a `.cname` would name an instance. */
  private isAfterUse = false;
  private isInDontCares = false;
  private line = 0;

  private readonly commands = new Map<string, (words: string[]) => void>([
    ['.model', (words) => this.startModel(words.join(' '))],
    ['.inputs', (words) => words.forEach((name) => this.addPort('input', name))],
    ['.outputs', (words) => words.forEach((name) => this.addPort('output', name))],
    ['.clock', (words) => words.forEach((name) => this.addClock(name))],
    ['.latch', (words) => this.addLatch(words)],
    ['.subckt', (words) => this.addUse(words)],
    ['.gate', (words) => this.addUse(words)],
    ['.conn', (words) => this.addJoin(words)],
    ['.barbuf', (words) => this.addJoin(words)],
    ['.cname', (words) => this.nameLastUse(words)],
    ['.blackbox', () => (this.model.isBlackBox = true)],
    ['.exdc', () => (this.isInDontCares = true)],
    ['.end', () => (this.open = undefined)],
  ]);

  constructor(private readonly file: string) {}

  read(text: Text): Map<string, Model> {
    const { words } = this;
    let lastLine = 0;
    forEachLine(text, (piece, start, end, line) => {
      if (this.unfinished && line > lastLine + 1) this.finishStatement();
      lastLine = line;
      if (!this.unfinished) this.line = line;
      this.split(piece, start, end);
      const continues = words.endsWith(BACKSLASH);
      if (!continues && !this.unfinished) return this.readStatement();
      this.unfinished += `${words.span(0, words.count).slice(0, continues ? -1 : undefined)} `;
      if (this.unfinished.length > LONGEST_STATEMENT)
        this.fail(`a statement may have at most ${LONGEST_STATEMENT} characters`);
      if (!continues) this.finishStatement();
    });
    this.finishStatement();
    this.closeCover();
    return this.models;
  }

  private split(text: string, start: number, end: number): void {
    const problem = this.words.split(text, start, end);
    if (problem) this.fail(problem);
  }

  private finishStatement(): void {
    this.split(this.unfinished, 0, this.unfinished.length);
    this.unfinished = '';
    this.readStatement();
  }

  private fail(cause: string): never {
    throw new InputError(cause, { file: this.file, line: this.line });
  }

  /** The first model may go without a `.model` line. */
  private get model(): Model {
    return this.open ?? (this.models.size === 0 ? this.startModel('') : this.fail('expected .model after .end'));
  }

  private readStatement(): void {
    const { words } = this;
    if (words.count === 0) return;
    if (words.firstCodeAt(0) !== DOT) return this.isInDontCares ? undefined : this.addRow();
    const keyword = words.at(0).toLowerCase();
    this.isInDontCares &&= keyword !== '.end' && keyword !== '.model';
    if (this.isInDontCares) return;
    this.closeCover();
    if (keyword === '.names') return this.startCover();
    if (PASSED_OVER.has(keyword)) return;
    this.isAfterUse &&= keyword === '.cname';
    const command =
      this.commands.get(keyword) ?? this.fail(unknownName('command', keyword, ['.names', ...this.commands.keys()]));
    command(words.from(1).map(withoutYosysEscape));
  }

  private checkedName(name: string): string {
    return name.length <= LIMITS.nameLength
      ? name
      : this.fail(`a name may have at most ${LIMITS.nameLength} characters`);
  }

  private net(name: string): number {
    return this.netNamed(this.model.netNames.add(name), name.length);
  }

  /** The same for a word of the statement, which need not become a string. */
  private netAt(word: number): number {
    const { words } = this;
    if (words.firstCodeAt(word) === BACKSLASH) return this.net(withoutYosysEscape(words.at(word)));
    return this.netNamed(words.addTo(this.model.netNames, word), words.lengthAt(word));
  }

  private netNamed(id: number, nameLength: number): number {
    const { model } = this;
    if (id === model.namedNets.length) {
      if (id >= LIMITS.nets) this.fail(`a model may name at most ${LIMITS.nets} nets`);
      if (nameLength > LIMITS.nameLength) this.checkedName(model.netNames.nameOf(id));
      model.namedNets.push(model.addNet());
    }
    return model.namedNets.items[id];
  }

  private startModel(given: string): Model {
    const name = this.checkedName(given || nameParts(this.file).stem);
    const earlier = this.models.get(name);
    if (earlier) this.fail(`model ${quote(name)} is already defined, at line ${earlier.line}`);
    this.models.set(name, (this.open = new Model(name, this.line)));
    return this.open;
  }

  private addPort(direction: 'input' | 'output', name: string): void {
    const { declared, ports } = this.model;
    const key = `${direction} ${name}`;
    if (!declared.has(key)) ports.push({ name, direction, nets: [this.net(name)], line: this.line });
    declared.add(key);
  }

  private addClock(name: string): void {
    this.addPort('input', name);
    this.model.clocks.push(name);
  }

  private startCover(): void {
    const { count } = this.words;
    if (count === 1) this.fail('.names needs at least an output');
    if (count > LIMITS.fanIn + 2) this.fail(`.names takes at most ${LIMITS.fanIn} inputs`);
    const inputs: number[] = [];
    for (let word = 1; word < count - 1; word++) inputs.push(this.netAt(word));
    this.cover = { inputs, output: this.netAt(count - 1), rows: [], isOffSet: false, line: this.line };
    this.isAfterUse = false;
  }

  private addRow(): void {
    const { words } = this;
    const shown = (): string => quote(words.from(0).join(' '));
    const cover = this.cover ?? this.fail(`expected a command such as .names, not ${shown()}`);
    const width = cover.inputs.length;
    const row = words.count === 2 ? words.at(0) : words.from(0).slice(0, -1).join('');
    const value = words.at(words.count - 1);
    if (row.length !== width || /[^01-]/.test(row) || (value !== '0' && value !== '1'))
      this.fail(`expected ${width > 0 ? `${width} of 0, 1 or -, then ` : ''}0 or 1, not ${shown()}`);
    if (cover.rows.length > 0 && cover.isOffSet !== (value === '0'))
      this.fail('the rows of one .names must all end in 1, or all in 0');
    cover.isOffSet = value === '0';
    if (cover.rows.push(row) > LIMITS.cells) this.fail(`.names takes at most ${LIMITS.cells} rows`);
  }

  private closeCover(): void {
    if (!this.cover) return;
    this.covers.add(this.model, this.cover);
    this.cover = undefined;
    this.checkSize();
  }

  private checkSize(): void {
    const { cellCount, useCount } = this.model;
    if (cellCount + useCount > LIMITS.cells) this.fail(`a design may have at most ${LIMITS.cells} cells`);
  }

  private addLatch(words: string[]): void {
    if (words.length < 2 || words.length > 5) this.fail('expected .latch INPUT OUTPUT [KIND CONTROL] [INITIAL]');
    const init = words.length % 2 === 1 ? (words.pop() as string) : '3';
    if (!/^[0-3]$/.test(init)) this.fail(`a latch starts at 0, 1, 2 or 3, not ${quote(init)}`);
    const [data, stored, kind = 're', control = 'NIL'] = words;
    const type = LATCH_KINDS.get(kind.toLowerCase()) ?? this.fail(`a latch is re, fe, ah or al, not ${quote(kind)}`);
    const inputs = [this.net(data), control === 'NIL' ? IMPLIED_CLOCK : this.net(control)];
    const output = this.net(stored);
    this.model.addCell(type, inputs, output, this.line);
    this.checkSize();
    if (Number(init) <= 1) this.model.initialLevels.set(output, Number(init));
  }

  private addUse([kind, ...pairs]: string[]): void {
    if (!kind) this.fail('expected the name of a model or cell');
    const pins = new Set<string>();
    const connections = pairs.map((pair) => {
      const at = pair.indexOf('=');
      if (at < 1 || at === pair.length - 1) this.fail(`expected PIN=NET, not ${quote(pair)}`);
      const name = pair.slice(0, at);
      if (pins.has(name)) this.fail(`${quote(name)} is connected twice`);
      pins.add(name);
      return { name, nets: [this.net(withoutYosysEscape(pair.slice(at + 1)))] };
    });
    this.model.addUse(`${kind}_${this.model.useCount}`, kind, connections, this.line);
    this.isAfterUse = true;
    this.checkSize();
  }

  private nameLastUse(words: string[]): void {
    if (words.length !== 1) this.fail('expected .cname NAME');
    if (this.isAfterUse) this.model.renameLastUse(this.checkedName(words[0]));
  }

  private addJoin(names: string[]): void {
    if (names.length !== 2) this.fail('expected the names of two nets');
    this.model.joins.push({ nets: [this.net(names[0]), this.net(names[1])], line: this.line });
  }
}

/** Yosys leaves unused nets undriven, so only those that reach an output are faults. */
function checkDriven(netlist: Netlist, top: Module, tree: ModuleTree): void {
  const drivers = firstDrivers(netlist);
  const inputs = new Set(netsOfPorts(allInputPorts(netlist)));
  const isUndriven = (net: number): boolean => drivers[net] === NONE && net >= CONSTANT_NETS && !inputs.has(net);
  if (!netlist.pinNet.some(isUndriven) && !netsOfPorts(netlist.outputs).some(isUndriven)) return;
  const outputLines = top.ports.filter(({ direction }) => direction === 'output').map(({ line }) => line);
  // For each net that reaches an output, a line that reads it.
  const readAt = new Int32Array(netlist.netCount);
  const reached: number[] = [];
  const reach = (net: number, line: number): void => {
    if (readAt[net] === 0) reached.push(net);
    readAt[net] ||= line;
  };
  netlist.outputs.forEach(({ nets }, index) => reach(nets[0], outputLines[index]));
  // The list grows while it is walked.
  for (const net of reached) {
    if (isUndriven(net)) tree.fail(`nothing drives ${quote(netName(netlist, net))}`, readAt[net]);
    for (const cell of driversOf(netlist, net))
      for (const input of inputsOf(netlist, cell)) reach(input, netlist.cellLine[cell]);
  }
}

/** Reads a BLIF netlist. `file` appears in messages. The top is the first model, unless `top` names another. */
export function parseBlif(text: Text, file = 'circuit.blif', { top, library }: HierarchyOptions = {}): Netlist {
  const models = new Map([...new BlifReader(file).read(text)].filter(([, model]) => !model.isBlackBox));
  const tree = new ModuleTree(models, file, library);
  if (models.size === 0) tree.fail('it has no .model, so there is no circuit to work on');
  const name = top ?? [...models.keys()][0];
  const netlist = flatten(tree, name);
  const model = models.get(name) as Model;
  checkDriven(netlist, model, tree);
  const clocks = [...new Set(model.clocks)].map((clock) => ({ ...MAIN_CLOCK, name: clock }));
  return inferClocks(withClocking(netlist, clocks));
}
