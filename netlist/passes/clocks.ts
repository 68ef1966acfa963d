import { MAIN_CLOCK } from '../clocking.js';
import { type Clock, NONE, type Netlist, amended, firstDrivers, inputsOf, typeOf } from '../netlist.js';

/** Makes the one-bit inputs of these names clocks, or the reset. Other names are passed over. */
export function withClocking(netlist: Netlist, clocks: readonly Omit<Clock, 'net'>[], reset?: string): Netlist {
  const scalar = (name?: string): Netlist['reset'] =>
    netlist.inputs.find((port) => port.name === name && port.width === 1);
  const added = clocks.flatMap((clock) => (scalar(clock.name)?.nets ?? []).map((net) => ({ ...clock, net })));
  const resetPort = netlist.reset ?? scalar(reset);
  if (added.length === 0 && resetPort === netlist.reset) return netlist;
  const inputs = netlist.inputs.filter((port) => port !== resetPort && !added.some(({ name }) => name === port.name));
  return amended(netlist, { inputs, clocks: [...netlist.clocks, ...added], reset: resetPort });
}

/**
 * Finds the clocks of a netlist that does not declare them: the inputs that reach a flip-flop's clock pin through
 * buffers and inverters, or through other gates if they are named like a clock. They all get the main waveform.
 */
export function inferClocks(netlist: Netlist): Netlist {
  const drivers = firstDrivers(netlist);
  // Twice a net, plus 1 once the way back has passed a gate with several inputs.
  const reached = new Set<number>();
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const { role, control } = typeOf(netlist, cell);
    if (role === 'flipFlop') reached.add(2 * inputsOf(netlist, cell)[control as number]);
  }
  for (const key of reached) {
    const cell = drivers[key >> 1];
    if (cell === NONE || typeOf(netlist, cell).role !== 'gate') continue;
    const inputs = inputsOf(netlist, cell);
    for (const net of inputs) reached.add(2 * net + (inputs.length > 1 ? 1 : key & 1));
  }
  const clocks = netlist.inputs.filter(
    ({ name, nets: [net] }) => reached.has(2 * net) || (reached.has(2 * net + 1) && /cl(oc)?k|^ck/i.test(name)),
  );
  return withClocking(
    netlist,
    clocks.map(({ name }) => ({ ...MAIN_CLOCK, name })),
  );
}
