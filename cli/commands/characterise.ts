import { defineCommand } from '../command.js';
import { numberOption, textOption } from '../options.js';
import { DEFAULT_FOLDER } from '../output-paths.js';
import { withProgress } from '../progress.js';
import { saveTechnology } from '../technology-file.js';

export const characterise = defineCommand({
  usage: 'characterise <card>',
  summary: 'Derive a technology from a transistor model card, with ngspice',
  examples: [
    ['characterise 45nm_HP.pm --length 45 --volts 1', 'To out/45nm_HP.json, for --delays'],
    ['characterise 32nm_HP.pm --celsius 85 -o hot.json', 'The same transistors, hot'],
  ],
  options: (yargs) =>
    yargs.positional('card', { type: 'string', demandOption: true, describe: 'A SPICE file of .model lines' }).options({
      length: numberOption(
        'length',
        { least: 1, most: 10_000 },
        'Drawn gate length in nm, which is two lambda [default: 32]',
      ),
      volts: numberOption('volts', { least: 0.05, most: 20 }, 'Supply [default: 0.9]'),
      celsius: numberOption('celsius', { least: -273, most: 300 }, 'Temperature [default: 27]'),
      nmos: textOption('The NMOS model, where the card has several'),
      pmos: textOption('The PMOS model, where the card has several'),
      name: textOption("What reports call it [default: the card's name]"),
      output: { ...textOption(`File or folder to write [default: ${DEFAULT_FOLDER}]`), alias: 'o' },
    }),

  async run({ card, output, ...options }) {
    const { characterise } = await import('../../analysis/spice/characterise.js');
    return saveTechnology(await withProgress('Running ngspice', () => characterise(card, options)), card, output);
  },
});
