import { readFileSync } from 'node:fs';
import yargs, { type Argv } from 'yargs';
import { InputError, closestName, quote, unknownName } from '../netlist/errors.js';
import type { Command } from './command.js';
import { characterise } from './commands/characterise.js';
import { config } from './commands/config.js';
import { equiv } from './commands/equiv.js';
import { generate } from './commands/generate.js';
import { list } from './commands/list.js';
import { run } from './commands/run.js';
import { simulate } from './commands/simulate.js';
import { study } from './commands/study.js';
import { technology } from './commands/technology.js';
import { timing } from './commands/timing.js';
import { EXIT, type Outcome } from './outcome.js';

const COMMANDS: readonly Command<unknown>[] = [
  list,
  generate,
  simulate,
  timing,
  equiv,
  run,
  study,
  config,
  technology,
  characterise,
];
const nameOf = ({ usage }: Command<unknown>): string => usage.split(' ')[0];

function version(): string {
  return (
    JSON.parse(readFileSync(new URL(import.meta.resolve('gatewright/package.json')), 'utf8')) as { version: string }
  ).version;
}

/** Numbers are taken as text so that errors can quote them, which would make `[string]` labels misleading. */
function withoutTypeLabels(parser: Argv): Argv {
  return (parser as Argv & { usageConfiguration(settings: object): Argv }).usageConfiguration({ 'hide-types': true });
}

/** yargs lays out a command's help before running it, in case the command asks for it later. None of ours does. */
function withoutSpareHelp(parser: Argv): Argv {
  const inner = parser as Argv & { getInternalMethods(): { getUsageInstance(): { cacheHelpMessage(): void } } };
  inner.getInternalMethods().getUsageInstance().cacheHelpMessage = () => undefined;
  return parser;
}

/** Turns yargs' complaint into one line, with a suggestion where a name was mistyped. */
function usageError(message: string, parser: Argv, argv: readonly string[]): InputError {
  const command = argv.flatMap((word) => COMMANDS.filter((each) => nameOf(each) === word)).at(0);
  const help = `See \`gatewright ${command ? `${nameOf(command)} ` : ''}--help\`.`;
  const word = argv.find((each) => !each.startsWith('-'));
  if (!command && word) return new InputError(unknownName('command', word, COMMANDS.map(nameOf)));
  const unknown = /^Unknown arguments?: ([^,]+)/.exec(message)?.[1];
  if (unknown && argv.some((each) => each.startsWith(`--${unknown}`))) {
    const known = Object.keys((parser as unknown as { getOptions(): { key: object } }).getOptions().key);
    const guess = closestName(
      unknown,
      known.filter((name) => name.length > 1),
    );
    return new InputError(`unknown option ${quote(`--${unknown}`)}. ${guess ? `Did you mean '--${guess}'?` : help}`);
  }
  if (message.startsWith('Not enough non-option'))
    return new InputError(`name a ${/<(\w+)>/.exec(command?.usage ?? '')?.[1] ?? 'design'}. ${help}`);
  return new InputError(`${message.replace(/\.$/, '')}. ${help}`);
}

async function dispatch(argv: readonly string[]): Promise<Outcome | undefined> {
  let outcome: Outcome | undefined;
  const parser = withoutSpareHelp(withoutTypeLabels(yargs(argv)))
    .scriptName('gatewright')
    .usage(
      'Generate, simulate, time and prove gate-level hardware, and run programs on it.\n\nUsage: $0 <command> [options]',
    )
    .parserConfiguration({
      'camel-case-expansion': false,
      'dot-notation': false,
      'parse-positional-numbers': false,
      'populate--': true,
    })
    .option('json', { type: 'boolean', describe: 'Print one JSON object and nothing else' })
    .example('$0 equiv issue-queue', 'Prove a 32-entry issue queue')
    .example('$0 run queens --gates issue-queue', 'Run a program with that queue in gates')
    .example('$0 timing c432.bench', 'Find the true critical path of a netlist')
    .epilogue('Exit status: 0 done or equivalent, 1 different or failed, 2 bad input, 3 undecided in time.')
    .demandCommand(1, 'name a command')
    .strict()
    .locale('en')
    .alias('h', 'help')
    .version(version())
    .wrap(Math.min(120, process.stdout.columns || 120))
    .exitProcess(false)
    .fail((message, error) => {
      if (!message) throw error;
      // An option's own check has already said all there is to say.
      throw /^(--|-p |unknown --)/.test(message) ? new InputError(message) : usageError(message, parser, argv);
    });
  for (const command of COMMANDS) {
    const configure = (inner: Argv): Argv<unknown> =>
      command.options(inner).example(command.examples.map(([text, meaning]) => [`$0 ${text}`, meaning]));
    parser.command(command.usage, command.summary, configure, async (args) => void (outcome = await command.run(args)));
  }
  await parser.parseAsync();
  return outcome;
}

/** Errors are matched by name, since a user's module may have thrown them from another copy of this package. */
function statusOf({ name }: Error): number {
  return name === 'InputError' ? EXIT.badInput : name === 'OscillationError' ? EXIT.failed : EXIT.internalError;
}

/** Any command may load the SAT solver, whose memory is not ours to allocate. */
async function errorOf(thrown: unknown): Promise<Error> {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  if (!error.message.includes('Cannot allocate Wasm memory')) return error;
  return (await import('../sim/wasm/encoder.js')).noRoomFor('the SAT solver');
}

/** Runs one command line and returns its exit status. */
export async function runCli(argv: readonly string[]): Promise<number> {
  // What follows `--` is a program's.
  const asJson = argv.slice(0, argv.includes('--') ? argv.indexOf('--') : undefined).includes('--json');
  const print = (json: object, text: string): boolean =>
    process.stdout.write(asJson ? `${JSON.stringify(json, null, 2)}\n` : text);
  try {
    const outcome = await dispatch(argv);
    if (outcome?.isAside && !asJson) process.stderr.write(outcome.text && `${outcome.text}\n`);
    else if (outcome) print(outcome.json, `${outcome.text}\n`);
    return outcome?.status ?? EXIT.done;
  } catch (thrown) {
    const error = await errorOf(thrown);
    const status = statusOf(error);
    const message =
      status === EXIT.internalError
        ? `${error.message} (a fault in Gatewright; GATEWRIGHT_DEBUG=1 shows where)`
        : error.message;
    process.stderr.write(`error: ${process.env.GATEWRIGHT_DEBUG ? error.stack : message}\n`);
    print({ error: message }, '');
    return status;
  }
}
