import { Aig, FALSE, type Literal, TRUE } from '../../netlist/aig.js';
import { getOrCreate } from '../../netlist/collections.js';
import { InputError, listed } from '../../netlist/errors.js';
import { leafName, netName, portBitNames } from '../../netlist/names.js';
import { CONSTANT_NETS, type Netlist, netsOfPorts, settablePorts } from '../../netlist/netlist.js';
import { lowerToCycle } from '../../netlist/passes/cycle.js';
import type { DelayChoice } from '../../netlist/technology/built-in.js';
import type { Claims, Design } from '../../netlist/unit.js';

export interface Register {
  /** 0 for the first design, 1 for the second. */
  readonly side: number;
  readonly path: string;
  readonly leaf: string;
  readonly current: Literal;
  readonly next: Literal;
  readonly init: number;
  /** Its design starts with a cycle of reset. */
  readonly hasReset: boolean;
}

export interface Condition {
  readonly name: string;
  readonly holds: Literal;
}

/** One design, or two fed the same inputs, as a single next-state function. */
export interface Machine {
  readonly aig: Aig;
  /** In the order of the first design's input bits. */
  readonly inputs: readonly { readonly name: string; readonly literal: Literal }[];
  /** FALSE where no design has one. */
  readonly reset: Literal;
  readonly registers: readonly Register[];
  /** In the order of the first design's output bits, with a literal for each design. */
  readonly outputs: readonly (readonly Literal[])[];
  readonly assumptions: readonly Condition[];
  /** All the assumptions together. */
  readonly assumed: Literal;
  /** Claims about the registers that are still to be proved. */
  readonly claims: readonly Condition[];
}

/** A netlist with the claims that are written from its point of view. */
export interface Side {
  readonly label: string;
  readonly netlist: Netlist;
  /** What a counterexample is replayed with. */
  readonly delays: DelayChoice;
  readonly assumptions?: Claims;
  readonly claims: readonly (Claims | undefined)[];
}

export function gatesSide(design: Design, label = design.name): Side {
  return {
    label,
    netlist: design.gates,
    delays: design.defaultDelays,
    assumptions: design.assumptions,
    claims: [design.invariants],
  };
}

export function checkSamePorts(first: Pick<Side, 'label' | 'netlist'>, second: typeof first): void {
  const complaints = (['inputs', 'outputs'] as const).flatMap((kind) =>
    [
      [first, second],
      [second, first],
    ].flatMap(([one, other]) => {
      const theirs = new Set(portBitNames(other.netlist[kind]));
      const extra = portBitNames(one.netlist[kind]).filter((name) => !theirs.has(name));
      return extra.length > 0 ? [`${kind} only in ${one.label}: ${listed(extra, 6)}`] : [];
    }),
  );
  if (complaints.length > 0)
    throw new InputError(`ports are matched by name, and these differ; ${complaints.join('; ')}`);
}

/** Copies claims into a graph. Each of its reads is looked up with `literalOf`. */
export function embedClaims(
  aig: Aig,
  claims: Claims,
  literalOf: (read: Claims['reads'][number]) => Literal,
): Condition[] {
  const cycle = lowerToCycle(claims.logic);
  if (cycle.state.length > 0) throw new InputError('assumptions and invariants may not have registers of their own');
  const sources = new Map(cycle.inputs.map((input, index) => [input, claims.reads[index]]));
  const copy = aig.embed(cycle.aig, (input) => {
    const read = sources.get(input);
    return read === undefined ? aig.input() : read.net < CONSTANT_NETS ? read.net : literalOf(read);
  });
  return claims.logic.outputs.map(({ name }, index) => ({ name, holds: copy(cycle.outputs[index]) }));
}

export function buildMachine(sides: readonly Side[]): Machine {
  if (sides.length > 1) checkSamePorts(sides[0], sides[1]);
  const aig = new Aig();
  const inputs = portBitNames(sides[0].netlist.inputs).map((name) => ({ name, literal: aig.input() }));
  const inputByName = new Map(inputs.map(({ name, literal }) => [name, literal]));
  const resets = sides.filter(({ netlist }) => netlist.reset).length;
  const reset = resets > 0 ? aig.input() : FALSE;

  const sideOf = (read: Claims['reads'][number], writer: number): number => (read.side === 'gates' ? writer : 1);
  const allClaims = sides.flatMap(({ assumptions, claims }, writer) =>
    [assumptions, ...claims].flatMap((each) => (each ? [{ claims: each, writer }] : [])),
  );
  const registers: Register[] = [];
  const outputs = new Map<string, Literal[]>();
  /** What the surroundings put on an output that floats is the same for both designs. */
  const fromOutside = new Map<string, Literal>();
  const literalsByNet = sides.map(({ netlist }, side) => {
    const probed = allClaims.flatMap(({ claims, writer }) =>
      claims.reads.filter((read) => sideOf(read, writer) === side),
    );
    const cycle = lowerToCycle(
      netlist,
      probed.map(({ net }) => net),
    );
    const shared = [...portBitNames(netlist.inputs).map((name) => inputByName.get(name) as Literal), reset];
    const replacement = new Map(cycle.inputs.map((input, index) => [input, shared[index]]));
    const outputNames = portBitNames(netlist.outputs);
    netsOfPorts(netlist.outputs).forEach((net, index) => {
      const level = cycle.floating?.get(net);
      if (level !== undefined)
        replacement.set(
          level,
          getOrCreate(fromOutside, outputNames[index], () => aig.input()),
        );
    });
    const copy = aig.embed(cycle.aig, (input) => replacement.get(input) ?? aig.input());
    for (const { net, current, next, init } of cycle.state) {
      const path = netName(netlist, net);
      const names = { path, leaf: leafName(netlist, net) ?? path };
      registers.push({
        side,
        ...names,
        current: copy(current),
        next: copy(next),
        init,
        hasReset: Boolean(netlist.reset),
      });
    }
    outputNames.forEach((name, index) => getOrCreate(outputs, name, () => []).push(copy(cycle.outputs[index])));
    return new Map([
      ...netsOfPorts(settablePorts(netlist)).map((net, index) => [net, shared[index]] as const),
      ...cycle.state.map(({ net, current }) => [net, copy(current)] as const),
    ]);
  });

  const embed = (claims: Claims | undefined, writer: number): Condition[] =>
    claims ? embedClaims(aig, claims, (read) => literalsByNet[sideOf(read, writer)].get(read.net) as Literal) : [];
  const assumptions = sides.flatMap((side, writer) => embed(side.assumptions, writer));
  // A reset that only one design has cannot be part of the comparison.
  const isShared = resets === sides.length;
  return {
    aig,
    inputs,
    reset,
    registers,
    outputs: [...outputs.values()],
    assumptions,
    assumed: aig.all([isShared ? TRUE : reset ^ 1, ...assumptions.map(({ holds }) => holds)]),
    claims: sides.flatMap((side, writer) => side.claims.flatMap((claims) => embed(claims, writer))),
  };
}
