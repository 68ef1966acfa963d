import {
  and,
  any,
  atMostOne,
  block,
  bus,
  choose,
  constant,
  defineUnit,
  equal,
  lanes,
  named,
  not,
  oneOf,
  or,
  pathGroup,
  range,
  register,
} from '../../rtl/index.js';
import { ageMatrix, cancelDuplicate, replaceLast } from './age-matrix-gates.js';
import { entries, width } from './parameters.js';

const ageMerge = oneOf(
  ['cancel', 'replace'],
  'the oldest owns the last port (cancel), or takes it if select missed it',
);

export const ageMatrixUnit = defineUnit({
  name: 'age-matrix',
  summary: 'finds the oldest requester, with several dispatches a cycle',
  parameters: { entries, width, ageMerge },
  inputs: ({ entries, width }) => ({
    alloc: lanes(width, bus(entries)),
    req: bus(entries),
    preGrant: lanes(width, bus(entries)),
  }),

  gates({ alloc, req, preGrant }, { ageMerge }) {
    const { winner, cells } = ageMatrix(alloc, req);
    const grant = block('arbiter', () => (ageMerge === 'cancel' ? cancelDuplicate : replaceLast)(winner, preGrant));
    pathGroup('pick', { from: [req], to: [winner, ...grant] });
    pathGroup('dispatch', { from: alloc, to: cells });
    return { winner, grant };
  },

  behaviour({ alloc, req, preGrant }, { entries, ageMerge }) {
    const everyone = (1n << BigInt(entries)) - 1n;
    const winner = range(entries).map((entry) => {
      // The set of entries that this one is younger than. Slot by slot, a newcomer goes behind all the others.
      const others = constant(everyone ^ (1n << BigInt(entry)), entries);
      const held = register(`younger_${entry}`, entries);
      const elders = alloc.reduce((set, slot) => choose(slot[entry], others, and(set, not(slot))), held);
      held.next(elders);
      return and(req[entry], equal(and(elders, others, req), 0));
    });
    named('winner', winner);
    const [early, last] = [preGrant.slice(0, -1), preGrant[preGrant.length - 1]];
    if (ageMerge === 'cancel') return { winner, grant: [...early.map((port) => and(port, not(winner))), winner] };
    const missed = and(winner, not(or(...preGrant)));
    return { winner, grant: [...early, choose(any(missed), missed, last)] };
  },

  assume: ({ alloc }, { entries }) => ({
    ...Object.fromEntries(alloc.map((slot, index) => [`alloc${index} is one-hot or zero`, atMostOne(slot)])),
    'no entry is allocated twice': not(
      any(range(entries).map((entry) => not(atMostOne(alloc.map((slot) => slot[entry]))))),
    ),
  }),
});
