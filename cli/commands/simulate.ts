import { InputError, quote } from '../../netlist/errors.js';
import type { Levels } from '../../netlist/logic.js';
import type { Design } from '../../netlist/unit.js';
import type { ClockTiming } from '../../sim/free-clocks.js';
import type { SimulationResult } from '../../sim/run-record.js';
import type { VcdRunOptions } from '../../sim/vcd-stimulus.js';
import { defineCommand } from '../command.js';
import { inputFiles, loadFromArguments, withTimedDesign } from '../design.js';
import { SEED, numberOption, textOption, wordOption } from '../options.js';
import { EXIT, note, warn } from '../outcome.js';
import { withProgress } from '../progress.js';
import { uninterrupted } from '../signals.js';
import { checkDistinct } from '../output-paths.js';
import { energyReport } from '../reports/energy.js';
import { unknownReport, violationReport } from '../reports/simulation.js';
import { counted, paragraphs, table } from '../reports/text.js';

/** Without -o, a short run of a small design is shown on the spot. */
const MOST_ROWS_SHOWN = 32;
const MOST_COLUMNS_SHOWN = 32;

interface PreparedRun {
  /** Absent for a dump, whose length shows only as it is read. */
  readonly cycles?: number;
  run(options: VcdRunOptions): SimulationResult | Promise<SimulationResult>;
}

const isDump = (file?: string): boolean => /\.vcd(\.gz)?$/i.test(file ?? '');

async function prepareRun(
  design: Design,
  file?: string,
  random = 0,
  clocks?: VcdRunOptions['clocks'],
): Promise<PreparedRun> {
  if (file !== undefined && isDump(file)) {
    const { simulateVcd } = await import('../../sim/vcd-stimulus.js');
    return { run: (options) => simulateVcd(design, file, options) };
  }
  const engine = await import('../../sim/simulate.js');
  if (file === undefined) return { cycles: random, run: (options) => engine.simulate(design, { random }, options) };
  const [{ streamTextAgain }, { streamVectors }, { withNamedClocks }] = await Promise.all([
    import('../../netlist/files.js'),
    import('../../netlist/formats/vectors.js'),
    import('../../sim/free-clocks.js'),
  ]);
  const { vectors, count, warnings } = streamVectors(
    streamTextAgain(file),
    withNamedClocks(design.gates, clocks),
    file,
  );
  warnings.forEach(warn);
  return { cycles: count, run: (options) => engine.simulate(design, { vectors, count }, options) };
}

function parseClocks(settings: string | string[]): Record<string, ClockTiming> {
  return Object.fromEntries(
    [settings].flat().map((setting) => {
      const [, name, period, offset = '0'] = /^(.+)=([^:\s]+)(?::([^:\s]+))?$/.exec(setting) ?? [];
      if (Number(period) > 0 && Number(offset) >= 0) return [name, { period: Number(period), offset: Number(offset) }];
      throw new InputError(`--clock takes NAME=PERIOD or NAME=PERIOD:OFFSET, in ps, not ${quote(setting)}`);
    }),
  );
}

function behaviourOf(design: Design): Design {
  if (!design.behaviour) throw new InputError(`${quote(design.name)} has no behaviour circuit to simulate`);
  return { name: design.name, parameters: design.parameters, gates: design.behaviour, defaultDelays: 'zero' };
}

export const simulate = defineCommand({
  usage: 'simulate <design> [files..]',
  summary: 'Run a design on a vector file or on random inputs',
  examples: [
    ['simulate prefix-select --vectors in.csv -o out.csv', 'A row of inputs in, a row of outputs out'],
    ['simulate issue-queue --random 100 --vcd queue.vcd', 'A waveform of 100 random cycles'],
    ['simulate s27.bench --random 1000 --period 5', 'Clock it too fast, and the checksum changes'],
    ['simulate s27.bench --vectors bench.vcd --saif s27.saif', 'Replay a waveform and count its toggles'],
    ['simulate prefix-select --random 1000 --period 1000 --energy', 'Energy a cycle, by block'],
    ['simulate s27.bench --random 1 --init x --why-x G17', 'Find where an x came from'],
  ],
  options: (yargs) =>
    withTimedDesign(yargs).options({
      vectors: textOption('CSV file: a header of input names, then a row a cycle. Or a .vcd file'),
      scope: textOption('Scope of the .vcd file that holds the inputs [default: the one with most of them]'),
      random: numberOption('random', { least: 0, isWhole: true }, 'Run this many cycles of random inputs'),
      seed: SEED,
      period: numberOption(
        'period',
        { least: 0.001 },
        'Clock period in ps [default: each cycle lasts until it settles]',
      ),
      clock: { ...textOption('A clock with its own timing, as NAME=PERIOD[:OFFSET] in ps'), coerce: parseClocks },
      init: wordOption(
        'init',
        ['x', 'zero', 'random'],
        "Storage at power-up: x, zero or random [default: the design's own]",
      ),
      behaviour: { type: 'boolean', describe: "Run the unit's behaviour in place of its gates" },
      vcd: textOption('Write a waveform to this file'),
      saif: textOption("Write each net's switching activity to this SAIF file"),
      energy: { type: 'boolean', describe: 'Report the energy of a mean cycle, by block' },
      'energy-csv': textOption("Write each block's energy to this CSV file, a row a cycle"),
      'why-x': textOption('Trace the x on this signal back to where it came from'),
      engine: wordOption(
        'engine',
        ['auto', 'event'],
        'auto compiles a run with no delays where it can [default: auto]',
      ),
      threads: numberOption(
        'threads',
        { least: 1, isWhole: true },
        'Most threads for independent random vectors [default: one a processor]',
      ),
      output: { ...textOption('Write the outputs to this CSV file, a row a cycle'), alias: 'o' },
    }),

  async run(args) {
    if ((args.vectors === undefined) === (args.random === undefined))
      throw new InputError('give either --vectors FILE or --random N');
    if (args.scope !== undefined && !isDump(args.vectors)) throw new InputError('--scope needs --vectors FILE.vcd');
    if (args.behaviour && (args.energy || args['energy-csv'] !== undefined))
      throw new InputError("energy is that of a design's gates, so leave out --behaviour");
    const targets = [args.output, args.vcd, args.saif, args['energy-csv']];
    checkDistinct([...inputFiles(args), args.vectors], targets);
    const { OutputFile } = await import('../../netlist/output-file.js');
    const { csvHeader } = await import('../../netlist/formats/vectors.js');
    const { CsvRows } = await import('../../sim/rows.js');
    const { describeDesign } = await import('../../netlist/unit.js');

    const { design: loaded, delays } = await loadFromArguments(args);
    if (args.random !== undefined && loaded.assumptions?.logic.outputs.length) {
      warn(`random inputs do not keep the assumptions of ${quote(loaded.name)}, so its gates and behaviour may differ`);
    }
    const design = args.behaviour ? behaviourOf(loaded) : loaded;
    const { cycles = 0, run } = await prepareRun(design, args.vectors, args.random, args.clock);
    const names = loaded.gates.outputs.map(({ name }) => name);
    const mayShow = !args.output && cycles <= MOST_ROWS_SHOWN && names.length <= MOST_COLUMNS_SHOWN;
    const shown: string[][] = [];

    const files: InstanceType<typeof OutputFile>[] = [];
    const open = (file?: string): (typeof files)[number] | undefined =>
      file ? files[files.push(new OutputFile(file)) - 1] : undefined;
    try {
      const [csv, vcd, saif, energyCsv] = targets.map(open);
      csv?.write(csvHeader(names));
      const rows = csv && new CsvRows(design.gates.outputs, (bytes) => csv.write(bytes));
      const onCycle = (outputs: Record<string, number | string>, cycle: number): void => {
        if (cycle < MOST_ROWS_SHOWN) shown.push([String(cycle), ...names.map((name) => String(outputs[name]))]);
      };
      const options = {
        ...args,
        delays,
        vcd: vcd && ((text: string) => vcd.write(text)),
        saif: saif && ((text: string) => saif.write(text)),
        energyCsv: energyCsv && ((text: string) => energyCsv.write(text)),
        clocks: args.clock,
        whyX: args['why-x'],
        onWarning: warn,
        onCycle: mayShow ? onCycle : undefined,
        onRow: rows && ((row: Levels) => rows.add(row)),
      };
      const result = await withProgress('Simulating', (onProgress) => run({ ...options, onProgress }));
      rows?.flush();
      await uninterrupted(() => files.forEach((file) => file.commit()));
      result.notes.forEach(note);
      const written = targets.filter(Boolean);
      const isShown = shown.length > 0 && shown.length === result.cycles;
      return {
        status: result.violationCount > 0 ? EXIT.failed : EXIT.done,
        json: { design: design.name, parameters: design.parameters, ...result },
        text: paragraphs(
          isShown && table([['cycle', ...names], ...shown]),
          options.whyX !== undefined && unknownReport(options.whyX, result.unknown),
          violationReport(result),
          result.energy && energyReport(result.energy),
          `${describeDesign(design)}: ${counted(result.cycles, 'cycle')} in ${result.seconds.toFixed(3)} s, checksum ${result.checksum}`,
          written.length > 0 && `Wrote ${written.join(' and ')}`,
        ),
      };
    } finally {
      for (const file of files) file.discard();
    }
  },
});
