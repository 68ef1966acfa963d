import { type CellType, FLIP_FLOP, flipFlopType } from '../cells.js';
import { MAIN_CLOCK } from '../clocking.js';
import { getOrCreate } from '../collections.js';
import { InputError, quote, unknownName } from '../errors.js';
import { nameParts, normaliseText } from '../files.js';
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
import { type Cover, CoverBuilder } from './blif-cover.js';
import { flatten } from './flatten.js';
import { type HierarchyOptions, IMPLIED_CLOCK, Module, type ModuleUse, ModuleTree } from './module-tree.js';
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

const MOST_WORDS = 1_000_000;

/** One at a time, since a file may have more lines than an array can hold. */
function* linesOf(text: string): Generator<string> {
  for (let start = 0, end = 0; end >= 0; start = end + 1) {
    end = text.indexOf('\n', start);
    yield text.slice(start, end < 0 ? undefined : end);
  }
}

/** A model while it is being read. */
class Model extends Module {
  readonly nets = new Map<string, number>();
  readonly declared = new Set<string>();
  readonly clocks: string[] = [];
  isBlackBox = false;
}

class BlifReader {
  private readonly models = new Map<string, Model>();
  private readonly covers = new CoverBuilder();
  private open?: Model;
  private cover?: Cover;
  /** The instance that a `.cname` would name. */
  private lastUse?: ModuleUse;
  private isInDontCares = false;
  private line = 0;

  private readonly commands = new Map<string, (words: string[]) => void>([
    ['.model', (words) => this.startModel(words.join(' '))],
    ['.inputs', (words) => words.forEach((name) => this.addPort('input', name))],
    ['.outputs', (words) => words.forEach((name) => this.addPort('output', name))],
    ['.clock', (words) => words.forEach((name) => this.addClock(name))],
    ['.names', (words) => this.startCover(words)],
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

  read(text: string): Map<string, Model> {
    let statement = '';
    let line = 0;
    for (const whole of linesOf(normaliseText(text))) {
      line++;
      if (!statement) this.line = line;
      const content = whole.split('#', 1)[0].trimEnd();
      const continues = content.endsWith('\\');
      statement += continues ? `${content.slice(0, -1)} ` : content;
      if (continues) continue;
      this.readStatement(statement.trim());
      statement = '';
    }
    this.readStatement(statement.trim());
    this.closeCover();
    return this.models;
  }

  private fail(cause: string): never {
    throw new InputError(cause, { file: this.file, line: this.line });
  }

  /** The first model may go without a `.model` line. */
  private get model(): Model {
    return this.open ?? (this.models.size === 0 ? this.startModel('') : this.fail('expected .model after .end'));
  }

  private readStatement(statement: string): void {
    if (!statement) return;
    if (statement.includes('\uFFFD')) this.fail('this line is not valid UTF-8; save the file as UTF-8');
    const words = statement.split(/\s+/, MOST_WORDS + 1);
    if (words.length > MOST_WORDS) this.fail(`a statement may have at most ${MOST_WORDS} words`);
    const keyword = words[0].toLowerCase();
    this.isInDontCares &&= keyword !== '.end' && keyword !== '.model';
    if (this.isInDontCares) return;
    if (!keyword.startsWith('.')) return this.addRow(words);
    this.closeCover();
    if (PASSED_OVER.has(keyword)) return;
    if (keyword !== '.cname') this.lastUse = undefined;
    const command = this.commands.get(keyword) ?? this.fail(unknownName('command', keyword, [...this.commands.keys()]));
    command(words.slice(1).map(withoutYosysEscape));
  }

  private checkedName(name: string): string {
    return name.length <= LIMITS.nameLength
      ? name
      : this.fail(`a name may have at most ${LIMITS.nameLength} characters`);
  }

  private net(name: string): number {
    const { model } = this;
    return getOrCreate(model.nets, name, () => {
      if (model.nets.size >= LIMITS.cells) this.fail(`a model may name at most ${LIMITS.cells} nets`);
      const net = model.addNet();
      model.signals.push({ name: this.checkedName(name), nets: [net] });
      return net;
    });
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

  private startCover(names: string[]): void {
    if (names.length === 0) this.fail('.names needs at least an output');
    if (names.length > LIMITS.fanIn + 1) this.fail(`.names takes at most ${LIMITS.fanIn} inputs`);
    const inputs = names.map((name) => this.net(name));
    const output = inputs.pop() as number;
    this.cover = { inputs, output, rows: new Set(), isOffSet: false, line: this.line };
  }

  private addRow(words: string[]): void {
    const shown = (): string => quote(words.join(' '));
    const cover = this.cover ?? this.fail(`expected a command such as .names, not ${shown()}`);
    const width = cover.inputs.length;
    const [row, value] = [words.slice(0, -1).join(''), words[words.length - 1]];
    if (row.length !== width || /[^01-]/.test(row) || !/^[01]$/.test(value))
      this.fail(`expected ${width > 0 ? `${width} of 0, 1 or -, then ` : ''}0 or 1, not ${shown()}`);
    if (cover.rows.size > 0 && cover.isOffSet !== (value === '0'))
      this.fail('the rows of one .names must all end in 1, or all in 0');
    cover.isOffSet = value === '0';
    cover.rows.add(row);
  }

  private closeCover(): void {
    if (!this.cover) return;
    this.covers.add(this.model, this.cover);
    this.cover = undefined;
    if (this.model.cells.length > LIMITS.cells) this.fail(`a design may have at most ${LIMITS.cells} cells`);
  }

  private addLatch(words: string[]): void {
    if (words.length < 2 || words.length > 5) this.fail('expected .latch INPUT OUTPUT [KIND CONTROL] [INITIAL]');
    const init = words.length % 2 === 1 ? (words.pop() as string) : '3';
    if (!/^[0-3]$/.test(init)) this.fail(`a latch starts at 0, 1, 2 or 3, not ${quote(init)}`);
    const [data, stored, kind = 're', control = 'NIL'] = words;
    const type = LATCH_KINDS.get(kind.toLowerCase()) ?? this.fail(`a latch is re, fe, ah or al, not ${quote(kind)}`);
    const inputs = [this.net(data), control === 'NIL' ? IMPLIED_CLOCK : this.net(control)];
    const output = this.net(stored);
    this.model.cells.push({ type, inputs, output, line: this.line });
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
    const { uses } = this.model;
    uses.push((this.lastUse = { name: `${kind}_${uses.length}`, kind, connections, line: this.line }));
  }

  private nameLastUse(words: string[]): void {
    if (words.length !== 1) this.fail('expected .cname NAME');
    if (this.lastUse) this.lastUse.name = this.checkedName(words[0]);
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
  const outputLines = top.ports.filter(({ direction }) => direction === 'output').map(({ line }) => line);
  const readAt = new Map(netlist.outputs.map(({ nets }, index) => [nets[0], outputLines[index]]));
  // The map grows while it is walked.
  for (const [net, line] of readAt) {
    if (net < CONSTANT_NETS || inputs.has(net)) continue;
    if (drivers[net] === NONE) tree.fail(`nothing drives ${quote(netName(netlist, net))}`, line);
    for (const cell of driversOf(netlist, net)) {
      for (const input of inputsOf(netlist, cell)) if (!readAt.has(input)) readAt.set(input, netlist.cellLine[cell]);
    }
  }
}

/** Reads a BLIF netlist. `file` appears in messages. The top is the first model, unless `top` names another. */
export function parseBlif(text: string, file = 'circuit.blif', { top, library }: HierarchyOptions = {}): Netlist {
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
