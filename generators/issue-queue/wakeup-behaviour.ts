import {
  type Bit,
  type Bus,
  type Conditions,
  type State,
  and,
  any,
  equal,
  named,
  not,
  or,
  range,
  register,
  xnor,
} from '../../rtl/index.js';
import { afterWrites } from '../ram/behaviour.js';
import { registerRows } from './row-store.js';
import { SOURCES, type WakeupInputs } from './wakeup-ports.js';

/** For each source, the entries in which it is ready, counting this cycle's broadcasts. */
export function readySources(inputs: WakeupInputs, write: readonly Bus[], valid: Bus): Bus[] {
  const isBroadcast = (tag: Bus): Bit =>
    any(inputs.bcastTag.map((sent, port) => and(inputs.bcastValid[port], equal(sent, tag))));

  return SOURCES.map((source) => {
    const wanted = inputs[`src${source}`];
    const readyOnArrival = wanted.map((tag, lane) =>
      named(`arrivesReady${source}${lane}`, [or(inputs[`rdy${source}`][lane], isBroadcast(tag))]),
    );
    const wasReady = register(`wasReady${source}`, valid.length);
    const woken = registerRows(`tag${source}`, write, wanted).map(({ held }) => isBroadcast(held));
    const ready = named(`isReady${source}`, or(wasReady, named(`hit${source}`, woken)));
    wasReady.next(
      ready.flatMap((flag, entry) =>
        afterWrites(
          [flag],
          write.map((rows) => rows[entry]),
          readyOnArrival,
        ),
      ),
    );
    return and(ready, valid);
  });
}

/** The gates keep a ready flag in two places: a cell written at dispatch, and a latch that a match sets. */
export function readyCorrespondence(gates: State, behaviour: State, { entries }: { entries: number }): Conditions {
  const agrees = (source: string, entry: number): [string, Bit] => {
    const [ready] = or(gates(`woken${source}_${entry}`), gates(`readyAtDispatch${source}_${entry}`));
    const same = xnor(ready, behaviour(`wasReady${source}`)[entry]);
    return [
      `source ${source} of entry ${entry} is ready on both sides or neither`,
      or(not(gates('valid')[entry]), same),
    ];
  };
  return Object.fromEntries(SOURCES.flatMap((source) => range(entries).map((entry) => agrees(source, entry))));
}
