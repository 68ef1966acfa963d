import { DEFAULTS } from '../../defaults.js';
import type { Delays, Technology } from '../../delays.js';
import { InputError, listed, quote, unknownName } from '../../errors.js';
import type { Netlist } from '../../netlist.js';
import { type DelayChoice, technologyOf } from '../../technology/built-in.js';
import type { Text } from '../../text.js';
import { ArcOverrides } from './arcs.js';
import { CheckOverrides } from './checks.js';
import {
  CORNERS,
  type CheckEntry,
  type Corner,
  type DeviceEntry,
  type Entry,
  type Path,
  type PathEntry,
  type Skipped,
} from './entries.js';
import { Remarks, UNUSED } from './notes.js';
import { parseSdf } from './parse.js';
import { type Site, SiteIndex, arcsOfSite, inputsOfSite, keyOf, sitesOf } from './sites.js';
import { WireOverrides } from './wires.js';

export interface SdfOptions {
  /** The default is `max`. */
  readonly corner?: Corner;
  /** The delays that stand wherever the file gives none. The default is `zero`. */
  readonly base?: DelayChoice;
}

/** Lays one file over one netlist's earlier delays. */
class Annotation {
  private readonly index: SiteIndex;
  private readonly arcs: ArcOverrides;
  private readonly wires: WireOverrides;
  private readonly checks: CheckOverrides;
  private readonly remarks = new Remarks();

  constructor(
    private readonly netlist: Netlist,
    private readonly earlier: Delays,
  ) {
    this.index = new SiteIndex(sitesOf(netlist));
    this.arcs = new ArcOverrides(netlist, earlier);
    this.wires = new WireOverrides(netlist, this.index, earlier);
    this.checks = new CheckOverrides(netlist);
  }

  apply(entry: Entry): void {
    const problem = this.applyInCell(entry);
    const fields = entry.kind === 'wire' ? entry.values.slice(0, 2) : 'limit' in entry ? [entry.limit] : [];
    if (problem === UNUSED) this.remarks.add('unused', () => `line ${entry.line}`);
    else if (problem) this.remarks.add('unmatched', () => `line ${entry.line}, ${problem}`);
    else if (fields.includes(undefined)) this.remarks.add('empty', () => `line ${entry.line}`);
  }

  /** Its notes are only those on this file. */
  finish(): Delays {
    const { earlier, remarks } = this;
    const { sites } = this.index;
    const delays = {
      ...earlier,
      rise: earlier.rise.slice(),
      fall: earlier.fall.slice(),
      cases: new Map(earlier.cases),
      belowZero: new Map(earlier.belowZero),
      unevenWires: new Map(earlier.unevenWires),
      outputWires: new Map(earlier.outputWires),
      sinkWire: earlier.sinkWire.slice(),
      driverWire: earlier.driverWire.slice(),
    };
    const { annotated, total } = this.arcs.writeTo(delays, sites, remarks);
    this.wires.writeTo(delays, remarks);
    const checks = this.checks.over(earlier.checks, sites, delays, remarks);
    const summary = `annotated ${annotated} of ${total} arcs; wires: ${this.wires.count}; timing checks: ${this.checks.count}`;
    return { ...delays, checks, notes: [summary, ...remarks.lines()] };
  }

  /** Returns why the entry fits nothing, if that is so. */
  private applyInCell(entry: Entry): string | undefined {
    const { type, instance } = entry.cell;
    if (instance) return this.applyInScope(instance, entry);
    const scopes = this.index.ofType(type).map(({ path }) => path);
    if (scopes.length === 0) return `no instance of ${quote(type)}`;
    const problems = scopes.map((scope) => this.applyInScope(scope, entry));
    return problems.includes(undefined) ? undefined : problems[0];
  }

  private applyInScope(scope: Path, entry: Entry): string | undefined {
    if (entry.kind === 'wire') return this.wires.apply(scope, entry);
    if (entry.kind === 'device') return this.applyDevice(scope, entry);
    const pins =
      entry.kind === 'path' ? [entry.from.path, entry.to] : [entry.clock.path, (entry.data ?? entry.clock).path];
    const [inner, otherInner] = pins.map((pin) => pin.slice(0, -1));
    if (keyOf(inner) !== keyOf(otherInner)) return 'its pins are on different instances';
    const path = [...scope, ...inner];
    const site = this.index.at(path);
    if (!site) return `no instance ${quote(path.join('.'))}`;
    if (inner.length === 0 && site.type !== entry.cell.type)
      return `${quote(path.join('.'))} is ${quote(site.type)}, not ${quote(entry.cell.type)}`;
    this.remarkOnConditions(site, entry);
    return entry.kind === 'path' ? this.arcs.apply(site, entry) : this.checks.apply(site, entry);
  }

  private applyDevice(scope: Path, { to = [''], ...entry }: DeviceEntry): string | undefined {
    const [inner, output] = [to.slice(0, -1), to[to.length - 1]];
    const site = this.index.at([...scope, ...inner]);
    const arcs = site ? arcsOfSite(this.netlist, site).filter((arc) => !output || arc.to === output) : [];
    if (arcs.length === 0) return `no arc of ${quote([...scope, ...to].filter(Boolean).join('.'))}`;
    const paths = new Map(arcs.map((arc) => [keyOf([arc.from, arc.to]), arc])).values();
    return Array.from(paths, (arc) =>
      this.applyInScope(scope, {
        ...entry,
        kind: 'path',
        from: { path: [...inner, arc.from] },
        to: [...inner, arc.to],
      }),
    ).find(Boolean);
  }

  private remarkOnConditions(site: Site, entry: PathEntry | CheckEntry): void {
    const conditions = entry.kind === 'path' ? [entry.condition] : [entry.clock.condition, entry.data?.condition];
    const names = conditions.flatMap((condition) => (typeof condition === 'object' ? condition.names : []));
    if (names.length === 0) return;
    const inputs = inputsOfSite(this.netlist, site);
    const unread = names.find((name) => !inputs.some((input) => input.name === name));
    if (unread !== undefined)
      this.remarks.add('unread', () => `line ${entry.line}, ${unread ? quote(unread) : 'too many pins'}`);
  }
}

function skippedNotes(skipped: Skipped): string[] {
  const counts = [...skipped].map(([keyword, count]) => `${keyword} (${count})`);
  return counts.length > 0 ? [`constructs that are not read: ${listed(counts)}`] : [];
}

/** The delays and timing checks of an SDF file, over those of a base technology. `file` appears in messages. */
export function sdfTechnology(text: Text, file = 'delays.sdf', options: SdfOptions = {}): Technology {
  const { corner = DEFAULTS.corner } = options;
  if (!CORNERS.includes(corner)) throw new InputError(unknownName('corner', String(corner), CORNERS));
  const base = technologyOf(options.base ?? 'zero');
  // Entries take many times the room of their text, so the file is checked now and read again for each netlist.
  const skipped = parseSdf(text, file, corner, () => {});
  return {
    name: 'sdf',
    unit: 'ps',
    base,
    annotate(netlist) {
      const earlier = base.annotate(netlist);
      const annotation = new Annotation(netlist, earlier);
      parseSdf(text, file, corner, (entry) => annotation.apply(entry));
      const delays = annotation.finish();
      const [summary, ...remarks] = delays.notes;
      const notes = [`${summary} (${corner} corner, over ${base.name} delays)`, ...remarks, ...skippedNotes(skipped)];
      return { ...delays, notes: [...earlier.notes, ...notes.map((note) => `${file}: ${note}`)] };
    },
  };
}
