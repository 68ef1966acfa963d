import { constant, operand } from '../../cells.js';
import { groupBy, range } from '../../collections.js';
import { type Condition, type Guard, arcCases, composed, pinIsHigh } from '../../conditions.js';
import { InputError } from '../../errors.js';
import type { Part, PartCheck, PartEdge, PartOutput } from '../../library.js';
import { bitName } from '../../names.js';
import {
  CONSTANT_NETS,
  NONE,
  type Netlist,
  PLAIN_NET,
  ROOT_SCOPE,
  firstDrivers,
  inputsOf,
  makePort,
  typeOf,
} from '../../netlist.js';
import { Cone, mergedCell } from './merged-cells.js';
import type { Arcs } from './wiring.js';

interface SpecifiedPath {
  readonly from: string;
  readonly to: string;
  readonly arcs: Arcs;
  readonly guard: Guard;
}

/** A `specify` block, by the names of port bits, which are numbered by position. */
export interface Specification {
  readonly paths: readonly SpecifiedPath[];
  readonly checks: readonly PartCheck[];
}

function slowest(all: readonly Arcs[]): Arcs {
  return all.reduce((most, arcs) => [Math.max(most[0], arcs[0]), Math.max(most[1], arcs[1])], [0, 0]);
}

/**
 * A module with a `specify` block, as a library part. The cell that drives an output takes the paths from the inputs that
 * it reads itself, and on any other pin the slowest path to that output. `ignored` are its supplies.
 */
export function specifiedPart(netlist: Netlist, { paths, checks }: Specification, ignored: readonly string[]): Part {
  const portBits = (kind: 'inputs' | 'outputs'): [number, string][] =>
    netlist[kind].flatMap((port) =>
      port.nets.map((net, bit): [number, string] => [net, bitName({ ...port, range: undefined }, bit)]),
    );
  const inputs = new Map(portBits('inputs'));
  const inputNames = new Set(inputs.values());
  const internals: PartOutput[] = [];
  const ownArcs = (cell: number): Arcs[] =>
    range(inputsOf(netlist, cell).length).map(
      (pin) =>
        [netlist.sourceArcs?.rise, netlist.sourceArcs?.fall].map(
          (arcs) => arcs?.[netlist.pinStart[cell] + pin] ?? 0,
        ) as [number, number],
    );

  /** A space keeps an inner net's name apart from every port's. */
  const wanted = new Set<number>();
  const pinFor = (net: number): string => inputs.get(net) ?? (wanted.add(net) && `net ${net}`);
  const cellFor = (net: number, pin: string): PartOutput => {
    const cell = firstDrivers(netlist)[net];
    if (netlist.netKind[net] !== PLAIN_NET)
      throw new InputError('a module with a specify block may not have a net with several drivers');
    // Gates with delays of their own must stay apart.
    const mayMerge = inputs.has(net) || (cell !== NONE && !netlist.sourceArcs);
    const merged = mayMerge ? mergedCell(netlist, net) : undefined;
    if (merged) {
      const type = { ...merged.behaviour, name: netlist.name, pins: merged.nets.map(pinFor), isFree: true };
      return { pin, type, init: merged.init };
    }
    if (cell === NONE)
      return {
        pin,
        type: {
          name: 'tie',
          role: 'gate',
          family: 'logic',
          isFree: true,
          ...(net < CONSTANT_NETS
            ? { pins: [], function: constant(net as 0 | 1) }
            : { pins: ['not connected'], function: operand(0) }),
        },
      };
    return {
      pin,
      type: { ...typeOf(netlist, cell), pins: Array.from(inputsOf(netlist, cell), pinFor) },
      init: netlist.cellInit[cell],
      arcs: ownArcs(cell),
    };
  };

  const innerNets = new Map(
    netlist.signals.flatMap(({ name, scope, nets, range }) =>
      scope === ROOT_SCOPE ? nets.map((net, bit) => [bitName(makePort(name, nets, range), bit), net] as const) : [],
    ),
  );
  /** Nets inside the module give way to their functions of its inputs. */
  const overInputs = (condition?: Condition): Condition | undefined =>
    condition &&
    composed(condition, (name) => {
      const net = inputNames.has(name) ? undefined : innerNets.get(name);
      const cone = new Cone(netlist);
      const expression = net === undefined ? undefined : cone.functionOf(net);
      const isOfInputs = cone.isSmall && cone.leaves.every((leaf) => inputs.has(leaf));
      return expression && isOfInputs ? { names: cone.leaves.map(pinFor), expression } : pinIsHigh(name);
    });

  /** No arc is shorter than the cell's own delay. `otherwise` is for a pin that no path starts at. */
  const withPaths = (output: PartOutput, toHere: readonly SpecifiedPath[], otherwise: Arcs): PartOutput => {
    const timed = output.type.pins.map((input, pin) => {
      const atLeastOwn = (arcs: Arcs): Arcs => slowest([arcs, output.arcs?.[pin] ?? [0, 0]]);
      const own = toHere.filter(({ from }) => from === input);
      const worst = atLeastOwn(own.length > 0 ? slowest(own.map(({ arcs }) => arcs)) : otherwise);
      const choices = own.map(({ arcs, guard }) => {
        const [rise, fall] = atLeastOwn(arcs);
        return { ...guard, condition: overInputs(guard.condition), rise, fall };
      });
      return { worst, cases: arcCases(output.type, pin, choices, { rise: worst[0], fall: worst[1] }) };
    });
    return { ...output, arcs: timed.map(({ worst }) => worst), cases: timed.map(({ cases }) => cases) };
  };

  const pathsTo = groupBy(paths, ({ to }) => to);
  const outputs = portBits('outputs').map(([net, pin]): PartOutput => {
    const toHere = pathsTo.get(pin) ?? [];
    const last = cellFor(net, pin);
    const isPlain = last.type.role === 'gate' && last.type.pins.every((name) => inputNames.has(name));
    const type = { ...last.type, name: netlist.name, isFree: false };
    return withPaths({ ...last, type }, toHere, isPlain ? [0, 0] : slowest(toHere.map(({ arcs }) => arcs)));
  });
  // The set grows while it is walked.
  for (const net of wanted) internals.push(cellFor(net, pinFor(net)));
  const seen = (side: PartEdge): PartEdge => ({ ...side, condition: overInputs(side.condition) });
  return {
    name: netlist.name,
    inputs: [...inputNames],
    outputs,
    ignored,
    hasSupplyModel: true,
    internals,
    checks: checks.map(({ clock, data, ...check }) => ({ ...check, clock: seen(clock), data: data && seen(data) })),
  };
}
