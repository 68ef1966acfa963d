import { type Bus, choose } from '../../rtl/index.js';

/** What a row holds once the ports have written, the last one winning. `writers` has a bit for each port. */
export function afterWrites(held: Bus, writers: Bus, offers: readonly Bus[]): Bus {
  return writers.reduce((kept, writes, port) => choose(writes, offers[port], kept), held);
}
