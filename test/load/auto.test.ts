import { describe, expect, test } from 'vitest';
import {
  type ParameterValues,
  type Unit,
  analyseTiming,
  and,
  bus,
  defineUnit,
  integer,
  loadDesign,
  loadTechnology,
  not,
  oneOf,
  range,
} from '../../index.js';
import { scratch } from '../support/outside.js';
import { unit } from '../support/units.js';

const NARROW = { width: 2, tagBits: 2 };
const settings = (parameters: ParameterValues) =>
  Object.entries(parameters).flatMap(([key, value]) => ['-p', `${key}=${value}`]);

describe('no setting is faster than the one that auto chooses', () => {
  test.each([
    ['issue-queue', { entries: 6, ...NARROW }, '32nm', undefined],
    ['issue-queue', { entries: 20, ...NARROW }, '32nm', '16nm'],
    ['issue-queue', { entries: 9, ...NARROW }, 'unit', undefined],
    ['tag-ram', { entries: 1, ...NARROW }, '32nm', undefined],
    ['tag-ram', { entries: 48, ...NARROW }, '32nm', undefined],
  ] as const)('%s %j under %s, wires %s', async (name, size, technology, wires) => {
    const [delays, isQueue] = [loadTechnology(technology, { wires }), name === 'issue-queue'];
    const delayAt = async (parameters: ParameterValues) =>
      (await analyseTiming(unit(name, parameters), { delays, group: isQueue ? 'loop' : 'read' })).true;
    const all = [];
    for (const layout of isQueue ? [{ layout: 'A' }, { layout: 'B' }] : [{}])
      for (const less of range(size.entries)) all.push(await delayAt({ ...size, ...layout, bankSize: less + 1 }));
    const chosen = await loadDesign(
      name,
      { ...size, bankSize: 'auto', ...(isQueue && { layout: ' Auto' }) },
      { delays },
    );
    expect(await delayAt(chosen.parameters)).toBe(Math.min(...all));
    expect(chosen.notes?.[0]).toContain(`under ${delays.name} delays`);
    expect(chosen.warnings).toEqual([]);
  });
});

test('where all are as fast, the simplest wins', async () => {
  const design = await loadDesign(
    'issue-queue',
    { entries: 20, ...NARROW, bankSize: 'auto', layout: 'auto' },
    { delays: 'zero' },
  );
  expect(design.parameters).toMatchObject({ bankSize: 20, layout: 'A' });
  expect(design.notes?.[0]).toContain('the simplest among the fastest of 12 tried');
});

/** A chain of as many inverters as `depth` says, so that its delay in gates is known. */
function chain(depth: (size: number) => number, more: object) {
  return defineUnit({
    name: 'chain',
    parameters: { size: integer({ min: 0, max: 5000, default: 1 }), most: integer({ min: 1, max: 64, default: 64 }) },
    inputs: () => ({ a: bus(1) }),
    gates: ({ a }, { size }) => ({ y: range(depth(size)).reduce((bits) => not(bits), a) }),
    ...more,
  });
}
const choose = (which: Unit, parameters: ParameterValues = {}) =>
  loadDesign(which, { size: 'auto', ...parameters }, { delays: 'unit' });

describe("a user's unit", () => {
  const valley = (size: number) => 1 + Math.abs(size - 21);

  test('has only its candidates tried, unless they are to be filled in', async () => {
    const values = [1, 8, 16, 32, 64];
    expect((await choose(chain(valley, { candidates: { size: () => values } }))).parameters.size).toBe(16);
    const filled = await choose(chain(valley, { candidates: { size: () => ({ values, fillIn: true }) } }));
    expect(filled.parameters.size).toBe(21);
    expect(Number(/of (\d+) tried/.exec(filled.notes?.[0] ?? '')?.[1])).toBeLessThan(16);
  });

  test('sees its other parameters, and has what refine refuses passed over', async () => {
    const even = chain((size) => 70 - size, {
      candidates: { size: ({ most }: { most: number }) => ({ values: [2, most - 1, most], fillIn: true }) },
      refine({ size }: { size: number }) {
        if (size % 2) throw new Error('size must be even');
      },
    });
    expect((await choose(even, { most: '11' })).parameters).toEqual({ size: 10, most: 11 });
  });

  test('is judged by its true delay, and is told when time ran out first', async () => {
    const falsePath = defineUnit({
      name: 'false_path',
      parameters: { size: oneOf(['plain', 'masked']) },
      candidates: { size: () => ['plain', 'masked'] as const },
      inputs: () => ({ a: bus(1) }),
      gates({ a }, { size }) {
        const late = (gates: number) => range(gates).reduce((bits) => not(bits), a);
        return { y: size === 'plain' ? late(5) : and(a, not(a), late(9)) };
      },
    });
    expect((await choose(falsePath)).parameters.size).toBe('masked');
    const hurried = await loadDesign(falsePath, { size: 'auto' }, { delays: 'unit', timeout: 0 });
    expect(hurried.parameters.size).toBe('plain');
    expect(hurried.warnings).toEqual([expect.stringMatching(/^time ran out for auto.*size=masked$/)]);
  });

  test('hears of each candidate', async () => {
    const heard: string[] = [];
    await loadDesign(
      chain(valley, { candidates: { size: () => [3, 4] } }),
      { size: 'auto' },
      { onProgress: ({ activity }) => heard.push(activity) },
    );
    expect([...new Set(heard)]).toEqual(['Trying size=3', 'Trying size=4; the best of 1 is size=3']);
  });

  test.each([
    [{ candidates: { sise: () => [1] } }, "candidates for an unknown parameter 'sise'. Did you mean 'size'?"],
    [{ candidates: { size: [1] } }, "the candidates for 'size' must be a function"],
    [{ candidates: () => ({}) }, "'candidates' holds a function for each parameter"],
    [{ candidates: { size: () => [] } }, 'must be a list of one value or more'],
    [{ candidates: { size: () => [1, -1] } }, "the candidate '-1' is no value of 'size'"],
    [{ candidates: { size: () => ({ values: [1], fillin: true }) } }, "Did you mean 'fillIn'?"],
    [{ candidates: { size: () => range(2000) } }, 'auto tries at most 1024 circuits, and there are 2000 for size'],
    [{ candidates: { size: () => [1] }, refine: () => expect.fail('no size will do') }, 'no size will do'],
    [{}, "size must be a whole number from 0 to 5000, not 'auto'"],
  ])('is refused: %#', async (fields, message) => {
    await expect(async () => choose(chain(valley, fields))).rejects.toThrow(message);
  });
});

test('elaborate cannot choose, and says what can', () => {
  expect(() => unit('tag-ram', { bankSize: 'auto' })).toThrow(/bankSize=auto needs the timer.*loadDesign/);
  expect(() => unit('tag-ram', { bankSize: 'atuo' })).toThrow("Did you mean 'auto'?");
});

describe('on the command line', () => {
  const size = { entries: 6, ...NARROW, bankSize: 'auto' };

  test.each([['generate'], ['simulate', '--random', '2'], ['timing'], ['equiv']])(
    '%s chooses under the delays given',
    async (command, ...more) => {
      const { parameters } = await loadDesign('issue-queue', size, {
        delays: loadTechnology('32nm', { wires: '16nm' }),
      });
      const { status, stdout, stderr } = scratch().gatewright(
        command,
        'issue-queue',
        ...settings(size),
        ...more,
        '--wires',
        '16nm',
        '--json',
      );
      expect({ status, parameters: JSON.parse(stdout).parameters }).toEqual({ status: 0, parameters });
      expect(stderr).toMatch(new RegExp(`^note: auto chose bankSize=${parameters.bankSize} .*16nm wires`));
    },
  );

  test('equiv chooses once for two designs, and one that cannot choose follows the other', () => {
    const { gatewright } = scratch({
      'wrong.ts': `import { bus, defineUnit, integer, lanes } from 'gatewright';
        export default defineUnit({
          name: 'wrong',
          parameters: { bankSize: integer({ min: 1, max: 6, default: 1 }) },
          inputs: () => ({ grant: lanes(2, bus(6)), write: lanes(2, bus(6)), dst: lanes(2, bus(2)) }),
          gates: ({ dst }) => ({ tag: dst }),
        });`,
    });
    const same = gatewright('equiv', 'tag-ram', 'tag-ram', ...settings(size), '--json');
    expect(JSON.parse(same.stdout).verdict).toBe('equivalent');
    expect(same.stderr.match(/auto chose/g)).toHaveLength(1);
    const { status, stdout } = gatewright('equiv', 'wrong.ts', 'tag-ram', ...settings(size), '--delays', 'zero');
    expect(status).toBe(1);
    expect(stdout).toMatch(/simulate wrong.ts -p bankSize=6 .*\n.*simulate tag-ram .*-p bankSize=6 /);
  });

  test('list shows what may be auto', () => {
    const { gatewright } = scratch();
    const [{ parameters }] = JSON.parse(gatewright('list', 'issue-queue', '--json').stdout).units;
    expect(parameters.filter(({ auto }: { auto?: true }) => auto)).toMatchObject([
      { name: 'bankSize' },
      { name: 'layout' },
    ]);
    expect(gatewright('list', 'tag-ram').stdout).toMatch(/bankSize .*, or auto/);
  });
});
