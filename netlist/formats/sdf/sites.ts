import { holdsState, pathPins } from '../../cells.js';
import { groupBy, range } from '../../collections.js';
import { layoutOf } from '../../instance-table.js';
import type { Part } from '../../library.js';
import { cellName, primaryNames } from '../../names.js';
import { NONE, type Netlist, typeOf } from '../../netlist.js';
import type { Path } from './entries.js';

/** What SDF calls an instance: a library part with all its cells, or a cell that is in none. */
export interface Site {
  readonly path: Path;
  readonly type: string;
  readonly part?: Part;
  readonly cells: readonly number[];
  /** The pin that each of `cells` drives. Undefined for a net inside the part. */
  readonly outputs: readonly (string | undefined)[];
}

/** One input of a site, as one of its cells reads it. */
export interface SiteInput {
  readonly name: string;
  /** The netlist's pin. */
  readonly pin: number;
}

/** What an IOPATH names. Its delay goes on `pin` of `cell`, which drives the output. */
export interface SiteArc {
  readonly from: string;
  readonly to: string;
  readonly cell: number;
  readonly pin: number;
  /** Where the input first passes a gate inside the part: that gate's pin. */
  readonly innerPin?: number;
}

export function scopePaths({ scopes }: Netlist): Path[] {
  const paths: Path[] = [];
  for (const { name, parent } of scopes) paths.push(parent === NONE ? [] : [...paths[parent], name]);
  return paths;
}

/** Unlike joining with a divider, this keeps `a.b` inside one name apart from `b` inside `a`. */
export const keyOf = (path: Path): string => (path.length === 1 ? path[0] : path.join('\0'));

/** Library instances, then the other cells. Cells that share a name, as a bus's drivers do, get `#2`, `#3` and so on. */
export function sitesOf(netlist: Netlist): Site[] {
  const scopes = scopePaths(netlist);
  const cellsOf = groupBy(range(netlist.cellCount), (cell) => netlist.cellInstance[cell]);
  const sites = netlist.instances.map(({ name, scope, part, nets }, index): Site => {
    const cells = cellsOf.get(index) ?? [];
    const outputOf = (cell: number): string | undefined =>
      part.outputs.find(({ pin }) => nets.get(pin) === netlist.cellOutput[cell])?.pin;
    return { path: [...scopes[scope], name], type: part.name, part, cells, outputs: cells.map(outputOf) };
  });
  if (!cellsOf.has(NONE)) return sites;
  const uses = new Map(sites.map(({ path }) => [keyOf(path), 1]));
  for (const cell of cellsOf.get(NONE) ?? []) {
    const signal = netlist.signals[primaryNames(netlist).signal[netlist.cellOutput[cell]]];
    const scope = scopes[signal?.scope ?? netlist.cellScope[cell]];
    const name = cellName(netlist, cell).slice(scope.reduce((length, part) => length + part.length + 1, 0));
    let path = [...scope, name];
    for (const first = keyOf(path); uses.has(keyOf(path));) {
      uses.set(first, (uses.get(first) as number) + 1);
      path = [...scope, `${name}#${uses.get(first)}`];
    }
    uses.set(keyOf(path), 1);
    const type = typeOf(netlist, cell);
    sites.push({ path, type: type.name, cells: [cell], outputs: [holdsState(type) ? 'Q' : 'Y'] });
  }
  return sites;
}

function innerCellDriving(netlist: Netlist, { cells, outputs }: Site, pin: number): number | undefined {
  return cells.find((cell, index) => outputs[index] === undefined && netlist.cellOutput[cell] === netlist.pinNet[pin]);
}

export function inputsOfSite(netlist: Netlist, site: Site): SiteInput[] {
  const inputs: SiteInput[] = [];
  for (const cell of site.cells) {
    typeOf(netlist, cell).pins.forEach((name, index) => {
      const pin = netlist.pinStart[cell] + index;
      if (innerCellDriving(netlist, site, pin) === undefined) inputs.push({ name, pin });
    });
  }
  return inputs;
}

/** Whether the part has this pin, though here it may be left open, or reach no output that is connected. */
export function hasPin({ part }: Site, name: string): boolean {
  return part !== undefined && layoutOf(part).places.has(name);
}

export function arcsOfSite(netlist: Netlist, site: Site): SiteArc[] {
  const arcs: SiteArc[] = [];
  site.cells.forEach((cell, output) => {
    const [type, to] = [typeOf(netlist, cell), site.outputs[output]];
    if (to === undefined) return;
    for (const index of pathPins(type)) {
      const pin = netlist.pinStart[cell] + index;
      const inner = innerCellDriving(netlist, site, pin);
      if (inner === undefined) {
        arcs.push({ from: type.pins[index], to, cell, pin });
        continue;
      }
      const innerType = typeOf(netlist, inner);
      // What passes only through a stored bit, as a clock gate's enable does, is checked and has no arc.
      for (const entry of holdsState(innerType) ? [innerType.control ?? []].flat() : range(innerType.pins.length)) {
        const from = innerType.pins[entry];
        if (!type.pins.includes(from)) arcs.push({ from, to, cell, pin, innerPin: netlist.pinStart[inner] + entry });
      }
    }
  });
  return arcs;
}

/** Finds sites by name. A flattened netlist's `u1/g2` or `u1.g2` also answers to `g2` inside `u1`, and the reverse. */
export class SiteIndex {
  private readonly exact: Map<string, Site>;
  private flattened?: Map<string, Site[]>;
  private byType?: Map<string, Site[]>;

  constructor(readonly sites: readonly Site[]) {
    this.exact = new Map(sites.map((site) => [keyOf(site.path), site]));
  }

  at(path: Path): Site | undefined {
    const site = this.exact.get(keyOf(path));
    if (site) return site;
    const flat = (parts: Path): string => parts.join('.').replaceAll('/', '.');
    const alike = (this.flattened ??= groupBy(this.sites, (each) => flat(each.path))).get(flat(path));
    return alike?.length === 1 ? alike[0] : undefined;
  }

  ofType(type: string): readonly Site[] {
    return (this.byType ??= groupBy(this.sites, (site) => site.type)).get(type) ?? [];
  }
}
