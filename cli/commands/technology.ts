import { defineCommand } from '../command.js';
import { WIRES, textOption } from '../options.js';
import { DEFAULT_FOLDER } from '../output-paths.js';
import { saveTechnology } from '../technology-file.js';

export const technology = defineCommand({
  usage: 'technology [name]',
  summary: 'Write a technology as a file to edit',
  examples: [
    ['technology 32nm -o mine.json', 'A copy of the default, for --delays mine.json'],
    ['technology 32nm-raw --wires 16nm', 'With no calibration, and thinner wires'],
  ],
  options: (yargs) =>
    yargs
      .positional('name', { type: 'string', default: '32nm', describe: '32nm, 32nm-raw or a technology file' })
      .options({
        wires: WIRES,
        output: { ...textOption(`File or folder to write [default: ${DEFAULT_FOLDER}]`), alias: 'o' },
      }),

  async run({ name, wires, output }) {
    const { loadTechnology } = await import('../../netlist/technology/load.js');
    return saveTechnology(loadTechnology(name, { wires }), name, output);
  },
});
