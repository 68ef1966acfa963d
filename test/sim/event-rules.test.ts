import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EventEngine } from '../../sim/event-engine.js';
import { DELAY_STYLES, anyDelays, anyNetlist, dice } from '../support/any-cells.js';
import { PlainEngine, logLine } from '../support/plain-engine.js';

const delayKinds = fc.record({
  style: fc.constantFrom(...DELAY_STYLES),
  byPin: fc.boolean(),
  wires: fc.boolean(),
  cases: fc.boolean(),
});

test('every kind of cell, under every kind of delay, changes when the plain rules say', () => {
  let changes = 0;
  fc.assert(
    fc.property(fc.noShrink(fc.noBias(fc.integer())), delayKinds, fc.boolean(), (seed, kinds, isTraced) => {
      const netlist = anyNetlist(seed);
      const engine = new EventEngine(netlist, anyDelays(netlist, seed, kinds));
      const plain = new PlainEngine(engine.explicit);
      const log: string[] = [];
      engine.observe({
        changed: (nets, count) => log.push(logLine(engine.now, [...nets.slice(0, count)], engine.levels)),
      });
      if (isTraced) engine.traceUnknowns({ becomesUnknown() {}, storesUnknown() {} });
      const { below, pick } = dice(~seed);
      for (let step = 0; step < 25; step++) {
        for (const net of netlist.inputs[0].nets.filter(() => below(2))) {
          const level = below(12) === 0 ? 2 + below(2) : below(2);
          engine.drive(net, level);
          plain.drive(net, level);
        }
        const horizon = plain.now + pick([0, 1000, below(9000), 1e11, Infinity]);
        if (horizon === Infinity) engine.settle();
        else engine.runUntil(horizon);
        plain.runUntil(horizon);
        expect(engine.now).toBe(plain.now);
      }
      expect(log).toEqual(plain.log);
      changes += engine.transitions;
    }),
    { numRuns: 150 },
  );
  expect(changes).toBeGreaterThan(20_000);
});
