import { type CellType, constant, exactForm, mux, not, operand } from '../../cells.js';
import { range } from '../../collections.js';
import { InputError } from '../../errors.js';
import { type Algebra, type Expression, interpret } from '../../expression.js';
import type { Part, PartCheck, PartOutput } from '../../library.js';
import { bitName } from '../../names.js';
import { CONSTANT_NETS, NONE, type Netlist, PLAIN_NET, firstDrivers, inputsOf, typeOf } from '../../netlist.js';
import type { Arcs } from './wiring.js';

const MOST_INPUTS = 8;
const MOST_TERMS = 200;

/** A `specify` block, by the names of port bits, which are numbered by position. */
export interface Specification {
  readonly paths: readonly { readonly from: string; readonly to: string; readonly arcs: Arcs }[];
  readonly checks: readonly PartCheck[];
}

const asTree: Algebra<Expression> = {
  constant,
  not,
  and: (terms) => (terms.length === 1 ? terms[0] : { op: 'and', terms }),
  or: (terms) => ({ op: 'or', terms }),
  xor: (terms) => ({ op: 'xor', terms }),
  mux: (select, low, high) => mux(select, low(), high()),
};

/** An output as one small function of the inputs, which are added to `support`; undefined if it is not one. */
function functionOf(
  netlist: Netlist,
  output: number,
  inputs: ReadonlyMap<number, string>,
  support: number[],
): Expression | undefined {
  let terms = 0;
  const visit = (net: number): Expression => {
    if (net < CONSTANT_NETS) return constant(net as 0 | 1);
    if (inputs.has(net)) return operand(support.includes(net) ? support.indexOf(net) : support.push(net) - 1);
    const cell = firstDrivers(netlist)[net];
    if (cell === NONE || typeOf(netlist, cell).role !== 'gate' || netlist.netKind[net] !== PLAIN_NET) terms = Infinity;
    if (++terms > MOST_TERMS) return constant(0);
    return interpret(typeOf(netlist, cell).function, asTree, (pin) => visit(inputsOf(netlist, cell)[pin]));
  };
  const expression = visit(output);
  return terms > MOST_TERMS || support.length > MOST_INPUTS ? undefined : expression;
}

function slowest(all: readonly Arcs[]): Arcs {
  return all.reduce((most, arcs) => [Math.max(most[0], arcs[0]), Math.max(most[1], arcs[1])], [0, 0]);
}

/**
 * A module with a `specify` block, as a library part. An output that is plain logic becomes one cell with an arc for
 * each input. Any other keeps its cells, and the last of them takes the slowest path to that output.
 */
export function specifiedPart(netlist: Netlist, { paths, checks }: Specification): Part {
  const portBits = (kind: 'inputs' | 'outputs'): [number, string][] =>
    netlist[kind].flatMap((port) =>
      port.nets.map((net, bit): [number, string] => [net, bitName({ ...port, range: undefined }, bit)]),
    );
  const inputs = new Map(portBits('inputs'));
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

  const outputs = portBits('outputs').map(([net, pin]): PartOutput => {
    const toHere = paths.filter(({ to }) => to === pin);
    const support: number[] = [];
    const expression = netlist.sourceArcs && !inputs.has(net) ? undefined : functionOf(netlist, net, inputs, support);
    if (!expression) {
      const last = cellFor(net, pin);
      const path = slowest(toHere.map(({ arcs }) => arcs));
      return {
        ...last,
        type: { ...last.type, name: netlist.name, isFree: false },
        arcs: last.arcs?.map((own) => slowest([own, path])),
      };
    }
    const pins = support.map(pinFor);
    const type: CellType = {
      name: netlist.name,
      role: 'gate',
      family: 'logic',
      pins,
      function: exactForm(expression, pins.length),
    };
    return {
      pin,
      type,
      arcs: pins.map((input) => slowest(toHere.filter(({ from }) => from === input).map(({ arcs }) => arcs))),
    };
  });
  // The set grows while it is walked.
  for (const net of wanted) internals.push(cellFor(net, pinFor(net)));
  return { name: netlist.name, inputs: [...inputs.values()], outputs, internals, checks };
}
