import { extname } from 'node:path';
import { DEFAULTS } from '../../netlist/defaults.js';
import { InputError, listed, quote } from '../../netlist/errors.js';
import type { DelayChoice } from '../../netlist/technology/built-in.js';
import type { Design } from '../../netlist/unit.js';
import { defineCommand } from '../command.js';
import { cardPath, inputFiles, loadFromArguments, withTimedDesign } from '../design.js';
import { CARD, SEED, numberOption, textOption, wordOption } from '../options.js';
import { warn } from '../outcome.js';
import { withProgress } from '../progress.js';
import { uninterrupted } from '../signals.js';
import { DEFAULT_FOLDER, checkDistinct, outputFile, withSuffix } from '../output-paths.js';
import { paragraphs } from '../reports/text.js';

interface Format {
  /** The first is the usual one. */
  readonly extensions: readonly string[];
  write(
    design: Design,
    options: { extension: string; delays?: DelayChoice; card?: string },
  ): Promise<string | Uint8Array>;
}

const verilog = (format: 'verilog' | 'behavioural'): Format => ({
  extensions: ['.v', '.sv', '.vg'],
  write: async (design, options) => (await import('../../index.js')).toVerilog(design, { ...options, format }),
});

const FORMATS = {
  verilog: verilog('verilog'),
  behavioural: verilog('behavioural'),
  blif: {
    extensions: ['.blif'],
    write: async (design) => (await import('../../netlist/formats/writers/blif.js')).toBlif(design),
  },
  aiger: {
    extensions: ['.aig', '.aag'],
    write: async (design, { extension }) =>
      (await import('../../netlist/formats/writers/aiger.js')).toAiger(design, { ascii: extension === '.aag' }),
  },
  bench: {
    extensions: ['.bench'],
    write: async (design) => (await import('../../netlist/formats/writers/bench.js')).toBench(design),
  },
  sdf: {
    extensions: ['.sdf'],
    write: async (design, options) => (await import('../../netlist/formats/sdf/write.js')).toSdf(design, options),
  },
  spice: {
    extensions: ['.sp', '.cir', '.spice', '.spi'],
    write: async (design, options) => (await import('../../netlist/formats/spice/write.js')).toSpice(design, options),
  },
} satisfies Record<string, Format>;

type FormatName = keyof typeof FORMATS;
const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];

/** A folder, or a file with no extension, takes Verilog. */
function formatFor(output: string | undefined): FormatName {
  const file = outputFile(output, 'design.v');
  const extension = extname(file).toLowerCase() || '.v';
  const format = FORMAT_NAMES.find((name) => FORMATS[name].extensions.includes(extension));
  if (format) return format;
  const known = listed([...new Set(FORMAT_NAMES.flatMap((name) => FORMATS[name].extensions))]);
  throw new InputError(`no format is known for ${quote(extname(file))}; use one of ${known}, or give --format`, {
    file,
  });
}

export const generate = defineCommand({
  usage: 'generate <design> [files..]',
  summary: 'Write a design as Verilog or in another format',
  examples: [
    ['generate issue-queue -p entries=64', 'Gates with their delays, to out/issue_queue.v'],
    ['generate cam --format behavioural -o cam.v', 'The behaviour, in word operators'],
    ['generate age-matrix --testbench', 'With a self-checking test bench beside it'],
    ['generate cam -p entries=8 --format spice', 'Transistors and RC wires, to out/cam.sp'],
    ['generate c432.bench -o c432.aig', 'From one netlist format to another'],
  ],
  options: (yargs) =>
    withTimedDesign(yargs).options({
      format: wordOption(
        'format',
        FORMAT_NAMES,
        `${listed(FORMAT_NAMES)} [default: by the extension of -o, else verilog]`,
      ),
      output: { ...textOption(`File or folder to write [default: ${DEFAULT_FOLDER}]`), alias: 'o' },
      testbench: { type: 'boolean', describe: 'Also write a self-checking test bench, as NAME_tb' },
      cycles: numberOption(
        'cycles',
        { least: 1, isWhole: true },
        `Cycles in the test bench [default: ${DEFAULTS.benchCycles}; in SPICE, ${DEFAULTS.spiceCycles}]`,
      ),
      seed: SEED,
      card: CARD,
    }),

  async run(args) {
    const { toSpiceBench, toTestBench } = await import('../../index.js');
    const { separateClocks } = await import('../../analysis/equivalence/clock-domains.js');
    const { writeText } = await import('../../netlist/output-file.js');
    const { exported } = await import('../../netlist/formats/verilog/export.js');
    const { sizeReport } = await import('../reports/size.js');

    const format = args.format ?? formatFor(args.output);
    const isVerilog = format === 'verilog' || format === 'behavioural';
    if (args.testbench && !isVerilog && format !== 'spice')
      throw new InputError(`--testbench goes with Verilog or SPICE, not with ${format}`);
    if (args.card !== undefined && format !== 'spice')
      throw new InputError(`--card goes with SPICE, not with ${format}`);
    const { extensions, write }: Format = FORMATS[format];

    const { design, delays } = await loadFromArguments(args);
    const options = { ...args, delays, card: await cardPath(args.card), format: isVerilog ? format : undefined };
    const clocks = isVerilog || format === 'sdf' || format === 'spice' ? [] : separateClocks(design.gates);
    if (clocks.length > 0) warn(`${format} is written with one clock, so ${listed(clocks)} become the same`);
    const { module, netlist } = exported(design, options);
    const file = outputFile(args.output, module + extensions[0]);
    const benchFile = args.testbench ? withSuffix(file, '_tb') : undefined;
    checkDistinct([...inputFiles(args), args.card], [file, benchFile]);

    const size = sizeReport(design, netlist, delays);
    const contents = await withProgress('Writing', async () => [
      await write(design, { ...options, extension: extname(file).toLowerCase() }),
      benchFile && (await (isVerilog ? toTestBench : toSpiceBench)(design, options)),
    ]);
    const files = benchFile ? [file, benchFile] : [file];
    await uninterrupted(() => files.forEach((each, index) => writeText(each, contents[index] as string | Uint8Array)));

    return {
      json: { design: design.name, parameters: design.parameters, module, files, ...size.json },
      text: paragraphs(size.text, `Wrote ${files.join(' and ')}`),
    };
  },
});
