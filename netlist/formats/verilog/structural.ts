import { pathPins } from '../../cells.js';
import { getOrCreate, groupBy, range } from '../../collections.js';
import type { Delays } from '../../delays.js';
import { CONSTANT_NETS, type Netlist, ROOT_SCOPE, inputsOf, typeOf } from '../../netlist.js';
import { type ExplicitNetlist, makeExplicit } from '../../passes/explicit.js';
import { cellStatements, mayFloat } from './cells.js';
import { ModuleNets, netRoles } from './module-nets.js';
import { type Arc, PathModules, slowestOf } from './path-modules.js';
import { type VerilogPort, portDeclaration } from './ports.js';
import {
  Identifiers,
  bitRange,
  concatenation,
  delayText,
  moduleHeader,
  moduleName,
  partOfWire,
  statement,
  verilogFile,
} from './syntax.js';

function statementsOf(
  { netlist, rise, fall }: ExplicitNetlist,
  cell: number,
  nets: ModuleNets,
  paths: PathModules,
): string[] {
  const [type, inputs, init] = [typeOf(netlist, cell), inputsOf(netlist, cell), netlist.cellInit[cell]];
  const nameOf = (net: number): string => concatenation([net], nets.placeOf);
  const [pins, output] = [Array.from(inputs, nameOf), nameOf(netlist.cellOutput[cell])];
  const stem = nets.stemOf(netlist.cellOutput[cell]);
  const arcs = pathPins(type).map((pin): Arc => [
    rise[netlist.pinStart[cell] + pin],
    fall[netlist.pinStart[cell] + pin],
  ]);
  const slowest = slowestOf(arcs);
  if (arcs.some((arc) => arc[0] < slowest[0] || arc[1] < slowest[1]))
    return [paths.instance(type, init, arcs, nets.identifiers.fresh(`${stem}_cell`), [output, ...pins])];
  const written = { type, init, pins, output, stem, delay: delayText(...slowest) };
  return cellStatements({ ...written, pinMayFloat: (pin) => mayFloat(netlist, inputs[pin]) }, nets.identifiers);
}

function wireDeclarations({ wires }: ModuleNets): string[] {
  return [...groupBy(wires, ({ width, range }) => bitRange(width, range))].map(
    ([bits, alike]) => `wire ${bits}${alike.map(({ identifier }) => identifier).join(', ')};`,
  );
}

/** Output bits that are constants, or nets that another port names. */
function outputAssignments({ ports, placeOf }: ModuleNets): string[] {
  return ports.flatMap(({ identifier, nets, width, range }) =>
    nets.flatMap((net, bit) => {
      if (net >= CONSTANT_NETS && placeOf(net).wire === identifier && placeOf(net).bit === bit) return [];
      return [`assign ${partOfWire({ wire: identifier, width, range, bit })} = ${concatenation([net], placeOf)};`];
    }),
  );
}

/** A module for each block, with its delays. Blocks that come out the same share one. */
export function writeStructuralVerilog(original: Netlist, delays: Delays, title: string): string {
  const explicit = makeExplicit(original, delays);
  const { scopes, cellScope, cellCount } = explicit.netlist;
  const roles = netRoles(explicit.netlist);
  const cellsIn = groupBy(range(cellCount), (cell) => cellScope[cell]);
  const children = groupBy(range(scopes.length), (scope) => scopes[scope].parent);
  const moduleNames = new Identifiers();
  const top = moduleName(original.name);
  for (const reserved of [top, `${top}_tb`, `${top}_behaviour`]) moduleNames.fresh(reserved);
  const paths = new PathModules(top, moduleNames);
  const nameOfText = new Map<string, string>();
  const modules: string[] = [];

  const writeScope = (scope: number, path: string): { name: string; ports: VerilogPort[] } | undefined => {
    const nets = new ModuleNets(explicit, scope, roles[scope]);
    const instances = (children.get(scope) ?? []).flatMap((child) => {
      const inner = writeScope(child, `${path}_${scopes[child].name}`);
      const connections = inner?.ports.map((port) => `.${port.identifier}(${concatenation(port.nets, nets.placeOf)})`);
      return inner ? [`${inner.name} ${nets.identifiers.fresh(scopes[child].name)} (${connections?.join(', ')});`] : [];
    });
    const cells = (cellsIn.get(scope) ?? []).flatMap((cell) => statementsOf(explicit, cell, nets, paths));
    if (scope !== ROOT_SCOPE && cells.length + instances.length === 0) return undefined;

    const ports = nets.ports.toSorted((a, b) => a.direction.localeCompare(b.direction));
    const parts = [wireDeclarations(nets), instances, cells, outputAssignments(nets)].filter((part) => part.length > 0);
    const body = parts.map((part) => part.map((text) => statement(text)).join('')).join('\n');
    const textAs = (name: string): string => `${moduleHeader(name, ports.map(portDeclaration))}${body}endmodule\n`;
    const name = getOrCreate(nameOfText, textAs(scope === ROOT_SCOPE ? top : ''), () => {
      const fresh = scope === ROOT_SCOPE ? top : moduleNames.fresh(moduleName(path));
      modules.push(textAs(fresh));
      return fresh;
    });
    return { name, ports };
  };
  writeScope(ROOT_SCOPE, top);
  return verilogFile(title, [...modules.reverse(), ...paths.modules].join('\n'));
}
