import type { Counterexample } from '../../analysis/equivalence/counterexample.js';
import type { EquivalenceResult } from '../../analysis/equivalence/equivalence.js';
import type { ChoiceOptions } from '../../load/race.js';
import { DEFAULTS } from '../../netlist/defaults.js';
import { shellWord } from '../../netlist/errors.js';
import type { ParameterValue, ParameterValues } from '../../netlist/parameters.js';
import type { Design } from '../../netlist/unit.js';
import { defineCommand } from '../command.js';
import { type DesignArguments, delaysOf, inputFiles, loadOptions, tellOfLoading, withDesign } from '../design.js';
import { SEED, TIMEOUT, WIRES, numberOption, textOption } from '../options.js';
import { EXIT, warn } from '../outcome.js';
import { withProgress } from '../progress.js';
import { uninterrupted } from '../signals.js';
import { DEFAULT_FOLDER, checkDistinct, outputFile, withSuffix } from '../output-paths.js';
import { paragraphs, table } from '../reports/text.js';

const MOST_DIFFERENCES_SHOWN = 10;
const SLOW_PERIOD_PS = 1_000_000;
const STATUS = { equivalent: EXIT.done, different: EXIT.failed, undecided: EXIT.undecided };
const STRENGTH = { proof: 'proved', bounded: 'bounded, not proved', sampled: 'sampled, not proved' };

interface Loaded {
  readonly name: string;
  readonly given: ParameterValues;
  readonly design: Design;
  /** What `simulate` needs in order to read and start it the same way. */
  readonly flags: readonly string[];
}

function readingFlags({ top, include = [], liberty = [], define = {} }: DesignArguments): string[] {
  const macros = Object.entries(define).map(([name, text]) => `${name}=${text}`);
  const values = { top: top === undefined ? [] : [top], include, liberty, define: macros };
  return Object.entries(values).flatMap(([flag, each]) => each.flatMap((value) => [`--${flag}`, value]));
}

/** Each design takes the parameters that it has. One that neither has is the first's to complain of. */
async function loadAll(names: readonly string[], args: DesignArguments, choice: ChoiceOptions): Promise<Loaded[]> {
  const [parameters, options] = [args.param ?? {}, loadOptions(args)];
  const { findDesign, withParameters } = await import('../../load/design.js');
  const { isAuto } = await import('../../netlist/unit.js');
  const { hasUnknownStart } = await import('../../analysis/equivalence/alignment.js');
  const found = await Promise.all(names.map((name) => findDesign(name, options)));
  const has = (index: number, key: string): boolean => Object.hasOwn(found[index].parameters, key);
  const complainer = Math.max(
    0,
    found.findIndex((each) => 'elaborate' in each),
  );
  const givenTo = (index: number): ParameterValues => {
    const isMine = (key: string): boolean =>
      has(index, key) || (index === complainer && !found.some((_, other) => has(other, key)));
    return Object.fromEntries(Object.entries(parameters).filter(([key]) => isMine(key)));
  };
  const autosOf = (index: number): string[] => {
    const each = found[index];
    return ('elaborate' in each ? (each.automatic ?? []) : []).filter((key) => isAuto(parameters[key]));
  };
  // A design that cannot choose a parameter takes the other's choice, so the one that chooses more goes first.
  const chosen: Record<string, ParameterValue> = {};
  const loaded: Loaded[] = [];
  for (const index of [...found.keys()].sort((a, b) => autosOf(b).length - autosOf(a).length)) {
    const [each, given] = [found[index], { ...givenTo(index) }];
    const own = loaded.length > 0 && found[0] === found[1] ? [] : autosOf(index);
    for (const key of Object.keys(chosen)) if (has(index, key) && !own.includes(key)) given[key] = chosen[key];
    const design = await withParameters(each, given, choice);
    // A replay runs under other delays, which might choose another circuit.
    for (const key of own) given[key] = chosen[key] = design.parameters[key];
    const flags = [
      ...('elaborate' in each ? [] : readingFlags(args)),
      ...(hasUnknownStart(design.gates) ? ['--init', 'zero'] : []),
    ];
    loaded[index] = { name: names[index], given, design, flags };
  }
  return loaded;
}

function replayCommand({ name, given, flags }: Loaded, file: string, ...more: string[]): string {
  const settings = Object.entries(given).flatMap(([key, value]) => ['-p', `${key}=${value}`]);
  return `  gatewright simulate ${[name, ...settings, '--vectors', file, ...flags, ...more].map(shellWord).join(' ')}`;
}

function clockFlags({ gates }: Design, edges?: Counterexample['clockEdges']): string[] {
  if (!edges) return [];
  const own = [...gates.clocks, ...gates.inputs].filter(({ name }) => Object.hasOwn(edges, name));
  const timings = own.flatMap(({ name }) => [
    '--clock',
    `${name}=${SLOW_PERIOD_PS}:${Math.round(edges[name] * SLOW_PERIOD_PS)}`,
  ]);
  return ['--period', String(SLOW_PERIOD_PS), ...timings];
}

function differenceText(
  { differences, clockEdges }: Counterexample,
  loaded: readonly Loaded[],
  files: readonly string[],
): string {
  const [first, second] = loaded.map((each) => ({
    ...each,
    flags: [...each.flags, ...clockFlags(each.design, clockEdges)],
  }));
  const labels = second ? [first.name, second.name] : ['gates', first.design.behaviour ? 'behaviour' : 'model'];
  const rows = differences
    .slice(0, MOST_DIFFERENCES_SHOWN)
    .map((each) => [each.output, String(each.first), String(each.second)]);
  const other = second
    ? replayCommand(second, files[1] ?? files[0])
    : first.design.behaviour && replayCommand(first, files[0], '--behaviour');
  return paragraphs(
    table([['output', ...labels], ...rows]),
    ['Replay it with:', replayCommand(first, files[0]), other].filter(Boolean).join('\n'),
  );
}

function verdictText({ verdict, method, detail, assumptions }: EquivalenceResult): string {
  const heading =
    verdict === 'equivalent' ? `Equivalent (${STRENGTH[method]})` : verdict === 'different' ? 'Different' : 'Undecided';
  return [`${heading}: ${detail}.`, ...assumptions.map((name) => `  assuming: ${name}`)].join('\n');
}

export const equiv = defineCommand({
  usage: 'equiv <design> [other]',
  summary: 'Prove gates equal to their behaviour, or two designs equal',
  examples: [
    ['equiv issue-queue -p entries=16 -p width=8', "A unit's gates against its behaviour"],
    ['equiv prefix-select arbiter-select', 'Two units; -p sets each that has the parameter'],
    ['equiv c432.bench mapped.v --liberty cells.lib', 'Two netlists, with ports matched by name'],
  ],
  options: (yargs) =>
    withDesign(yargs)
      .positional('other', { type: 'string', describe: "A second design; without one, the first's behaviour" })
      .options({
        timeout: TIMEOUT,
        depth: numberOption(
          'depth',
          { least: 1, isWhole: true },
          `Cycles to check where there is no proof [default: ${DEFAULTS.depth}]`,
        ),
        seed: SEED,
        delays: textOption('The delays under which a parameter that is auto is chosen [default: 32nm]'),
        wires: WIRES,
        output: {
          ...textOption(`File or folder for a counterexample's vectors [default: ${DEFAULT_FOLDER}]`),
          alias: 'o',
        },
      }),

  async run(args) {
    const { checkEquivalence } = await import('../../analysis/equivalence/equivalence.js');
    const { writeText } = await import('../../netlist/output-file.js');
    const { formatVectors } = await import('../../netlist/formats/vectors.js');
    const { moduleName } = await import('../../netlist/formats/verilog/syntax.js');
    const { describeDesign } = await import('../../netlist/unit.js');

    const names = args.other === undefined ? [args.design] : [args.design, args.other];
    const choice = { delays: await delaysOf(args), timeout: args.timeout };
    const loaded = await withProgress('Building', (onProgress) => loadAll(names, args, { ...choice, onProgress }));
    for (const { design } of loaded) tellOfLoading(design);
    const [first, second] = loaded.map(({ design }) => design) as [Design, Design?];
    const file = outputFile(args.output, `${moduleName(first.name)}_counterexample.csv`);
    checkDistinct([...names, ...inputFiles(args)], [file]);
    const result = await withProgress('Comparing', (onProgress) =>
      checkEquivalence(first, second, { ...args, onProgress }),
    );
    for (const claim of result.unprovedClaims) warn(`this claim could not be proved, and was not used: ${claim}`);
    result.warnings.forEach(warn);

    const { counterexample } = result;
    const saved = [counterexample?.vectors, counterexample?.secondVectors].flatMap((vectors, index) => {
      const target = index === 0 ? file : withSuffix(file, '_second');
      return vectors ? [{ target, text: formatVectors(vectors) }] : [];
    });
    await uninterrupted(() => saved.forEach(({ target, text }) => writeText(target, text)));
    const files = saved.map(({ target }) => target);
    const title = second
      ? `${describeDesign(first)} against ${describeDesign(second)}`
      : `${describeDesign(first)}, gates against behaviour`;
    return {
      json: {
        parameters: first.parameters,
        secondParameters: second?.parameters,
        ...result,
        counterexample: counterexample && { file: files[0], secondFile: files[1], ...counterexample },
      },
      text: paragraphs(
        `${title}\n${verdictText(result)}`,
        counterexample && differenceText(counterexample, loaded, files),
      ),
      status: STATUS[result.verdict],
    };
  },
});
