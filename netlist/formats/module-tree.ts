import type { CellType } from '../cells.js';
import { InputError, listed, quote, unknownName } from '../errors.js';
import type { Part, PartLibrary } from '../library.js';
import { LIMITS } from '../limits.js';
import { type BitRange, CONSTANT_NETS } from '../netlist.js';
import { YOSYS_CELLS } from './yosys-cells.js';

export interface HierarchyOptions {
  /** The module to read. By default, the one that the file puts on top. */
  readonly top?: string;
  /** Defines the cells that the file uses and does not define. */
  readonly library?: PartLibrary;
}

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

export interface ModuleCell {
  readonly type: CellType;
  readonly inputs: readonly number[];
  readonly output: number;
  readonly line: number;
}

/** An instance of another module or of a library part. */
export interface ModuleUse {
  name: string;
  readonly kind: string;
  readonly connections: readonly NamedNets[];
  readonly line: number;
}

/** One module as a file states it, before its hierarchy is flattened. */
export class Module {
  netCount: number = FIRST_OWN_NET;
  readonly ports: ModulePort[] = [];
  readonly signals: NamedNets[] = [];
  readonly cells: ModuleCell[] = [];
  readonly uses: ModuleUse[] = [];
  /** Pairs of nets that are one net. */
  readonly joins: { readonly nets: readonly [number, number]; readonly line: number }[] = [];
  /** The level at power-up of the storage that drives a net, where it is not x. */
  readonly initialLevels = new Map<number, number>();

  constructor(
    readonly name: string,
    readonly line: number,
  ) {}

  addNet(): number {
    return this.netCount++;
  }
}

interface Extent {
  cells: number;
  connections: number;
  depth: number;
}

/** Nets, pins and named bits. It stops a small file whose modules multiply them without adding cells. */
const MOST_CONNECTIONS = 8 * LIMITS.cells;

const bitsIn = (groups: readonly NamedNets[]): number => groups.reduce((sum, { nets }) => sum + nets.length, 0);

/** The modules of one file, and what each of their instances refers to. */
export class ModuleTree {
  private readonly extents = new Map<Module, Extent>();

  constructor(
    private readonly modules: ReadonlyMap<string, Module>,
    readonly file: string,
    private readonly library?: PartLibrary,
  ) {}

  /** The module of this name, once it is known to flatten within the limits. */
  top(name: string): Module {
    const module = this.modules.get(name) ?? this.fail(unknownName('top module', name, [...this.modules.keys()]));
    this.measure(module, []);
    return module;
  }

  resolve({ kind, line }: ModuleUse): Module | Part {
    const found = this.modules.get(kind) ?? YOSYS_CELLS.find(kind) ?? this.library?.find(kind);
    if (found) return found;
    if (/^\$[a-z]/.test(kind) && !kind.startsWith('$paramod')) {
      this.fail(`${quote(kind)} is not a gate. In Yosys, run \`proc; memory; techmap\` or \`synth\` to lower it`, line);
    }
    const known = kind.startsWith('$_') ? YOSYS_CELLS.names : [...this.modules.keys(), ...(this.library?.names ?? [])];
    if (this.library || kind.startsWith('$_')) this.fail(unknownName('cell', kind, known), line);
    return this.fail(`unknown cell ${quote(kind)}: the file does not define it, and no library was given`, line);
  }

  fail(cause: string, line?: number): never {
    throw new InputError(cause, { file: this.file, line });
  }

  /** Recurses no deeper than the limit on blocks. */
  private measure(module: Module, enclosing: readonly Module[]): Extent {
    const known = this.extents.get(module);
    if (known) return known;
    const path = [...enclosing, module];
    const pins = module.cells.reduce((sum, { inputs }) => sum + inputs.length, 0);
    const extent = {
      cells: module.cells.length + module.uses.length,
      connections: module.netCount + module.joins.length + pins + bitsIn(module.signals) + bitsIn(module.ports),
      depth: 0,
    };
    const tooDeep = `modules may nest at most ${LIMITS.blockDepth} deep`;
    if (enclosing.length > LIMITS.blockDepth) this.fail(tooDeep, module.line);
    for (const use of module.uses) {
      const child = this.resolve(use);
      extent.connections += bitsIn(use.connections);
      if (!(child instanceof Module)) continue;
      if (path.includes(child)) {
        const loop = [...path.slice(path.indexOf(child)), child].map(({ name }) => quote(name));
        this.fail(`a module contains itself: ${listed(loop)}`, use.line);
      }
      const inner = this.measure(child, path);
      extent.cells += inner.cells;
      extent.connections += inner.connections;
      extent.depth = Math.max(extent.depth, inner.depth + 1);
    }
    if (extent.depth > LIMITS.blockDepth) this.fail(tooDeep, module.line);
    if (extent.cells > LIMITS.cells) this.fail(`a design may have at most ${LIMITS.cells} cells`, module.line);
    if (extent.connections > MOST_CONNECTIONS)
      this.fail(`a design may have at most ${MOST_CONNECTIONS} nets, pins and named bits`, module.line);
    this.extents.set(module, extent);
    return extent;
  }
}
