import { expect, test } from 'vitest';
import { analyseTiming, bus, circuit, defineUnit, atMostOne, parseBench, xor } from '../../index.js';
import { scratch } from '../support/outside.js';

/** `y` is three gates from `a` if `s` is 1, and `z` one gate from `b`. */
const BENCH = 'INPUT(a)\nINPUT(b)\nINPUT(s)\nOUTPUT(y)\nOUTPUT(z)\nm = NOT(a)\nn = NOT(m)\ny = AND(n, s)\nz = NOT(b)';

function timing(...flags: string[]) {
  return scratch({ 't.bench': BENCH }).gatewright('timing', 't.bench', ...flags);
}

test('slack that is met exits 0, and negative slack exits 1 with the path that misses', () => {
  const met = timing('--period', '5', '--input-delay', 'b=0', '--input-delay', '2', '--paths', '2', '--json');
  expect(met.status).toBe(0);
  expect(JSON.parse(met.stdout)).toMatchObject({ true: 5, slack: 0, paths: [{ slack: 0 }, { true: 1, slack: 4 }] });

  const missed = timing('--period', '5', '--input-delay', 'b=1.5', '--output-delay', 'z=3');
  expect(missed.status).toBe(1);
  expect(missed.stdout).toMatch(/Slack +-0\.5 gates +VIOLATED for a period of 5, worst at z/);
  expect(missed.stdout).toMatch(
    /Least slack, at z:\n.*\n.* b +start\n +1\.5 +1\.5 +\w+ +b +input\n +1 +2\.5 +\w+ +z +not/,
  );
});

test('a constant blocks paths, and notes go to stderr as well as into the result', () => {
  const { status, stdout, stderr } = timing('--constant', 's=0', '--output-delay', '1', '--json');
  const note = 'output delays count only towards slack, which needs a period';
  expect(JSON.parse(stdout)).toMatchObject({ topological: 1, true: 1, endpoint: 'z', notes: [note] });
  expect(JSON.parse(stdout)).not.toHaveProperty('slack');
  expect({ status, stderr }).toEqual({ status: 0, stderr: `note: ${note}\n` });
});

test.each([
  [['--constant', 's'], "--constant takes NAME=VALUE, not 's'"],
  [['--input-delay', 'a=soon'], "--input-delay must be a number from 0 up, not 'soon'"],
])('%j is refused', (flags, message) => {
  expect(timing(...flags)).toMatchObject({ status: 2, stderr: `error: ${message}\n` });
});

test.each([
  [{ inputDelays: { y: 1 } }, /unknown input 'y'/],
  [{ outputDelays: { 'z[1]': 1 } }, /no 'z\[1\]': the bits are z to z/],
  [{ period: Infinity }, /the period must be a number from 0 to/],
  [{ constants: { ss: 1 } }, /unknown input or stored signal 'ss'. Did you mean 's'/],
  [{ constants: { m: 1 } }, /'m' cannot be held: it is neither/],
  [{ constants: { s: 'x' } }, /cannot be held at x or z/],
  [{ constants: { s: 2 } }, /too wide/],
  [{ constants: { s: 0, 's[0]': 1 } }, /'s' is held at both 0 and 1/],
])('the constraints %j are refused', async (constraints, message) => {
  await expect(analyseTiming(parseBench(BENCH), constraints)).rejects.toThrow(message);
});

test("a bit's delay wins over its port's, whichever comes first", async () => {
  const design = circuit('parity', { a: bus(2) }, ({ a }) => ({ y: xor(...a), low: xor(a[0], a[0]) }));
  const { paths } = await analyseTiming(design, { inputDelay: 20, inputDelays: { 'a[0]': 2, a: 7 }, paths: 2 });
  expect(paths.map((path) => path.true)).toEqual([8, 3]);
});

test('constants that break an assumption are refused', async () => {
  const unit = defineUnit({
    name: 'modes',
    inputs: () => ({ mode: bus(2) }),
    gates: ({ mode }) => ({ y: xor(...mode) }),
    assume: ({ mode }) => ({ 'one mode': atMostOne(mode) }),
  }).elaborate();
  expect((await analyseTiming(unit, { constants: { 'mode[1]': 1 } })).witness).toEqual({ mode: 2 });
  await expect(analyseTiming(unit, { constants: { mode: 3 } })).rejects.toThrow(/cannot hold with these constants/);
});

test('out of time, slack has two bounds', async () => {
  const falsePath = parseBench('INPUT(a)\nOUTPUT(y)\nm = NOT(a)\nn = NOT(m)\np = AND(n, a)\ny = OR(p, a)');
  expect(await analyseTiming(falsePath, { period: 3, timeout: 0 })).toMatchObject({ slack: 1, slackBound: -1 });
  expect(await analyseTiming(falsePath, { period: 3 })).toMatchObject({
    slack: 1,
    slackBound: 1,
    topologicalSlack: -1,
  });
});
