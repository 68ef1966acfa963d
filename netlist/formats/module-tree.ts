import { InputError, listed, quote, unknownName } from '../errors.js';
import type { Part, PartLibrary } from '../library.js';
import { LIMITS } from '../limits.js';
import { Module, type NamedNets } from './module.js';
import { YOSYS_CELLS } from './yosys-cells.js';

export interface HierarchyOptions {
  /** The module to read. By default, the one that the file puts on top. */
  readonly top?: string;
  /** Defines the cells that the file uses and does not define. */
  readonly library?: PartLibrary;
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

  resolve(kind: string, line: number): Module | Part {
    const found = this.modules.get(kind) ?? YOSYS_CELLS.find(kind) ?? this.library?.find(kind);
    if (found) return found;
    if (/^\$[a-z]/.test(kind) && !kind.startsWith('$paramod')) {
      this.fail(`${quote(kind)} is not a gate. In Yosys, run \`proc; memory; techmap\` or \`synth\` to lower it`, line);
    }
    const known = kind.startsWith('$_') ? YOSYS_CELLS.names : [...this.modules.keys(), ...(this.library?.names ?? [])];
    if (this.library || kind.startsWith('$_')) this.fail(unknownName('cell', kind, known), line);
    return this.fail(`unknown cell ${quote(kind)}: the file does not define it, and no library was given`, line);
  }

  /** Whether any module has a signal of this name. */
  names(name: string): boolean {
    const has = ({ netNames, signals }: Module): boolean =>
      netNames.find(name) >= 0 || signals.some((signal) => signal.name === name);
    return [...this.extents.keys()].some(has);
  }

  fail(cause: string, line?: number): never {
    throw new InputError(cause, { file: this.file, line });
  }

  /** Recurses no deeper than the limit on blocks. */
  private measure(module: Module, enclosing: readonly Module[]): Extent {
    const known = this.extents.get(module);
    if (known) return known;
    const path = [...enclosing, module];
    const namedBits = module.namedNets.length + bitsIn(module.signals) + bitsIn(module.ports);
    const extent = {
      cells: module.cellCount + module.useCount,
      connections: module.netCount + module.joins.length + module.pinCount + namedBits,
      depth: 0,
    };
    const tooDeep = `modules may nest at most ${LIMITS.blockDepth} deep`;
    if (enclosing.length > LIMITS.blockDepth) this.fail(tooDeep, module.line);
    for (const [kind, use] of module.kinds) {
      const child = this.resolve(kind, use.line);
      if (!(child instanceof Module)) continue;
      if (path.includes(child)) {
        const loop = [...path.slice(path.indexOf(child)), child].map(({ name }) => quote(name));
        this.fail(`a module contains itself: ${listed(loop)}`, use.line);
      }
      const inner = this.measure(child, path);
      extent.cells += use.count * inner.cells;
      extent.connections += use.count * inner.connections;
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
