import { FALSE, type Literal, TRUE } from '../../netlist/aig.js';
import { getOrCreate, groupBy, range } from '../../netlist/collections.js';
import type { SatContext } from '../sat/solver.js';
import type { Condition, Machine } from './machine.js';
import { Unrolling } from './unrolling.js';

/**
 * For each register, the one that it is thought always to equal: twice (its index + 1), plus 1 if inverted.
 * 0 and 1 are the constants. A register that leads its class names itself, and leaders come first.
 */
export type Pairing = readonly number[];

/** What is believed of every reachable state. Induction weakens it until it is true. */
export interface Hypothesis {
  readonly pairing: Pairing;
  readonly claims: readonly Condition[];
}

const itself = (register: number): number => 2 * (register + 1);

export function noPairing({ registers }: Machine): Pairing {
  return range(registers.length).map(itself);
}

/** Pairs registers across the sides by full path, or else by a name that each side uses only once. */
export function pairingByName(machine: Machine): Pairing {
  const pairing = [...noPairing(machine)];
  for (const key of ['leaf', 'path'] as const) {
    for (const [first, second, third] of groupBy(
      range(pairing.length),
      (index) => machine.registers[index][key],
    ).values()) {
      const isPair = second !== undefined && third === undefined;
      if (isPair && machine.registers[first].side !== machine.registers[second].side) pairing[second] = itself(first);
    }
  }
  return pairing;
}

/** Splits classes so that registers stay together only where their keys agree. An odd key is the inverse of the even. */
export function splitPairing(pairing: Pairing, keyOf: (register: number) => number, keyOfFalse: number): Pairing {
  const leaders = new Map<string, number>([[`0 ${keyOfFalse}`, FALSE]]);
  return pairing.map((partner, register) => {
    const inverted = partner & 1;
    return (
      getOrCreate(leaders, `${partner >> 1} ${keyOf(register) ^ inverted}`, () => itself(register) ^ inverted) ^
      inverted
    );
  });
}

export function partnerIn(state: readonly Literal[], partner: number): Literal {
  return partner <= TRUE ? partner : state[(partner >> 1) - 1] ^ (partner & 1);
}

/** The same hypothesis if it holds in `state`, a weaker one if not, or undefined once `required` pairs fail. */
function survivors(
  sat: SatContext,
  unrolling: Unrolling,
  hypothesis: Hypothesis,
  state: readonly Literal[],
  required: readonly (readonly Literal[])[],
): Hypothesis | undefined {
  const claimed = unrolling.inState(
    hypothesis.claims.map(({ holds }) => holds),
    state,
  );
  const hoped = [
    ...hypothesis.pairing.map((partner, register) => [partnerIn(state, partner), state[register]]),
    ...claimed.map((literal) => [literal, TRUE]),
  ].filter(([a, b]) => a !== b);
  const unmatched = required.filter(([a, b]) => a !== b);
  const open = [...unmatched, ...hoped];
  if (open.length === 0) return hypothesis;

  return unrolling.sweeping(sat, { roots: open.flat(), required: unmatched }, (sweeper) => {
    const lookAlike = ([a, b]: readonly Literal[]): boolean => sweeper.classOf(a) === sweeper.classOf(b);
    // While simulation alone refutes something, proofs would be wasted: the next round starts from scratch.
    if (open.every(lookAlike)) sweeper.decide(open);
    if (sweeper.witness) return undefined;
    if (hoped.every(lookAlike)) return hypothesis;
    return {
      pairing: splitPairing(hypothesis.pairing, (register) => sweeper.classOf(state[register]), sweeper.classOf(FALSE)),
      claims: hypothesis.claims.filter((_, index) => lookAlike([claimed[index], TRUE])),
    };
  });
}

/** As much of a hypothesis as holds at the start of each of the first cycles. */
export function holdsFromStart(sat: SatContext, machine: Machine, hypothesis: Hypothesis, cycles: number): Hypothesis {
  const unrolling = new Unrolling(machine);
  let state: readonly Literal[] = unrolling.startState();
  let kept = hypothesis;
  for (let cycle = 0; cycle < cycles; cycle++) {
    if (cycle > 0) state = unrolling.addFrame(state).next;
    for (let before: Hypothesis | undefined; before !== kept;) {
      before = kept;
      kept = survivors(sat, unrolling, kept, state, []) as Hypothesis;
    }
  }
  return kept;
}

function inductiveStep(
  sat: SatContext,
  machine: Machine,
  hypothesis: Hypothesis,
  depth: number,
): Hypothesis | undefined {
  const unrolling = new Unrolling(machine);
  const { aig, constraints } = unrolling;
  const { pairing, claims } = hypothesis;
  let state: readonly Literal[] = machine.registers.map(({ leaf }) => unrolling.free(leaf));
  let outputs: readonly (readonly Literal[])[] = [];
  for (let cycle = 0; cycle < depth; cycle++) {
    const reached = state;
    const merged = pairing.map((partner) => partnerIn(reached, partner));
    const equalSoFar =
      cycle === 0 ? [] : [...outputs, ...merged.map((literal, register) => [literal, reached[register]])];
    for (const [a, b] of equalSoFar) constraints.push(aig.xor(a, b) ^ 1);
    constraints.push(
      aig.all(
        unrolling.inState(
          claims.map(({ holds }) => holds),
          merged,
        ),
      ),
    );
    const frame = unrolling.addFrame(merged);
    state = frame.next;
    outputs = frame.outputs.filter((pair) => pair.length > 1);
  }
  return survivors(sat, unrolling, hypothesis, state, outputs);
}

/**
 * Finds the strongest part of a hypothesis that is inductive over `depth` cycles, and proves the outputs equal under
 * it (van Eijk, "Sequential Equivalence Checking Based on Structural Similarities"). Undefined where they may differ.
 * The caller must have shown the outputs equal in the first `depth - 1` cycles.
 */
export function proveByInduction(
  sat: SatContext,
  machine: Machine,
  pairing: Pairing,
  depth: number,
): Hypothesis | undefined {
  let hypothesis = holdsFromStart(sat, machine, { pairing, claims: machine.claims }, depth);
  for (;;) {
    const kept = inductiveStep(sat, machine, hypothesis, depth);
    if (kept === hypothesis || kept === undefined) return kept;
    hypothesis = kept;
  }
}
