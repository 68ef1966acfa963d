import { extname } from 'node:path';
import { DEFAULTS } from '../../netlist/defaults.js';
import { InputError, quote } from '../../netlist/errors.js';
import { defineCommand } from '../command.js';
import { delaysOf, settingsOption } from '../design.js';
import { WIRES, numberOption, textOption } from '../options.js';
import { EXIT, warn } from '../outcome.js';
import { DEFAULT_FOLDER, checkDistinct, outputFile } from '../output-paths.js';
import { withProgress } from '../progress.js';
import { paragraphs } from '../reports/text.js';
import { uninterrupted } from '../signals.js';

/** The rows, the plot and the plot's points. A file given to `-o` names one of the first two, and the rest go beside it. */
function filesOf(output: string | undefined, study: string): string[] {
  const file = outputFile(output, `${study}.csv`);
  const extension = extname(file).toLowerCase();
  if (!['.csv', '.svg'].includes(extension))
    throw new InputError(`-o takes a folder, or a .csv or .svg file, not ${quote(file)}`);
  const stem = file.slice(0, -extension.length);
  return ['.csv', '.svg', '_plot.csv'].map((ending) => (ending === extension ? file : stem + ending));
}

export const study = defineCommand({
  usage: 'study <study>',
  summary: 'Run a published experiment, and compare our figures with its own',
  examples: [
    ['study issue-queue-delay', 'The whole study, with CSV and an SVG plot in out/'],
    ['study issue-queue-delay -p entries=8,16,32 -p width=4', 'A part of it'],
    ['study issue-queue-delay --wires 16nm -o thin', 'With more resistive wires, into another folder'],
  ],
  options: (yargs) =>
    yargs
      .positional('study', { type: 'string', demandOption: true, describe: 'A study from `gatewright list`' })
      .options({
        param: { ...settingsOption('-p', "Set a study's parameter, as name=value"), alias: 'p' },
        delays: textOption('unit, 32nm, 32nm-raw or a technology file [default: 32nm]'),
        wires: WIRES,
        timeout: numberOption(
          'timeout',
          { least: 0 },
          `The most seconds for one true-path search [default: ${DEFAULTS.timeout}]`,
        ),
        output: {
          ...textOption(`Folder for the CSV and the plot, or the name of either [default: ${DEFAULT_FOLDER}]`),
          alias: 'o',
        },
      }),

  async run(args) {
    const { prepareStudy } = await import('../../studies/run.js');
    const { OutputFile } = await import('../../netlist/output-file.js');
    const { studyReport } = await import('../reports/study.js');

    const run = prepareStudy(args.study, args.param ?? {}, { delays: await delaysOf(args), timeout: args.timeout });
    const files = filesOf(args.output, args.study);
    checkDistinct([args.delays], files);
    const outputs: InstanceType<typeof OutputFile>[] = [];
    try {
      // Opened first, so that a bad path does not cost a whole run.
      for (const file of files) outputs.push(new OutputFile(file));
      const result = await withProgress('Starting', (onProgress) => run({ onProgress }));
      const texts = [result.toCsv(), await withProgress('Plotting', () => result.toSvg()), result.toPlotCsv()];
      await uninterrupted(() => outputs.forEach((output, index) => output.commit(texts[index])));
      if (!result.exact) warn('time ran out, so some figures are only bounds');
      return {
        json: { ...result, files },
        text: paragraphs(studyReport(result), `Wrote ${files.join(', ')}`),
        status: result.decided ? EXIT.done : EXIT.undecided,
      };
    } finally {
      for (const output of outputs) output.discard();
    }
  },
});
