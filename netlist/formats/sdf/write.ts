import { groupBy } from '../../collections.js';
import {
  type ArcCase,
  type CheckedEdge,
  type Delays,
  type RiseAndFall,
  TICKS_PER_PS,
  type TimingCheck,
} from '../../delays.js';
import { type Expression, interpret } from '../../expression.js';
import { bitName, cellName } from '../../names.js';
import { CONSTANT_NETS, type Netlist, PLAIN_NET, allInputPorts, typeOf } from '../../netlist.js';
import { type DelayChoice, technologyOf } from '../../technology/built-in.js';
import { type Design, designOf } from '../../unit.js';
import { CONDITION_TEXT } from './condition.js';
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
const valuesText = ({ rise, fall }: RiseAndFall): string => `${valueText(rise)} ${valueText(fall)}`;
const conditionText = (expression: Expression, pins: readonly string[]): string =>
  interpret(expression, CONDITION_TEXT, (index) => escaped(pins[index]).replace(/^\d/, '\\$&'));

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
function wireEntries(netlist: Netlist, sites: readonly Site[], delays: Delays): string[] {
  const { sinkWire, driverWire, unevenWires, outputWires } = delays;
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
  const addWire = (net: number, end: string, values: string): void => {
    const source = sources.get(net);
    entries.push(`(${source === undefined ? 'PORT' : `INTERCONNECT ${source}`} ${end} ${values})`);
  };
  for (const site of sites) {
    for (const [name, [{ pin }]] of groupBy(inputsOfSite(netlist, site), (input) => input.name)) {
      if (netlist.pinNet[pin] < CONSTANT_NETS && sinkWire[pin] === 0) continue;
      const uneven = unevenWires.get(pin);
      addWire(
        netlist.pinNet[pin],
        pathText([...site.path, name]),
        uneven ? valuesText(uneven) : valueText(sinkWire[pin]),
      );
    }
  }
  for (const port of netlist.outputs) {
    port.nets.forEach((net, bit) => {
      const wire = outputWires.get(net);
      if (wire) addWire(net, escaped(port.name) + bitName(port, bit).slice(port.name.length), valuesText(wire));
    });
  }
  return entries;
}

/** Cases that only tell a pin's two edges apart are written as edges, which any tool can match. */
function caseEntries(cases: readonly ArcCase[], pins: readonly string[], from: string, to: string): string[] {
  const conditions = cases.map(({ when }) => conditionText(when, pins));
  const edges = conditions.map(
    (text) => (['rise', 'fall'] as const)[[escaped(from), `!${escaped(from)}`].indexOf(text)],
  );
  const areEdges = edges.every((edge, index) => edge && edges.indexOf(edge) === index);
  return cases.map((each, index) => {
    const path = `(IOPATH ${pinText({ pin: from, edge: areEdges ? edges[index] : undefined })} ${escaped(to)} ${valuesText(each)})`;
    // A reader keeps only the last of several entries with one condition, unless their names differ.
    const name = conditions.indexOf(conditions[index]) < index ? `"case ${index}" ` : '';
    return areEdges ? path : `(COND ${name}${conditions[index]} ${path})`;
  });
}

/** The worst comes first, for a tool that cannot match our conditions with its own. */
function pathEntries(netlist: Netlist, site: Site, { rise, fall, belowZero, cases }: Delays): string[] {
  return arcsOfSite(netlist, site).flatMap(({ from, to, cell, pin, innerPin }) => {
    const { role, control, isActiveLow, isFree, pins } = typeOf(netlist, cell);
    if (isFree && rise[pin] + fall[pin] === 0 && !belowZero.has(pin)) return [];
    const isClock = role === 'flipFlop' && pin - netlist.pinStart[cell] === control && innerPin === undefined;
    const start = pinText({ pin: from, edge: isClock ? (isActiveLow ? 'fall' : 'rise') : undefined });
    const inner = innerPin === undefined ? 0 : Math.max(rise[innerPin], fall[innerPin]);
    const below = belowZero.get(pin) ?? { rise: 0, fall: 0 };
    const worst = { rise: inner + rise[pin] - below.rise, fall: inner + fall[pin] - below.fall };
    return [
      `(IOPATH ${start} ${escaped(to)} ${valuesText(worst)})`,
      ...caseEntries(cases.get(pin) ?? [], pins, from, to),
    ];
  });
}

function sideText(side: CheckedEdge): string {
  return side.when ? `(COND ${conditionText(side.when.expression, side.when.pins)} ${pinText(side)})` : pinText(side);
}

/** Least limit first, since of several entries for the same edges a reader keeps the last. */
function checkEntries(checks: readonly TimingCheck[]): string[] {
  return checks
    .toSorted((a, b) => a.limit - b.limit)
    .map(
      ({ kind, clock, data, limit }) =>
        `(${kind.toUpperCase()} ${data ? `${sideText(data)} ` : ''}${sideText(clock)} ${valueText(limit)})`,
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
