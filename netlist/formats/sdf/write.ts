import { groupBy } from '../../collections.js';
import { type CheckedEdge, type Delays, TICKS_PER_PS, type TimingCheck } from '../../delays.js';
import { cellName } from '../../names.js';
import { CONSTANT_NETS, type Netlist, PLAIN_NET, allInputPorts, typeOf } from '../../netlist.js';
import { type DelayChoice, technologyOf } from '../../technology/built-in.js';
import { type Design, designOf } from '../../unit.js';
import type { Path } from './entries.js';
import { type Site, arcsOfSite, inputsOfSite, sitesOf } from './sites.js';

export interface SdfExportOptions {
  /** The default is `32nm` for a unit, and `unit` otherwise. */
  readonly delays?: DelayChoice;
}

const escaped = (name: string): string => name.replace(/\W/gu, '\\$&');
const pathText = (path: Path): string => path.map(escaped).join('/');
const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replace(/\p{Cc}/gu, ' ')}"`;
const valueText = (ticks: number): string => `(${ticks / TICKS_PER_PS})`;

function pinText({ pin, edge }: Pick<CheckedEdge, 'pin' | 'edge'>): string {
  return edge ? `(${edge === 'rise' ? 'posedge' : 'negedge'} ${escaped(pin)})` : escaped(pin);
}

function cellText(type: string, path: Path, delays: readonly string[], checks: readonly string[]): string {
  const section = (opening: string, entries: readonly string[], closing: string): string =>
    entries.length > 0 ? `    ${opening}\n      ${entries.join('\n      ')}\n    ${closing}\n` : '';
  const body = section('(DELAY (ABSOLUTE', delays, '))') + section('(TIMINGCHECK', checks, ')');
  return (
    body && `  (CELL (CELLTYPE ${quoted(type)}) (INSTANCE${path.length > 0 ? ' ' : ''}${pathText(path)})\n${body}  )\n`
  );
}

/** A wire starts at its net's one driver. PORT serves for the rest, and for buses, whose declared indices are not kept. */
function wireEntries(netlist: Netlist, sites: readonly Site[], { sinkWire, driverWire }: Delays): string[] {
  const scalars = allInputPorts(netlist).filter(({ width }) => width === 1);
  const sources = new Map(scalars.map(({ name, nets }) => [nets[0], escaped(name)]));
  const entries: string[] = [];
  for (const { path, cells, outputs } of sites) {
    cells.forEach((cell, index) => {
      const [net, output] = [netlist.cellOutput[cell], outputs[index]];
      if (output === undefined) return;
      if (netlist.netKind[net] === PLAIN_NET) sources.set(net, pathText([...path, output]));
      else if (driverWire[cell] > 0)
        entries.push(`(PORT ${pathText([...path, output])} ${valueText(driverWire[cell])})`);
    });
  }
  for (const site of sites) {
    for (const [name, [{ pin }]] of groupBy(inputsOfSite(netlist, site), (input) => input.name)) {
      if (netlist.pinNet[pin] < CONSTANT_NETS && sinkWire[pin] === 0) continue;
      const source = sources.get(netlist.pinNet[pin]);
      const start = source === undefined ? 'PORT' : `INTERCONNECT ${source}`;
      entries.push(`(${start} ${pathText([...site.path, name])} ${valueText(sinkWire[pin])})`);
    }
  }
  return entries;
}

function pathEntries(netlist: Netlist, site: Site, { rise, fall }: Delays): string[] {
  return arcsOfSite(netlist, site).flatMap(({ from, to, cell, pin, innerPin }) => {
    const { role, control, isActiveLow, isFree } = typeOf(netlist, cell);
    if (isFree && rise[pin] + fall[pin] === 0) return [];
    const isClock = role === 'flipFlop' && pin - netlist.pinStart[cell] === control && innerPin === undefined;
    const start = pinText({ pin: from, edge: isClock ? (isActiveLow ? 'fall' : 'rise') : undefined });
    const inner = innerPin === undefined ? 0 : Math.max(rise[innerPin], fall[innerPin]);
    return [`(IOPATH ${start} ${escaped(to)} ${valueText(inner + rise[pin])} ${valueText(inner + fall[pin])})`];
  });
}

/** Least limit first, since of several entries for the same edges a reader keeps the last. */
function checkEntries(checks: readonly TimingCheck[]): string[] {
  return checks
    .toSorted((a, b) => a.limit - b.limit)
    .map(
      ({ kind, clock, data, limit }) =>
        `(${kind.toUpperCase()} ${data ? `${pinText(data)} ` : ''}${pinText(clock)} ${valueText(limit)})`,
    );
}

/** A design's delays and timing checks as SDF 3.0, in picoseconds. */
export function toSdf(source: Design | Netlist, options: SdfExportOptions = {}): string {
  const { gates: netlist, defaultDelays } = designOf(source);
  const delays = technologyOf(options.delays ?? defaultDelays).annotate(netlist);
  const sites = sitesOf(netlist).filter(({ cells }) => cells.length > 0);
  const checksOf = groupBy(delays.checks, ({ instance }) => instance);
  const header = [
    'SDFVERSION "3.0"',
    `DESIGN ${quoted(netlist.name)}`,
    'PROGRAM "Gatewright"',
    'DIVIDER /',
    'TIMESCALE 1ps',
  ];
  const cells = sites.map((site) => {
    const checks = checksOf.get(cellName(netlist, site.cells[0])) ?? [];
    return cellText(site.type, site.path, pathEntries(netlist, site, delays), checkEntries(checks));
  });
  const top = cellText(netlist.name, [], wireEntries(netlist, sites, delays), []);
  return `(DELAYFILE\n${header.map((line) => `  (${line})\n`).join('')}${top}${cells.join('')})\n`;
}
