import type { CellType } from '../cells.js';
import { getOrCreate } from '../collections.js';
import { NameList, NameTable } from '../name-table.js';
import { type BitRange, CONSTANT_NETS } from '../netlist.js';
import { IntList } from '../typed-arrays.js';

/** Each module numbers its own nets: the constants, the clock of flip-flops that name none, then the rest. */
export const IMPLIED_CLOCK = CONSTANT_NETS;
export const FIRST_OWN_NET = IMPLIED_CLOCK + 1;

export interface NamedNets {
  readonly range?: BitRange;
  readonly name: string;
  readonly nets: readonly number[];
}

export interface ModulePort extends NamedNets {
  readonly direction: 'input' | 'output' | 'inout';
  readonly line: number;
}

/** An instance of another module or of a library part. */
export interface ModuleUse {
  readonly kind: string;
  readonly connections: readonly NamedNets[];
  readonly line: number;
  /** In its module's `useNames`. */
  readonly nameId: number;
}

/** One module as a file states it, before its hierarchy is flattened. What may run to millions is packed in lists. */
export class Module {
  netCount: number = FIRST_OWN_NET;
  /** Of cells and uses. */
  pinCount = 0;
  useCount = 0;
  readonly ports: ModulePort[] = [];
  readonly signals: NamedNets[] = [];
  /** Signals of one bit may be here instead, with the net of each name. */
  readonly netNames = new NameTable();
  readonly namedNets = new IntList();
  readonly useNames = new NameList();
  /** Each kind that is used, and the line of its first use. */
  readonly kinds = new Map<string, { count: number; readonly line: number }>();
  /** Pairs of nets that are one net. */
  readonly joins: { readonly nets: readonly [number, number]; readonly line: number }[] = [];
  /** The level at power-up of the storage that drives a net, where it is not x. */
  readonly initialLevels = new Map<number, number>();

  private readonly cellTypes: CellType[] = [];
  /** For each cell: its line, its output, and an input for each pin of its type. */
  private readonly cells = new IntList();
  /** For each use: its name, kind, line and number of connections, then each one's pin, width and nets. */
  private readonly uses = new IntList();
  private lastUse = 0;
  /** The names of kinds and pins, which are few. */
  private readonly words: string[] = [];
  private readonly wordIds = new Map<string, number>();

  constructor(
    readonly name: string,
    readonly line: number,
  ) {}

  get cellCount(): number {
    return this.cellTypes.length;
  }

  addNet(): number {
    return this.netCount++;
  }

  addCell(type: CellType, inputs: readonly number[], output: number, line: number): void {
    this.cellTypes.push(type);
    this.cells.push(line);
    this.cells.push(output);
    for (const input of inputs) this.cells.push(input);
    this.pinCount += inputs.length;
  }

  forEachCell(visit: (type: CellType, inputs: number[], output: number, line: number) => void): void {
    const { items } = this.cells;
    let at = 0;
    for (const type of this.cellTypes) {
      const line = items[at++];
      const output = items[at++];
      const inputs = type.pins.map(() => items[at++]);
      visit(type, inputs, output, line);
    }
  }

  addUse(name: string, kind: string, connections: readonly NamedNets[], line: number): void {
    const { uses } = this;
    getOrCreate(this.kinds, kind, () => ({ count: 0, line })).count++;
    this.useCount++;
    this.lastUse = uses.push(this.useNames.add(name));
    uses.push(this.wordId(kind));
    uses.push(line);
    uses.push(connections.length);
    for (const { name: pin, nets } of connections) {
      uses.push(this.wordId(pin));
      uses.push(nets.length);
      for (const net of nets) uses.push(net);
      this.pinCount += nets.length;
    }
  }

  renameLastUse(name: string): void {
    this.uses.items[this.lastUse] = this.useNames.add(name);
  }

  forEachUse(visit: (use: ModuleUse) => void): void {
    const { items, length } = this.uses;
    for (let at = 0; at < length;) {
      const connections: NamedNets[] = [];
      const use = { nameId: items[at++], kind: this.words[items[at++]], line: items[at++], connections };
      for (let left = items[at++]; left > 0; left--) {
        const name = this.words[items[at++]];
        const nets = new Array<number>(items[at++]);
        for (let bit = 0; bit < nets.length; bit++) nets[bit] = items[at++];
        connections.push({ name, nets });
      }
      visit(use);
    }
  }

  private wordId(word: string): number {
    return this.wordIds.get(word) ?? getOrCreate(this.wordIds, word, () => this.words.push(word) - 1);
  }
}
