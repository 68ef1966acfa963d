import { extname, join } from 'node:path';
import type { CoreConfig } from '../../core/config/load.js';
import type { ProgramOptions } from '../../core/run-options.js';
import type { ProgramResult } from '../../core/run-result.js';
import { DEFAULTS } from '../../netlist/defaults.js';
import { InputError, quote } from '../../netlist/errors.js';
import type { ParameterValues } from '../../netlist/parameters.js';
import { defineCommand } from '../command.js';
import { delaysOf, filesOption, settingsOption, tellOfLoading } from '../design.js';
import { SEED, TIMEOUT, WIRES, countOption, numberOption, textOption } from '../options.js';
import { EXIT, note, warn } from '../outcome.js';
import { DEFAULT_FOLDER, checkDistinct } from '../output-paths.js';
import { ProgramOutput } from '../program-output.js';
import { withProgress } from '../progress.js';
import { paragraphs } from '../reports/text.js';
import { Interruption, uninterrupted } from '../signals.js';
import { SET } from './config.js';

const USUAL_VCD = join(DEFAULT_FOLDER, 'mismatch.vcd');

function parsePeriod(given: string | string[]): number | 'auto' {
  const text = [given].flat().at(-1) as string;
  if (text.toLowerCase() === 'auto') return 'auto';
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InputError(`--period must be auto or a number of ps above 0, not ${quote(text)}`);
}

type GateChoice = Pick<ProgramOptions, 'gates' | 'parameters'>;

interface GateArguments extends Pick<ProgramOptions, 'delays' | 'timeout' | 'timed' | 'period'> {
  readonly gates?: string;
  readonly param?: ParameterValues;
  readonly liberty?: string[];
}

/** The core builds its own unit, unless that is in a file or has parameters to be chosen. */
async function chooseGates(config: CoreConfig, args: GateArguments): Promise<GateChoice> {
  const { gates, param: parameters = {} } = args;
  const { isAuto, isUnit } = await import('../../netlist/unit.js');
  const isFile = gates !== undefined && extname(gates) !== '';
  if (args.liberty && !isFile) throw new InputError('--liberty goes with a netlist file after --gates');
  if (config.model === 'functional' || (!isFile && !Object.values(parameters).some(isAuto)))
    return { gates, parameters };

  const { findDesign, withParameters } = await import('../../load/design.js');
  const { queueParameters } = await import('../../core/gates/issue-queue.js');
  const design = await withProgress('Building', async (onProgress) => {
    const found = await findDesign(gates ?? 'issue-queue', { liberty: args.liberty });
    const sizes = Object.entries(queueParameters(config, parameters));
    const taken = sizes.filter(([name]) => name in parameters || (isUnit(found) && name in found.parameters));
    return withParameters(found, Object.fromEntries(taken), { ...args, onProgress });
  });
  tellOfLoading(design);
  if (isFile && (args.timed || args.period === 'auto') && design.gates.pathGroups.length === 0)
    note(
      "an export's precharged nodes read back as latches, which lengthens its loop: compare it with an unedited export",
    );
  return gates === undefined ? { parameters: design.parameters } : { gates: design };
}

function statusOf({ stoppedBy, gates = [] }: ProgramResult): number {
  if (stoppedBy === 'abort') return EXIT.interrupted;
  if (stoppedBy === 'fault') return EXIT.badInput;
  return stoppedBy === 'mismatch' || gates.some(({ violationCount }) => violationCount) ? EXIT.failed : EXIT.done;
}

export const run = defineCommand({
  usage: 'run <program> [args..]',
  summary: 'Run a RISC-V program on the out-of-order core',
  examples: [
    ['run queens', 'A shipped workload, on the default core'],
    ['run ./a.out --config functional -- -v input.txt', 'Your own, with arguments and no timing'],
    ['run sort --set issueQueue.entries=16 --period auto', 'A smaller queue, at the clock that it allows'],
    ['run sort --gates issue-queue --max-cycles 100k', 'The netlist does the wakeup and select'],
    ['run sort --gates issue-queue --timed --skip 1M --max-cycles 500', 'With its energy and settling times'],
    ['run sort --skip 1M --max-instructions 2000 --trace sort.log', 'A pipeline trace for Konata'],
  ],
  options: (yargs) =>
    yargs
      .positional('program', {
        type: 'string',
        demandOption: true,
        describe: 'A static RV64GC Linux executable, or a workload from `gatewright list`',
      })
      .positional('args', { type: 'string', array: true, describe: 'Its arguments. Put -- before any with a dash' })
      .options({
        config: textOption('A preset from `gatewright list`, or a configuration file [default: default]'),
        set: SET,
        skip: countOption('skip', 'Instructions to run before counting starts'),
        'warm-up': countOption(
          'warm-up',
          `How many of those train the caches and predictor [default: ${DEFAULTS.warmUp / 1e6}M]`,
        ),
        'max-instructions': countOption('max-instructions', 'Stop after counting this many'),
        'max-cycles': countOption('max-cycles', 'Stop after this many cycles'),
        trace: textOption('Write a pipeline trace to this file, in the Kanata format'),
        period: {
          ...textOption("Report time at this clock period in ps; auto is the least that the queue's netlist allows"),
          coerce: parsePeriod,
        },
        read: filesOption('A folder that the program may read, besides the working one'),
        write: filesOption('A folder that the program may write in'),
        env: settingsOption('--env', "Set a variable of the program's environment, as NAME=TEXT"),
        memory: numberOption('memory', { least: 1, isWhole: true }, "The program's memory in MB [default: 1024]"),
        seed: SEED,
        gates: textOption('Put this unit in gates: issue-queue, or a file with its ports'),
        param: { ...settingsOption('-p', "Set that unit's parameter, as name=value"), alias: 'p' },
        timed: { type: 'boolean', describe: 'Run the gates with delays, for energy and settling times' },
        delays: textOption('For --timed and --period auto: 32nm, 32nm-raw or a technology file [default: 32nm]'),
        wires: WIRES,
        liberty: filesOption("A Liberty file with the netlist's cells"),
        timeout: TIMEOUT,
        'save-vectors': textOption("Write the gates' inputs to this vector file, a row a cycle"),
        vcd: textOption(`Where a mismatch leaves its last cycles [default: ${USUAL_VCD}]`),
      }),

  async run(args) {
    const { program, skip, period, timed, timeout, read, write, env, memory, seed, vcd: vcdFile = USUAL_VCD } = args;
    const { json: asJson, '--': rest = [] } = args as { json?: boolean; '--'?: string[] };
    const { runProgram } = await import('../../core/run.js');
    const { readWaiting } = await import('../../core/linux/files/streams.js');
    const { loadConfig } = await import('../../core/config/load.js');
    const { OutputFile } = await import('../../netlist/output-file.js');
    const { programReport } = await import('../reports/program.js');
    if (args.vcd !== undefined && args.gates === undefined) throw new InputError('--vcd needs --gates');
    const targets = [args.trace, args['save-vectors']];
    checkDistinct([program, args.config, args.gates, args.delays, ...(args.liberty ?? [])], [...targets, args.vcd]);
    const config = loadConfig(args.config, args.set);
    const delays = await delaysOf(args);
    const choice = await chooseGates(config, { ...args, delays });

    if (timed && args.gates && (args['max-cycles'] ?? args['max-instructions']) === undefined)
      note('timed gates can take days over a whole program, so you may want --skip and --max-cycles');

    const files = new Map<string, InstanceType<typeof OutputFile>>();
    const open = (file: string): ((text: string | Uint8Array) => void) => {
      const output = files.get(file) ?? new OutputFile(file);
      files.set(file, output);
      return (text) => output.write(text);
    };
    const output = asJson ? undefined : new ProgramOutput();
    const interruption = new Interruption();
    try {
      const [trace, onVectors] = targets.map((file) => (file === undefined ? undefined : open(file)));
      const options: ProgramOptions = {
        skip,
        period,
        timed,
        timeout,
        read,
        write,
        env,
        memory,
        seed,
        ...choice,
        args: [...(args.args ?? []), ...rest],
        stdin: (into) => interruption.whileWaiting(() => readWaiting(0, into)),
        signal: interruption.signal,
        onStart: () => interruption.listen(),
        config,
        warmUp: args['warm-up'],
        maxInstructions: args['max-instructions'],
        maxCycles: args['max-cycles'],
        delays,
        trace,
        onVectors,
        vcd: (text) => open(vcdFile)(text),
        onOutput: output?.write,
      };
      const result = await withProgress('Running', (onProgress) =>
        runProgram(program, { ...options, onProgress: output?.between(onProgress) ?? onProgress }).finally(() =>
          output?.endLine(),
        ),
      );
      await uninterrupted(() => files.forEach((file) => file.commit()));
      result.warnings.forEach(warn);
      result.gates?.forEach(({ notes }) => notes.forEach(note));

      const { fault, mismatch } = result;
      const error =
        fault?.message ??
        (mismatch &&
          `mismatch in cycle ${mismatch.cycle}: ${mismatch.signal} is ${mismatch.actual} in the gates, ` +
            `and should be ${mismatch.expected}. The last cycles are in ${vcdFile}`);
      if (error) process.stderr.write(`error: ${error}\n`);
      const written = [...files.keys()];
      return {
        status: statusOf(result),
        json: { error, ...result, mismatch: mismatch && { ...mismatch, vcd: vcdFile }, files: written },
        text: error
          ? ''
          : paragraphs(
              programReport(result, args['save-vectors']),
              written.length > 0 && `Wrote ${written.join(' and ')}`,
            ),
        isAside: true,
      };
    } finally {
      interruption.stopListening();
      for (const file of files.values()) file.discard();
    }
  },
});
