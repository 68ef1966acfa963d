import { extname } from 'node:path';
import { InputError, quote } from '../../netlist/errors.js';
import { defineCommand } from '../command.js';
import { DELAYS, SEED, numberOption, textOption, withDesign, wordOption } from '../options.js';
import { withProgress } from '../outcome.js';
import { checkDistinct, outputFile, withSuffix } from '../output-paths.js';
import { counted, paragraphs, table } from '../reports/text.js';

const VERILOG_EXTENSIONS = ['.v', '.sv', '.vg', ''];

export const generate = defineCommand({
  usage: 'generate <design>',
  summary: 'Write a design as Verilog',
  examples: [
    ['generate issue-queue -p entries=64', 'Gates with their delays, to out/issue_queue.v'],
    ['generate cam --format behavioural -o cam.v', 'The behaviour, in word operators'],
    ['generate age-matrix --testbench', 'With a self-checking test bench beside it'],
  ],
  options: (yargs) =>
    withDesign(yargs).options({
      format: wordOption(
        'format',
        ['verilog', 'behavioural'],
        'verilog (structural) or behavioural [default: verilog]',
      ),
      output: { ...textOption('File or folder to write [default: out]'), alias: 'o' },
      delays: DELAYS,
      testbench: { type: 'boolean', describe: 'Also write a self-checking test bench, as NAME_tb.v' },
      cycles: numberOption('cycles', { least: 1, isWhole: true }, 'Cycles in the test bench [default: 200]'),
      seed: SEED,
    }),

  async run(args) {
    const { census, loadDesign, toTestBench, toVerilog } = await import('../../index.js');
    const { writeText } = await import('../../netlist/files.js');
    const { exported } = await import('../../netlist/formats/verilog/export.js');
    const { describeDesign } = await import('../../netlist/unit.js');

    const design = await withProgress('Building', () => loadDesign(args.design, args.param));
    const { module, netlist } = exported(design, args);
    const file = outputFile(args.output, `${module}.v`);
    if (!args.format && !VERILOG_EXTENSIONS.includes(extname(file).toLowerCase())) {
      throw new InputError(`no format is known for ${quote(extname(file))}; name a .v file or give --format`, { file });
    }
    const benchFile = args.testbench ? withSuffix(file, '_tb') : undefined;
    checkDistinct([args.design], [file, benchFile]);

    const texts = await withProgress('Writing', async () => [
      toVerilog(design, args),
      benchFile && (await toTestBench(design, args)),
    ]);
    const files = benchFile ? [file, benchFile] : [file];
    files.forEach((each, index) => writeText(each, texts[index] as string));

    const counts = census(netlist);
    const estimates = design.estimates ?? {};
    const rows = [
      ...(counts.blocks.length > 1 ? counts.blocks.map(({ name, cells }) => [name, counted(cells, 'cell')]) : []),
      ...Object.entries(estimates).map(([name, value]) => [name, value.toLocaleString('en')]),
    ];
    const heading = `${describeDesign(design)}: ${counted(counts.cells, 'cell')}, ${counted(counts.storageBits, 'stored bit')}`;
    return {
      json: { design: design.name, parameters: design.parameters, module, files, ...counts, estimates },
      text: paragraphs([heading, table(rows, [1])].filter(Boolean).join('\n'), `Wrote ${files.join(' and ')}`),
    };
  },
});
