import type { Options } from 'yargs';
import type { TimingResult } from '../../analysis/timing/timing.js';
import { DEFAULTS } from '../../netlist/defaults.js';
import { InputError, quote } from '../../netlist/errors.js';
import { defineCommand } from '../command.js';
import { cardPath, inputFiles, loadFromArguments, withTimedDesign } from '../design.js';
import { CARD, TIMEOUT, numberOption, textOption } from '../options.js';
import { EXIT, note } from '../outcome.js';
import { checkDistinct, outputFile } from '../output-paths.js';
import { withProgress } from '../progress.js';
import { paragraphs } from '../reports/text.js';
import { timingReport } from '../reports/timing.js';
import { uninterrupted } from '../signals.js';

type Repeatable<T> = Options & { coerce: (values: string | string[]) => T };

/** Splits at the last `=`, since a name may hold one and a value cannot. */
function nameAndValue(setting: string): [name: string | undefined, value: string] {
  const at = setting.lastIndexOf('=');
  return [at < 0 ? undefined : setting.slice(0, at).trim(), setting.slice(at + 1)];
}

function portDelayOption(flag: string, describe: string): Repeatable<{ all?: number; byPort: Record<string, number> }> {
  const time = numberOption(flag, { least: 0 }, describe);
  const coerce = (values: string | string[]): { all?: number; byPort: Record<string, number> } => {
    const settings = [values]
      .flat()
      .map(nameAndValue)
      .map(([port, value]) => [port, time.coerce(value)] as const);
    return {
      all: settings.findLast(([port]) => port === undefined)?.[1],
      byPort: Object.fromEntries(settings.filter(([port]) => port !== undefined)),
    };
  };
  return { ...time, coerce };
}

const CONSTANTS: Repeatable<Record<string, string>> = {
  ...textOption('Hold an input or stored signal at a value, as NAME=VALUE'),
  coerce: (values: string | string[]) =>
    Object.fromEntries(
      [values].flat().map((setting) => {
        const [name, value] = nameAndValue(setting);
        if (!name) throw new InputError(`--constant takes NAME=VALUE, not ${quote(setting)}`);
        return [name, value];
      }),
    ),
};

/** A witnessed miss is a failure even if time ran out before the worst was found. */
function statusOf({ paths, slack, slackBound }: TimingResult): number {
  if (slack !== undefined && slack < 0) return EXIT.failed;
  return paths.every(({ exact }) => exact) && slack === slackBound ? EXIT.done : EXIT.undecided;
}

export const timing = defineCommand({
  usage: 'timing <design> [files..]',
  summary: 'Find the true critical path, with the vector that excites it',
  examples: [
    ['timing issue-queue -p entries=128', 'The wakeup, select and tag-read loop'],
    ['timing issue-queue --group dispatch', 'Another group of paths'],
    ['timing c7552.bench --paths 3', 'The three slowest outputs, in gates'],
    ['timing mapped.v --liberty cells.lib', 'A synthesised netlist, with its library'],
    ['timing cam --delays 32nm-raw --spice path.cir --card 32nm_HP.pm', 'The critical path, as a deck for ngspice'],
    ['timing cam --period 400 --input-delay 50', 'Slack at 400 ps, with inputs that arrive at 50'],
  ],
  options: (yargs) =>
    withTimedDesign(yargs).options({
      paths: numberOption(
        'paths',
        { least: 1, isWhole: true },
        `How many of the slowest endpoints to report [default: ${DEFAULTS.paths}]`,
      ),
      group: textOption('Report this path group alone'),
      period: numberOption('period', { least: 0 }, 'Clock period in ps: report slack, and exit 1 if it is negative'),
      'input-delay': portDelayOption('input-delay', 'When inputs arrive, as PS or PORT=PS [default: 0]'),
      'output-delay': portDelayOption('output-delay', 'How early outputs are needed, as PS or PORT=PS [default: 0]'),
      constant: CONSTANTS,
      timeout: TIMEOUT,
      spice: textOption('Write a SPICE deck of the critical path to this file'),
      card: { ...CARD, implies: 'spice' },
    }),

  async run(args) {
    const { describeDesign } = await import('../../netlist/unit.js');
    const { analyseTiming } = await import('../../analysis/timing/timing.js');

    const { design, delays } = await loadFromArguments(args);
    const deckFile = args.spice === undefined ? undefined : outputFile(args.spice, 'path.cir');
    checkDistinct([...inputFiles(args), args.card], [deckFile]);
    const card = await cardPath(args.card);
    let deck = '';
    const spice = deckFile === undefined ? undefined : (text: string): unknown => (deck = text);
    const constraints = {
      inputDelay: args['input-delay']?.all,
      inputDelays: args['input-delay']?.byPort,
      outputDelay: args['output-delay']?.all,
      outputDelays: args['output-delay']?.byPort,
      constants: args.constant,
    };
    const result = await withProgress('Searching for the true path', (onProgress) =>
      analyseTiming(design, {
        ...args,
        ...constraints,
        delays,
        spice,
        card,
        onProgress,
      }),
    );
    result.notes.forEach(note);
    const tightest = result.tightest ? [{ ...result.tightest, true: result.tightest.arrival }] : [];
    const astray = [...result.paths, ...tightest].find((path) => path.replayed !== path.true);
    if (astray) throw new Error(`the witness for ${astray.endpoint} replays in ${astray.replayed}, not ${astray.true}`);
    if (deckFile !== undefined) {
      const { writeText } = await import('../../netlist/output-file.js');
      await uninterrupted(() => writeText(deckFile, deck));
    }
    return {
      json: { design: design.name, parameters: design.parameters, ...result, deck: deckFile },
      text: paragraphs(timingReport(describeDesign(design), result), deckFile && `Wrote ${deckFile}`),
      status: statusOf(result),
    };
  },
});
