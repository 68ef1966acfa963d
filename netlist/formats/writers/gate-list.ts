import { type Literal, TRUE } from '../../aig.js';
import { BUFFER, INVERTER, constant, gateType, not, operand } from '../../cells.js';
import { getOrCreate, range } from '../../collections.js';
import { type Expression, symmetricForm } from '../../expression.js';
import { ONE, ZERO } from '../../logic.js';
import { netName, primaryNames } from '../../names.js';
import {
  CONSTANT_NETS,
  NONE,
  type Netlist,
  connectivityOf,
  driversOf,
  firstDrivers,
  inputsOf,
  netsOfPorts,
  settablePorts,
  typeOf,
} from '../../netlist.js';
import { closedCycle } from './closed-cycle.js';
import { type SafeNames, claimPortNames } from './safe-names.js';

export interface NamedGate {
  readonly output: string;
  readonly inputs: readonly string[];
  readonly function: Expression;
}

export interface NamedRegister {
  readonly output: string;
  readonly next: string;
  readonly init: number;
}

/** A design as BLIF and `.bench` hold it: named bits, gates, and registers on one implied clock. */
export interface GateList {
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly registers: NamedRegister[];
  readonly gates: NamedGate[];
}

/** For each net that repeats a clock that rises as the cycle ends, whether it inverts it. */
function clockTree(netlist: Netlist): Map<number, boolean> {
  const { sinks, pinCell } = connectivityOf(netlist);
  const isInverted = new Map(netlist.clocks.map(({ net }) => [net, false]));
  // The map grows while it is walked.
  for (const [net, inverted] of isInverted) {
    for (const pin of sinks.items.subarray(sinks.start[net], sinks.start[net + 1])) {
      const type = typeOf(netlist, pinCell[pin]);
      const form = type.role === 'gate' && type.pins.length === 1 && symmetricForm(type.function, type.pins.length);
      if (form) isInverted.set(netlist.cellOutput[pinCell[pin]], inverted !== form.inverted);
    }
  }
  return isInverted;
}

/** The cells outside the clock tree, provided that they are only gates and flip-flops that load as the cycle ends. */
function synchronousCells(netlist: Netlist): number[] | undefined {
  if (netlist.clocks.some(({ rise, fall }) => rise !== 0 || fall >= 1)) return undefined;
  const tree = clockTree(netlist);
  const cells = range(netlist.cellCount).filter((cell) => !tree.has(netlist.cellOutput[cell]));
  const fits = (cell: number): boolean => {
    const { role, control, isActiveLow = false, clear, preset } = typeOf(netlist, cell);
    if ((role !== 'gate' && role !== 'flipFlop') || clear || preset) return false;
    if (driversOf(netlist, netlist.cellOutput[cell]).length > 1) return false;
    return inputsOf(netlist, cell).every((net, pin) => tree.get(net) === (pin === control ? isActiveLow : undefined));
  };
  return cells.every(fits) && !netsOfPorts(netlist.outputs).some((net) => tree.has(net)) ? cells : undefined;
}

/** Builds a list from numbered nodes, of which 0 and 1 are the constants. */
class GateListBuilder {
  readonly list: GateList;
  readonly nameOfNode = new Map<number, string>();

  constructor(
    netlist: Netlist,
    private readonly names: SafeNames,
    inputs: readonly number[],
    outputs: readonly number[],
  ) {
    const list = (this.list = { ...claimPortNames(netlist, names), registers: [], gates: [] } as GateList);
    inputs.forEach((node, index) => this.nameOfNode.set(node, list.inputs[index]));
    outputs.forEach((node, index) => {
      const [output, earlier] = [list.outputs[index], this.nameOfNode.get(node)];
      if (node < CONSTANT_NETS) list.gates.push({ output, inputs: [], function: constant(node as 0 | 1) });
      else if (earlier === undefined) this.nameOfNode.set(node, output);
      else if (earlier !== output) list.gates.push({ output, inputs: [earlier], function: BUFFER.function });
    });
  }

  /** Names those of the nodes that no port has named. */
  claim(nodes: readonly number[], wanted: (node: number) => string): void {
    const unnamed = nodes.filter((node) => !this.nameOfNode.has(node));
    this.names.claimAll(unnamed.map(wanted)).forEach((name, index) => this.nameOfNode.set(unnamed[index], name));
  }

  addGate(wanted: string, inputs: string[], expression: Expression): string {
    const output = this.names.claim(wanted);
    this.list.gates.push({ output, inputs, function: expression });
    return output;
  }

  /** A node that was never named is the constant 1, or else 0. */
  nameOf(node: number): string {
    const level = node === ONE ? ONE : ZERO;
    const tie = (): string => this.addGate(`const${level}`, [], constant(level));
    return this.nameOfNode.get(node) ?? getOrCreate(this.nameOfNode, level, tie);
  }
}

function fromCells(netlist: Netlist, cells: readonly number[], names: SafeNames): GateList {
  const inputs = netsOfPorts(settablePorts(netlist));
  const [drivers, inputSet] = [firstDrivers(netlist), new Set(inputs)];
  const outputs = netsOfPorts(netlist.outputs).map((net) =>
    net === ONE || drivers[net] !== NONE || inputSet.has(net) ? net : ZERO,
  );
  const builder = new GateListBuilder(netlist, names, inputs, outputs);
  const nets = cells.map((cell) => netlist.cellOutput[cell]);
  const { signal } = primaryNames(netlist);
  for (const some of [nets.filter((net) => signal[net] !== NONE), nets])
    builder.claim(some, (net) => netName(netlist, net));
  const afterReset = new Map(netlist.reset && closedCycle(netlist).state.map(({ net, init }) => [net, init]));

  for (const cell of cells) {
    const { role, control, function: expression } = typeOf(netlist, cell);
    const net = netlist.cellOutput[cell];
    const output = builder.nameOf(net);
    // A flip-flop's function does not read its clock, so any name will do in that place.
    const pins = Array.from(inputsOf(netlist, cell), (each, pin) => (pin === control ? output : builder.nameOf(each)));
    if (role === 'gate') {
      builder.list.gates.push({ output, inputs: pins, function: expression });
      continue;
    }
    pins.push(output);
    const next =
      expression.op === 'operand' ? pins[expression.index] : builder.addGate(`${output}_next`, pins, expression);
    builder.list.registers.push({ output, next, init: afterReset.get(net) ?? netlist.cellInit[cell] });
  }
  return builder.list;
}

/** Indexed by which inputs are inverted, the first in the low bit. */
const AND_FUNCTIONS: readonly Expression[] = [
  gateType('and', 2).function,
  { op: 'and', terms: [not(operand(0)), operand(1)] },
  { op: 'and', terms: [operand(0), not(operand(1))] },
  gateType('nor', 2).function,
];

function fromCycle(netlist: Netlist, names: SafeNames): GateList {
  const { aig, inputs, outputs, state } = closedCycle(netlist);
  const builder = new GateListBuilder(netlist, names, inputs, outputs);
  const { list } = builder;
  const storedNets = new Map(state.map(({ current, net }) => [current, net]));
  builder.claim([...storedNets.keys()], (literal) => netName(netlist, storedNets.get(literal) as number));
  const roots = [...outputs, ...state.map(({ next }) => next)];
  const used = aig.cone(roots);
  const ands = range(aig.size).filter((node) => used[node] && aig.isAnd(node));
  const inverses = [...new Set(roots)].filter((literal) => literal > TRUE && literal & 1);
  builder.claim([...ands.map((node) => 2 * node), ...inverses], (literal) => `n${literal}`);

  const plain = (literal: Literal): string => builder.nameOf(literal & ~1);
  for (const node of ands) {
    const [a, b] = [aig.left[node], aig.right[node]];
    const expression = AND_FUNCTIONS[(a & 1) + 2 * (b & 1)];
    list.gates.push({ output: plain(2 * node), inputs: [plain(a), plain(b)], function: expression });
  }
  for (const literal of inverses)
    list.gates.push({ output: builder.nameOf(literal), inputs: [plain(literal)], function: INVERTER.function });
  for (const { current, next, init } of state)
    list.registers.push({ output: plain(current), next: builder.nameOf(next), init });
  return list;
}

/** The design's own gates where it has only those and plain flip-flops; otherwise the function of its whole cycle. */
export function gateListOf(netlist: Netlist, names: SafeNames): GateList {
  const cells = synchronousCells(netlist);
  return cells ? fromCells(netlist, cells, names) : fromCycle(netlist, names);
}
