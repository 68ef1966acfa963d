import { z } from 'zod';
import { InputError, quote, unknownName } from '../netlist/errors.js';
import type { ParameterValues } from '../netlist/parameters.js';
import type { ProgressOptions } from '../netlist/progress.js';
import type { DelayChoice } from '../netlist/technology/built-in.js';
import type { Design } from '../netlist/unit.js';
import type { ConfigObject, CoreConfig, Settings } from './config/load.js';
import type { ProcessOptions } from './linux/options.js';

/** The units that a core can have in gates. */
const GATED_UNITS = ['issue-queue'];

export interface ProgramOptions extends ProcessOptions, ProgressOptions {
  /** A preset's name, a file, or what a file would hold. */
  readonly config?: string | ConfigObject;
  /** Changes to it, such as `{ 'issueQueue.entries': 32 }`. */
  readonly set?: Settings;
  /** Instructions to run before any is counted. The last `warmUp` of them train the caches and the predictor. */
  readonly skip?: number;
  readonly warmUp?: number;
  readonly maxInstructions?: number;
  readonly maxCycles?: number;
  /** Stops the run early, with what it has counted so far. */
  readonly signal?: AbortSignal;
  /** Called once any gates are built, as the first instruction is about to run. */
  readonly onStart?: () => void;
  /** Receives a pipeline trace in the Kanata format, piece by piece. */
  readonly trace?: (text: string) => void;

  /** `issue-queue`, or a design with its ports, to do the core's wakeup and select. */
  readonly gates?: string | Design;
  /** For the built-in unit, beside the sizes that the configuration sets. */
  readonly parameters?: ParameterValues;
  /** Runs the gates with delays, for their energy and how late they settle. */
  readonly timed?: boolean;
  readonly delays?: DelayChoice;
  /**
   * For `time`, in ps. `auto` is the true delay of the queue's loop, and the default in a timed run. A number also
   * clocks timed gates, which otherwise wait for each phase to settle.
   */
  readonly period?: number | 'auto';
  /** Seconds for the search for that delay. */
  readonly timeout?: number;
  /** Receives the gates' inputs as a vector file, piece by piece. The bytes are reused. */
  readonly onVectors?: (bytes: Uint8Array) => void;
  /** After a mismatch, receives a waveform of the last cycles, piece by piece. */
  readonly vcd?: (text: string) => void;
}

const wholeNumber = z.union([z.int().min(0), z.literal(Infinity)]).describe('a whole number from 0 up');
const number = z.union([z.number(), z.literal(Infinity)]).describe('a number');
const texts = z.array(z.string()).describe('a list of strings');
const object = z.looseObject({}).describe('an object');
const nameOrObject = z.union([z.string(), object]).describe('a name or an object');
const callback = z.function().describe('a function');

/** For callers whose types are not checked. */
const KINDS: Record<keyof ProgramOptions, z.ZodType> = {
  config: nameOrObject,
  set: object,
  skip: wholeNumber,
  warmUp: wholeNumber,
  maxInstructions: wholeNumber,
  maxCycles: wholeNumber,
  signal: z.instanceof(AbortSignal).describe('an AbortSignal'),
  onStart: callback,
  trace: callback,
  gates: z.union([z.string(), z.object({ gates: object })]).describe("a unit's name or a design"),
  parameters: object,
  timed: z.boolean().describe('true or false'),
  delays: nameOrObject,
  period: z.union([z.literal('auto'), z.number().positive()]).describe('auto or a number of ps above 0'),
  timeout: number,
  onVectors: callback,
  vcd: callback,
  args: texts,
  env: z.record(z.string(), z.string()).describe('an object of strings'),
  stdin: z
    .union([z.string(), z.instanceof(Uint8Array), z.object({ fd: z.int() }), callback])
    .describe('a string, bytes, { fd } or a function'),
  cwd: z.string().describe('a string'),
  read: texts,
  write: texts,
  memory: number,
  seed: number,
  onOutput: callback,
  onProgress: callback,
};

export function checkKinds(options: ProgramOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(KINDS, name)) throw new InputError(unknownName('option', name, Object.keys(KINDS)));
    const kind = KINDS[name as keyof ProgramOptions];
    if (value !== undefined && !kind.safeParse(value).success)
      throw new InputError(`${name} must be ${kind.description}, not ${quote(String(value))}`);
  }
}

/** Refuses an option that would have no effect. */
export function checkCombination(options: ProgramOptions, config: CoreConfig): void {
  const { gates, period, timed, delays, parameters = {} } = options;
  if (typeof gates === 'string' && !GATED_UNITS.includes(gates))
    throw new InputError(unknownName('unit for the core', gates, GATED_UNITS));

  const refuse = (why: string, given: Record<string, unknown>): void => {
    const flag = Object.keys(given).find((name) => given[name] !== undefined && given[name] !== false);
    if (flag) throw new InputError(`${flag} ${why}`);
  };
  if (config.model === 'functional') {
    const given = { '--gates': gates, '--trace': options.trace, '--period': period, '--max-cycles': options.maxCycles };
    refuse('needs a core with timing, and the functional model has none', given);
  }
  if (options.skip === undefined) refuse('is a part of --skip, and needs it', { '--warm-up': options.warmUp });
  if (!gates) refuse('needs --gates', { '--timed': timed, '--save-vectors': options.onVectors });
  if (!gates && period !== 'auto') refuse('needs --gates or --period auto', { '-p': Object.keys(parameters)[0] });
  if (!timed && period !== 'auto') refuse('needs --timed or --period auto', { '--delays': delays });
}
