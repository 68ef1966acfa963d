import { MAIN_CLOCK } from '../clocking.js';
import type { NetlistDraft } from '../draft.js';
import { ROOT_SCOPE } from '../netlist.js';

/** Declares the clock that a format leaves implied, under a name that the file has not used. */
export function declareImpliedClock(draft: NetlistDraft, net: number, isTaken: (name: string) => boolean): void {
  let name: string = MAIN_CLOCK.name;
  while (isTaken(name)) name += '_';
  draft.clocks.push({ ...MAIN_CLOCK, name, net });
  draft.signals.push({ name, scope: ROOT_SCOPE, nets: [net] });
}
