// Circuits that are hard enough for the search to learn, forget and sweep, and small enough to try every vector on.
import { expect, test } from 'vitest';
import { type Progress, analyseTiming, parseBench, range } from '../../index.js';
import type { Technology } from '../../netlist/delays.js';
import { randomWords } from '../../sim/hashing.js';
import { givenDelays } from '../support/random-circuits.js';

/** NOR gates, each of which reads inputs and earlier gates by number. */
class Nors {
  readonly gates: number[][] = [];
  constructor(readonly inputs: number) {}

  nor(...terms: number[]) {
    return this.inputs + this.gates.push(terms) - 1;
  }

  /** The sum and the carry, in nine gates that have false paths. */
  add(a: number, b: number, c: number) {
    const same = (p: number, q: number, neither = this.nor(p, q)) => [
      this.nor(this.nor(p, neither), this.nor(q, neither)),
      neither,
    ];
    const [half, neither] = same(a, b);
    const [sum, odd] = same(half, c);
    return [sum, this.nor(neither, odd)];
  }

  /** An array multiplier. */
  multiply(as: number[], bs: number[]) {
    const zero = this.nor(as[0], this.nor(as[0]));
    const columns: number[][] = range(as.length + bs.length + 1).map(() => []);
    as.forEach((a, row) => bs.forEach((b, column) => columns[row + column].push(this.nor(this.nor(a), this.nor(b)))));
    return range(as.length + bs.length).map((weight) => {
      const column = columns[weight];
      while (column.length > 1) {
        const [a, b, c = zero] = column.splice(0, 3);
        const [sum, carry] = this.add(a, b, c);
        column.unshift(sum);
        columns[weight + 1].push(carry);
      }
      return column[0];
    });
  }

  netlist(outputs: number[]) {
    const lines = [
      ...range(this.inputs).map((input) => `INPUT(n${input})`),
      ...outputs.map((output) => `OUTPUT(n${output})`),
      ...this.gates.map(
        (terms, gate) =>
          `n${this.inputs + gate} = ${terms.length > 1 ? 'NOR' : 'NOT'}(${terms.map((term) => `n${term}`)})`,
      ),
    ];
    return parseBench(lines.join('\n'));
  }

  /** In fs, for each pin of each gate. */
  randomArcs(seed: number, least: number, most: number) {
    const next = randomWords(seed);
    const draw = () => least + ((next() >>> 0) % (most - least + 1));
    return this.gates.map((terms) => ({ rise: terms.map(draw), fall: terms.map(draw) }));
  }

  /** A NOR falls with the first input that is 1, and rises with the last if none is. */
  slowestOverAllVectors(arcs: Arcs, outputs: number[], start = 0) {
    const [values, times] = [new Uint8Array(this.inputs + arcs.length), new Float64Array(this.inputs + arcs.length)];
    const slowest = outputs.map(() => -Infinity);
    times.fill(start, 0, this.inputs);
    for (let vector = 0; vector < 2 ** this.inputs; vector++) {
      for (let input = 0; input < this.inputs; input++) values[input] = (vector >> input) & 1;
      for (let gate = 0; gate < arcs.length; gate++) {
        const terms = this.gates[gate];
        let falls = Infinity;
        let rises = -Infinity;
        for (let pin = 0; pin < terms.length; pin++) {
          if (values[terms[pin]]) falls = Math.min(falls, times[terms[pin]] + arcs[gate].fall[pin]);
          else rises = Math.max(rises, times[terms[pin]] + arcs[gate].rise[pin]);
        }
        values[this.inputs + gate] = Number(falls === Infinity);
        times[this.inputs + gate] = falls === Infinity ? rises : falls;
      }
      outputs.forEach((output, at) => (slowest[at] = Math.max(slowest[at], times[output])));
    }
    return slowest.map((ticks) => ticks / 1000).sort((a, b) => b - a);
  }
}

type Arcs = ReturnType<Nors['randomArcs']>;

function technologyWith(arcs: Arcs): Technology {
  const inPs = (times: number[]) => times.map((fs) => fs / 1000);
  return givenDelays(arcs.map(({ rise, fall }) => ({ rise: inPs(rise), fall: inPs(fall) })));
}

function multiplier(bits: number) {
  const nors = new Nors(2 * bits);
  const [as, bs] = [range(bits), range(bits).map((bit) => bits + bit)];
  return { nors, as, bs, product: nors.multiply(as, bs) };
}

test.each([
  ['equal delays', 7, 1000, 1000, 0],
  ['nearly equal delays', 7, 10_000, 10_500, 0],
  ['widely spread delays', 8, 1000, 90_000, 0],
  ['some negative delays', 5, -20_000, 50_000, 0],
  ['times too large for 32 bits', 6, 1000, 90_000, 1e9],
])('with %s, every output of a multiplier equals brute force', async (_, bits, least, most, inputDelay) => {
  const { nors, product } = multiplier(bits);
  const arcs = nors.randomArcs(bits, least, most);
  const options = { delays: technologyWith(arcs), paths: product.length, inputDelay };
  const { paths, topological } = await analyseTiming(nors.netlist(product), options);
  const expected = nors.slowestOverAllVectors(arcs, product, 1000 * inputDelay);
  expect(paths.map((path) => [path.true, path.replayed, path.exact])).toEqual(expected.map((ps) => [ps, ps, true]));
  expect(expected[0]).toBeLessThan(topological);
});

/** A slow signal that gets out only where a product differs from one made in another way. */
function behindComparison(bits: number, other: (made: ReturnType<typeof multiplier>) => number[]) {
  const made = multiplier(bits);
  const { nors, product } = made;
  const twin = other(made);
  const isSame = nors.nor(
    ...product.flatMap((bit, at) => [nors.nor(bit, nors.nor(twin[at])), nors.nor(twin[at], nors.nor(bit))]),
  );
  const output = nors.nor(
    isSame,
    range(400).reduce((late) => nors.nor(late), 0),
  );
  return { nors, output, netlist: nors.netlist([output]) };
}

test('a path that is false because multiplication commutes', async () => {
  const { nors, output, netlist } = behindComparison(5, ({ nors, as, bs }) => nors.multiply(bs, as));
  const arcs = nors.randomArcs(1, 1000, 2000);
  const [expected] = nors.slowestOverAllVectors(arcs, [output]);
  const result = await analyseTiming(netlist, { delays: technologyWith(arcs) });
  expect(result).toMatchObject({ true: expected, exact: true });
  expect(expected).toBeLessThan(result.topological / 2);
});

test.each([
  ['always the same', false, 0],
  ['the same for all vectors but one', true, 400],
])('logic that is there twice, and %s, is no obstacle', async (_, hasFault, expected) => {
  const { nors, netlist } = behindComparison(11, ({ nors, as, bs }) => {
    const disguised = as.map((a, at) => nors.nor(nors.nor(a), nors.nor(a, bs[at])));
    const [lowest, ...rest] = nors.multiply(disguised, bs);
    return [hasFault ? nors.nor(nors.nor(lowest, nors.nor(...as, ...bs))) : lowest, ...rest];
  });
  // Only the slow signal takes any time.
  const arcs = nors.gates.map((terms, gate) => {
    const delays = terms.map(() => (gate >= nors.gates.length - 401 && terms.length === 1 ? 1000 : 0));
    return { rise: delays, fall: delays };
  });
  const result = await analyseTiming(netlist, { delays: technologyWith(arcs) });
  expect(result).toMatchObject({ topological: 400, true: expected, exact: true });
});

test('a group that cannot be finished leaves time for the others', async () => {
  const { nors, output } = behindComparison(14, ({ nors, as, bs }) => nors.multiply(bs, as));
  // No random vector is likely to make this rise, which is its slower edge.
  const rare = nors.nor(...range(nors.inputs));
  const netlist = nors.netlist([output, rare]);
  const pathGroups = ['hard', 'easy'].map((name, at) => ({ name, to: netlist.outputs[at].nets }));
  const delays = technologyWith(
    nors.gates.map((terms) => ({ rise: terms.map(() => 2000), fall: terms.map(() => 1000) })),
  );
  const { groups } = await analyseTiming({ ...netlist, pathGroups }, { delays, timeout: 5 });
  expect(groups.slice(0, 2)).toMatchObject([{ exact: false }, { exact: true, true: 2 }]);
});

test('a search that cannot finish reports its bounds as it goes, and stops when told to', async () => {
  const { netlist } = behindComparison(14, ({ nors, as, bs }) => nors.multiply(bs, as));
  const reports: Progress[] = [];
  const result = await analyseTiming(netlist, { timeout: 3, onProgress: (progress) => reports.push(progress) });
  expect(result).toMatchObject({ exact: false, upperBound: 401, replayed: result.true });
  expect(reports.at(-1)?.activity).toMatch(/^Delay is between \d+ and 401$/);

  const stop = () => {
    throw new Error('enough');
  };
  await expect(analyseTiming(netlist, { onProgress: stop })).rejects.toThrow('enough');
});
