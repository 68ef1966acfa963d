import { Aig, FALSE, type Literal, TRUE, wordOf } from '../../netlist/aig.js';
import { getOrCreate, groupBy, range } from '../../netlist/collections.js';
import { netName } from '../../netlist/names.js';
import { type Netlist, typeOf } from '../../netlist/netlist.js';
import type { Claims, Design } from '../../netlist/unit.js';
import { noPairing, proveByInduction } from '../equivalence/induction.js';
import { buildMachine, embedClaims, gatesSide } from '../equivalence/machine.js';
import { Sweeper } from '../equivalence/sweeper.js';
import { familyOf } from '../sat/patterns.js';
import type { SatContext } from '../sat/solver.js';
import type { Budget } from './budget.js';
import { SOURCE, type TimingGraph, XOR, isClockLevel } from './graph.js';

/** The values of a timing graph's nodes as functions of its sources, and which source values are allowed. */
export interface GraphLogic {
  readonly aig: Aig;
  readonly literals: Int32Array;
  readonly allowed: Literal;
  /** The names of the conditions behind `allowed`, which also keeps held sources at their values. */
  readonly conditions: readonly string[];
}

/** The names of those invariants that hold in every state that reset can lead to. */
export async function provedInvariants(budget: Budget, design: Design): Promise<Set<string>> {
  if (!design.invariants?.logic.outputs.length) return new Set();
  const machine = buildMachine([gatesSide(design)]);
  const proof = await budget.attempt(() =>
    budget.withSat((sat) => proveByInduction(sat, machine, noPairing(machine), 1)),
  );
  return new Set(proof?.claims.map(({ name }) => name));
}

/** A library flip-flop's Q and QN are a cell each, but show one stored bit. */
function outputsOfOneBit(netlist: Netlist): [number, number, boolean][] {
  const stored = range(netlist.cellCount).filter((cell) => typeOf(netlist, cell).storesInverse !== undefined);
  const isInverse = (cell: number): boolean | undefined => typeOf(netlist, cell).storesInverse;
  return [...groupBy(stored, (cell) => netlist.cellInstance[cell]).values()].flatMap(([first, ...others]) =>
    others.map((other): [number, number, boolean] => [
      netlist.cellOutput[first],
      netlist.cellOutput[other],
      isInverse(first) !== isInverse(other),
    ]),
  );
}

export function graphLogic(graph: TimingGraph, design: Design, proved: ReadonlySet<string>): GraphLogic {
  const { start, items } = graph.edges;
  const aig = new Aig();
  const literals = new Int32Array(graph.size);
  const byNet = new Map<number, Literal>();
  const sourceLiteral = (net: number): Literal => getOrCreate(byNet, net, () => aig.input());
  for (let node = 0; node < graph.size; node++) {
    const terms: Literal[] = [];
    for (let edge = start[node]; edge < start[node + 1]; edge++)
      terms.push(literals[items[edge]] ^ graph.edgeInverts[edge]);
    if (graph.kind[node] === SOURCE)
      literals[node] = isClockLevel(graph, node) ? aig.input() : sourceLiteral(graph.net[node]);
    else literals[node] = aig.algebra[graph.kind[node] === XOR ? 'xor' : 'and'](terms) ^ graph.inverts[node];
  }
  const embed = (claims?: Claims): ReturnType<typeof embedClaims> =>
    claims ? embedClaims(aig, claims, ({ net }) => sourceLiteral(net)) : [];
  const conditions = [...embed(design.assumptions), ...embed(design.invariants).filter(({ name }) => proved.has(name))];
  const held = [...graph.held].map(([net, value]) => sourceLiteral(net) ^ value ^ 1);
  const twins = outputsOfOneBit(graph.netlist).map(
    ([a, b, areOpposite]) => aig.xor(sourceLiteral(a), sourceLiteral(b)) ^ Number(!areOpposite),
  );
  return {
    aig,
    literals,
    allowed: aig.all([...conditions.map(({ holds }) => holds), ...held, ...twins]),
    conditions: conditions.map(({ name }) => name),
  };
}

/** A test of whether the values of the sources are allowed. */
export function allowanceTest(
  graph: TimingGraph,
  { aig, allowed, literals }: GraphLogic,
): (values: Uint8Array) => boolean {
  if (allowed === TRUE) return () => true;
  const condition = new Aig();
  const cone = aig.cone([allowed]);
  const copy = condition.embed(aig, () => condition.input(), cone);
  const sources = graph.sources.filter((source) => cone[literals[source] >> 1]);
  const words = new Int32Array(condition.size);
  return (values) => {
    for (const source of sources) words[copy(literals[source]) >> 1] = values[source];
    condition.simulate(words);
    return (wordOf(words, copy(allowed)) & 1) === 1;
  };
}

/** Pairs among `roots`, their inverses and the constants that every allowed vector makes equal. */
export function equalLiterals(
  sat: SatContext,
  graph: TimingGraph,
  logic: GraphLogic,
  roots: readonly Literal[],
): [Literal, Literal][] {
  const families = new Map(
    graph.sources.map((node) => [logic.literals[node] >> 1, familyOf(netName(graph.netlist, graph.net[node]))]),
  );
  const sweeper = new Sweeper(sat, { aig: logic.aig, constraint: logic.allowed, roots, families });
  const { merge } = sweeper.mergedGraph();
  sweeper.dispose();
  const firstOf = new Map<number, Literal>([[0, FALSE]]);
  return roots.flatMap((root): [Literal, Literal][] => {
    const literal = root ^ (merge(root) & 1);
    const first = getOrCreate(firstOf, merge(root) >> 1, () => literal);
    return first === literal ? [] : [[first, literal]];
  });
}
