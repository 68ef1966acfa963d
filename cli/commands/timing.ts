import { defineCommand } from '../command.js';
import { DELAYS, TIMEOUT, numberOption, textOption, withDesign } from '../options.js';
import { EXIT, withProgress } from '../outcome.js';
import { timingReport } from '../reports/timing.js';

export const timing = defineCommand({
  usage: 'timing <design>',
  summary: 'Find the true critical path, with the vector that excites it',
  examples: [
    ['timing issue-queue -p entries=128', 'The wakeup, select and tag-read loop'],
    ['timing issue-queue --group dispatch', 'Another group of paths'],
    ['timing c7552.bench --paths 3', 'The three slowest outputs, in gates'],
  ],
  options: (yargs) =>
    withDesign(yargs).options({
      delays: DELAYS,
      paths: numberOption(
        'paths',
        { least: 1, isWhole: true },
        'How many of the slowest endpoints to report [default: 1]',
      ),
      group: textOption('Report this path group alone'),
      timeout: TIMEOUT,
    }),

  async run(args) {
    const { loadDesign } = await import('../../load-design.js');
    const { describeDesign } = await import('../../netlist/unit.js');
    const { analyseTiming } = await import('../../analysis/timing/timing.js');

    const design = await withProgress('Building', () => loadDesign(args.design, args.param));
    const result = await withProgress('Searching for the true path', () => analyseTiming(design, args));
    const astray = result.paths.find((path) => path.replayed !== path.true);
    if (astray) throw new Error(`the witness for ${astray.endpoint} replays in ${astray.replayed}, not ${astray.true}`);
    return {
      json: { design: design.name, parameters: design.parameters, ...result },
      text: timingReport(describeDesign(design), result),
      status: result.paths.every(({ exact }) => exact) ? EXIT.done : EXIT.undecided,
    };
  },
});
