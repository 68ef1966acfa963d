import { holdsState } from '../../cells.js';
import { getOrCreate, groupBy, range } from '../../collections.js';
import type { Delays } from '../../delays.js';
import { symmetricForm } from '../../expression.js';
import { X } from '../../logic.js';
import { CONSTANT_NETS, type Netlist, ROOT_SCOPE, inputsOf, typeOf } from '../../netlist.js';
import { type ExplicitNetlist, makeExplicit } from '../../passes/explicit.js';
import { ModuleNets, netRoles } from './module-nets.js';
import { type VerilogPort, portDeclaration } from './ports.js';
import {
  Identifiers,
  bare,
  bitRange,
  cellExpression,
  concatenation,
  delayText,
  literal,
  moduleHeader,
  moduleName,
  statement,
  storageBlock,
  verilogFile,
} from './syntax.js';

const PRIMITIVES = { and: ['and', 'nand'], or: ['or', 'nor'], xor: ['xor', 'xnor'] };

/** Delays go on primitives and assignments, the one form that Icarus applies without being asked. */
function cellStatements({ netlist, rise, fall }: ExplicitNetlist, cell: number, nets: ModuleNets): string[] {
  const type = typeOf(netlist, cell);
  const nameOf = (net: number): string => concatenation([net], nets.placeOf);
  const pins = Array.from(inputsOf(netlist, cell), nameOf);
  const output = nameOf(netlist.cellOutput[cell]);
  // A primitive has one delay for all its pins, so where their arcs differ it takes the slowest.
  const slowest = (arcs: Float64Array): number =>
    Math.max(...arcs.subarray(netlist.pinStart[cell], netlist.pinStart[cell + 1]));
  const delay = delayText(slowest(rise), slowest(fall));

  if (holdsState(type)) {
    const state = nets.identifiers.fresh(`${nets.stemOf(netlist.cellOutput[cell])}_state`);
    const start = netlist.cellInit[cell] === X ? '' : ` = ${literal(Uint8Array.of(netlist.cellInit[cell]))}`;
    return [`reg ${state}${start};`, storageBlock(type, pins, state), `buf ${delay}(${output}, ${state});`];
  }
  if (type.role === 'junction') return pins.map((pin) => `assign ${output} = ${pin};`);
  const form = type.role === 'gate' ? symmetricForm(type.function, type.pins.length) : undefined;
  if (!form) return [`assign ${delay}${output} = ${bare(cellExpression(type, pins))};`];
  const primitive = (pins.length === 1 ? ['buf', 'not'] : PRIMITIVES[form.op])[Number(form.inverted)];
  return [`${primitive} ${delay}(${[output, ...pins].join(', ')});`];
}

function wireDeclarations({ wires }: ModuleNets): string[] {
  return [...groupBy(wires, ({ width }) => width)].map(
    ([width, alike]) => `wire ${bitRange(width)}${alike.map(({ identifier }) => identifier).join(', ')};`,
  );
}

/** Output bits that are constants, or nets that another port names. */
function outputAssignments({ ports, placeOf }: ModuleNets): string[] {
  return ports.flatMap(({ identifier, nets, width }) =>
    nets.flatMap((net, bit) => {
      if (net >= CONSTANT_NETS && placeOf(net).wire === identifier && placeOf(net).bit === bit) return [];
      return [`assign ${identifier}${width > 1 ? `[${bit}]` : ''} = ${concatenation([net], placeOf)};`];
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
  const nameOfText = new Map<string, string>();
  const modules: string[] = [];

  const writeScope = (scope: number, path: string): { name: string; ports: VerilogPort[] } | undefined => {
    const nets = new ModuleNets(explicit, scope, roles[scope]);
    const instances = (children.get(scope) ?? []).flatMap((child) => {
      const inner = writeScope(child, `${path}_${scopes[child].name}`);
      const connections = inner?.ports.map((port) => `.${port.identifier}(${concatenation(port.nets, nets.placeOf)})`);
      return inner ? [`${inner.name} ${nets.identifiers.fresh(scopes[child].name)} (${connections?.join(', ')});`] : [];
    });
    const cells = (cellsIn.get(scope) ?? []).flatMap((cell) => cellStatements(explicit, cell, nets));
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
  return verilogFile(title, modules.reverse().join('\n'));
}
