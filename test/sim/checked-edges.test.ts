import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FLIP_FLOP, operand } from '../../netlist/cells.js';
import { type CheckedEdge, type TimingCheck, noDelays } from '../../netlist/delays.js';
import { findSignal } from '../../netlist/names.js';
import { EventEngine } from '../../sim/event-engine.js';
import { TimingChecker } from '../../sim/timing-checks.js';
import { ViolationLog } from '../../sim/violations.js';
import { sketch } from '../support/sketch.js';

const netlist = sketch('clk a b c', 'q', [['q', FLIP_FLOP, 'a clk']]);
const [CLOCK, A, B, C] = ['clk', 'a', 'b', 'c'].map((name) => findSignal(netlist, name).nets[0]);

const side = (...nets: number[]) =>
  fc.record({
    pin: fc.constant('pin'),
    net: fc.constantFrom(...nets),
    wire: fc.constant(0),
    edge: fc.constantFrom('rise' as const, 'fall' as const, undefined),
    when: fc.constantFrom(undefined, ...[B, C].map((net) => ({ pins: ['E'], nets: [net], expression: operand(0) }))),
  });
const anyCheck = fc.record({
  kind: fc.constantFrom('setup' as const, 'hold' as const, 'width' as const),
  clock: side(CLOCK, B),
  data: side(A, C),
  limit: fc.integer({ min: -2, max: 25 }),
});
const anyChange = fc.record({
  net: fc.constantFrom(CLOCK, CLOCK, A, B, C),
  level: fc.constantFrom(0, 1, 0, 1, 0, 1, 2),
  wait: fc.integer({ min: 1, max: 8 }),
});

interface Change {
  net: number;
  time: number;
  before: number;
  levels: Record<number, number>;
}

/** The times at which a check fails, by looking back through the whole history from each change. */
function failures({ kind, clock, data, limit }: TimingCheck, changes: Change[]) {
  const allows = ({ when }: CheckedEdge, { levels }: Change) => !when || levels[when.nets[0]] !== 0;
  const isWanted = ({ edge, net }: CheckedEdge, { before, levels }: Change) =>
    !edge || (edge === 'rise' ? before === 0 || levels[net] === 1 : before === 1 || levels[net] === 0);
  const counts = (edge: CheckedEdge) => (change: Change) => isWanted(edge, change) && allows(edge, change);
  const edges = changes.filter(({ net, before, levels }) => net === clock.net && before + levels[net] === 1);
  if (kind === 'width') {
    const pulses = edges.slice(1).map((end, index) => [edges[index], end]);
    return pulses
      .filter(([start, end]) => counts(clock)(start) && allows(clock, end) && !(clock.edge && isWanted(clock, end)))
      .filter(([start, end]) => end.time - start.time < limit)
      .map(([, end]) => end.time);
  }
  const clocks = edges.filter(counts(clock));
  const moves = changes.filter(({ net }) => net === data?.net).filter(counts(data as CheckedEdge));
  const [first, second] = kind === 'setup' ? [moves, clocks] : [clocks, moves];
  return second.map(({ time }) => time).filter((time) => first.some((e) => e.time < time && time - e.time < limit));
}

test('checks that share nets and conditions fail as each would alone', () => {
  let failed = 0;
  fc.assert(
    fc.property(fc.array(anyCheck, { maxLength: 6 }), fc.array(anyChange, { minLength: 30 }), (drawn, steps) => {
      const checks = drawn.map((check, index) => ({
        ...check,
        instance: `u${index}`,
        data: check.kind === 'width' ? undefined : check.data,
      }));
      const [engine, log] = [new EventEngine(netlist, noDelays(netlist)), new ViolationLog()];
      engine.observe(new TimingChecker(engine, checks, new Set(), log));
      const changes: Change[] = [];
      let [time, levels] = [0, { [CLOCK]: 2, [A]: 2, [B]: 2, [C]: 2 }];
      for (const { net, level, wait } of steps) {
        engine.runUntil((time += wait));
        engine.drive(net, level);
        const before = levels[net];
        levels = { ...levels, [net]: level };
        if (before !== level) changes.push({ net, time, before, levels });
      }
      engine.settle();
      const expected = checks.flatMap((check) => failures(check, changes).map((at) => `${check.instance} ${at}`));
      const found = log.first.map(({ instance, time }) => `${instance} ${Math.round(time * 1000)}`);
      expect(found.sort()).toEqual(expected.sort());
      failed += found.length;
    }),
    { numRuns: 400 },
  );
  expect(failed).toBeGreaterThan(200);
});
