import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { loadDesign, simulate } from '../../index.js';
import { ROOT, scratch, sharedFile } from '../support/outside.js';

const checksums = (design: Parameters<typeof simulate>[0], random: number) =>
  (['auto', 'event'] as const).map((engine) => simulate(design, { random }, { delays: 'zero', engine }));

// Long enough for idle logic to be left out, and for some of it to wake.
test.for([
  ['iscas89', 's13207.bench', 200_000],
  ['iscas89', 's38417.bench', 100_000],
  ['itc99', 'b17.bench', 100_000],
  ['epfl', 'mem_ctrl.aig', 1000],
] as const)('%s/%s agrees with the event engine', async ([folder, file, random], context) => {
  const [auto, event] = checksums(await loadDesign(sharedFile(context, 'circuits', folder, file)), random);
  expect(auto).toMatchObject({ engine: 'compiled', checksum: event.checksum });
});

test('the largest issue queue agrees with the event engine', async () => {
  const [auto, event] = checksums(await loadDesign('issue-queue', { entries: 128, width: 8 }), 600);
  expect(auto).toMatchObject({ engine: 'compiled', checksum: event.checksum });
});

test.each([
  ['prefix-select', 'auto', 1e6],
  ['issue-queue', 'auto', 2e5],
  ['issue-queue', 'event', 1e4],
])('memory does not grow with the cycles of %s on engine %s', (name, engine, random) => {
  const { run } = scratch({
    'peak.mjs': `import { loadDesign, simulate } from '${pathToFileURL(`${ROOT}/dist/index.js`).href}';
      const design = await loadDesign('${name}', { entries: 8, width: 2 });
      simulate(design, { random: Number(process.argv[2]) }, { delays: 'zero', engine: '${engine}', threads: 1 });
      console.log(process.resourceUsage().maxRSS);`,
  });
  const [short, long] = [random, 30 * random].map((cycles) =>
    Number(run(process.execPath, 'peak.mjs', String(cycles)).stdout),
  );
  expect(long).toBeLessThan(1.25 * short);
});
