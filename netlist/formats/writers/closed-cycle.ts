import { Aig, FALSE, type Literal } from '../../aig.js';
import { range } from '../../collections.js';
import { ONE, X, ZERO } from '../../logic.js';
import { type Netlist, firstDrivers, typeOf } from '../../netlist.js';
import { type CycleFunction, lowerToCycle } from '../../passes/cycle.js';

/** The state after one cycle of reset with every other input at 0; x where the power-up state leaves it open. */
function levelsAfterReset({ aig, inputs, state }: CycleFunction): number[] {
  const levels = new Uint8Array(aig.size);
  const levelOf = (literal: Literal): number => (levels[literal >> 1] === X ? X : levels[literal >> 1] ^ (literal & 1));
  levels[inputs[inputs.length - 1] >> 1] = ONE;
  for (const { current, init } of state) levels[current >> 1] = init;
  for (let node = 1; node < aig.size; node++) {
    if (!aig.isAnd(node)) continue;
    const [a, b] = [levelOf(aig.left[node]), levelOf(aig.right[node])];
    levels[node] = a === ZERO || b === ZERO ? ZERO : Math.max(a, b);
  }
  return state.map(({ next }) => levelOf(next));
}

/**
 * A cycle in the terms of formats that have no x and no reset: what floats is 0, and a design with a reset starts
 * where that leaves it. The graph's nodes are the inputs, then the state, then the gates.
 */
export function closedCycle(netlist: Netlist): CycleFunction {
  const flipFlops = range(netlist.cellCount).filter((cell) => typeOf(netlist, cell).role === 'flipFlop');
  const open = lowerToCycle(
    netlist,
    flipFlops.map((cell) => netlist.cellOutput[cell]),
  );
  const drivers = firstDrivers(netlist);
  const stored = open.state.toSorted((a, b) => drivers[a.net] - drivers[b.net]);
  const aig = new Aig();
  const sources = new Map([...open.inputs, ...stored.map(({ current }) => current)].map((each) => [each, aig.input()]));
  const used = open.aig.cone([...sources.keys(), ...open.outputs, ...stored.map(({ next }) => next)]);
  const copy = aig.embed(open.aig, (input) => sources.get(input) ?? FALSE, used);
  const state = stored.map((bit) => ({ ...bit, current: copy(bit.current), next: copy(bit.next) }));
  const cycle = { aig, inputs: open.inputs.map(copy), outputs: open.outputs.map(copy), state };
  if (!netlist.reset) return cycle;
  const levels = levelsAfterReset(cycle);
  return { ...cycle, state: state.map((bit, index) => ({ ...bit, init: levels[index] })) };
}
