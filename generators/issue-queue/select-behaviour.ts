import { type Bus, and, named, range, subtract, xor } from '../../rtl/index.js';

/** Each port in turn takes the lowest-numbered request that is left. Returns each port's one-hot choice. */
export function lowestFirst(requests: Bus, ports: number, name = 'waiting'): Bus[] {
  let waiting = requests;
  return range(ports).map((port) => {
    // Subtracting one and masking drops the lowest bit that is set.
    const rest = named(`${name}_after${port}`, and(waiting, subtract(waiting, 1)));
    const taken = named(`${name}_pick${port}`, xor(waiting, rest));
    waiting = rest;
    return taken;
  });
}
