import { InputError, quote } from '../../netlist/errors.js';
import type { Design } from '../../netlist/unit.js';
import type { Stimulus } from '../../sim/simulate.js';
import { defineCommand } from '../command.js';
import { DELAYS, SEED, numberOption, textOption, withDesign, wordOption } from '../options.js';
import { warn, withProgress } from '../outcome.js';
import { checkDistinct } from '../output-paths.js';
import { counted, paragraphs, table } from '../reports/text.js';

/** Without -o, a short run of a small design is shown on the spot. */
const MOST_ROWS_SHOWN = 32;
const MOST_COLUMNS_SHOWN = 32;

async function stimulusOf({ gates }: Design, vectorFile?: string, random?: number): Promise<Stimulus> {
  if (vectorFile === undefined) return { random: random as number };
  const [{ readText }, { parseVectors }] = await Promise.all([
    import('../../netlist/files.js'),
    import('../../netlist/formats/vectors.js'),
  ]);
  const { vectors, warnings } = parseVectors(readText(vectorFile), gates, vectorFile);
  warnings.forEach(warn);
  return { vectors };
}

function behaviourOf(design: Design): Design {
  if (!design.behaviour) throw new InputError(`${quote(design.name)} has no behaviour circuit to simulate`);
  return { name: design.name, parameters: design.parameters, gates: design.behaviour, defaultDelays: 'zero' };
}

export const simulate = defineCommand({
  usage: 'simulate <design>',
  summary: 'Run a design on a vector file or on random inputs',
  examples: [
    ['simulate prefix-select --vectors in.csv -o out.csv', 'A row of inputs in, a row of outputs out'],
    ['simulate issue-queue --random 100 --vcd queue.vcd', 'A waveform of 100 random cycles'],
    ['simulate s27.bench --random 1000 --period 5', 'Clock it too fast, and the checksum changes'],
  ],
  options: (yargs) =>
    withDesign(yargs).options({
      vectors: textOption('CSV file: a header of input names, then a row a cycle'),
      random: numberOption('random', { least: 0, isWhole: true }, 'Run this many cycles of random inputs'),
      seed: SEED,
      delays: DELAYS,
      period: numberOption(
        'period',
        { least: 0.001 },
        'Clock period in ps [default: each cycle lasts until it settles]',
      ),
      init: wordOption(
        'init',
        ['x', 'zero', 'random'],
        "Storage at power-up: x, zero or random [default: the design's own]",
      ),
      behaviour: { type: 'boolean', describe: "Run the unit's behaviour in place of its gates" },
      vcd: textOption('Write a waveform to this file'),
      output: { ...textOption('Write the outputs to this CSV file, a row a cycle'), alias: 'o' },
    }),

  async run(args) {
    if ((args.vectors === undefined) === (args.random === undefined))
      throw new InputError('give either --vectors FILE or --random N');
    checkDistinct([args.design, args.vectors], [args.output, args.vcd]);
    const { loadDesign } = await import('../../load-design.js');
    const { OutputFile } = await import('../../netlist/files.js');
    const { csvHeader } = await import('../../netlist/formats/vectors.js');
    const { describeDesign } = await import('../../netlist/unit.js');
    const engine = await import('../../sim/simulate.js');

    const loaded = await withProgress('Building', () => loadDesign(args.design, args.param));
    const design = args.behaviour ? behaviourOf(loaded) : loaded;
    const stimulus = await stimulusOf(design, args.vectors, args.random);
    const names = loaded.gates.outputs.map(({ name }) => name);
    const cycles = 'vectors' in stimulus ? [...stimulus.vectors].length : stimulus.random;
    const isShown = !args.output && cycles > 0 && cycles <= MOST_ROWS_SHOWN && names.length <= MOST_COLUMNS_SHOWN;
    const shown: string[][] = [];

    const files: InstanceType<typeof OutputFile>[] = [];
    const open = (file?: string): (typeof files)[number] | undefined =>
      file ? files[files.push(new OutputFile(file)) - 1] : undefined;
    try {
      const [csv, vcd] = [open(args.output), open(args.vcd)];
      csv?.write(csvHeader(names));
      const onCycle = (outputs: Record<string, number | string>, cycle: number): void => {
        const values = names.map((name) => String(outputs[name]));
        if (csv) csv.write(`${values.join(',')}\n`);
        else shown.push([String(cycle), ...values]);
      };
      const options = {
        ...args,
        vcd: vcd && ((text: string) => vcd.write(text)),
        onCycle: csv || isShown ? onCycle : undefined,
      };
      const result = await withProgress('Simulating', () => engine.simulate(design, stimulus, options));
      for (const file of files) file.commit();
      const written = [args.output, args.vcd].filter(Boolean);
      return {
        json: { design: design.name, parameters: design.parameters, ...result },
        text: paragraphs(
          isShown && table([['cycle', ...names], ...shown]),
          `${describeDesign(design)}: ${counted(result.cycles, 'cycle')} in ${result.seconds.toFixed(3)} s, checksum ${result.checksum}`,
          written.length > 0 && `Wrote ${written.join(' and ')}`,
        ),
      };
    } finally {
      for (const file of files) file.discard();
    }
  },
});
