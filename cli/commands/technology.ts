import { defineCommand } from '../command.js';
import { WIRES, textOption } from '../options.js';
import { DEFAULT_FOLDER } from '../output-paths.js';
import { withProgress } from '../progress.js';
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
        calibrate: { type: 'boolean', describe: 'Fit its calibration to the published 4-wide, 32 nm issue queues' },
        output: { ...textOption(`File or folder to write [default: ${DEFAULT_FOLDER}]`), alias: 'o' },
      }),

  async run({ name, wires, calibrate, output }) {
    const { loadTechnology } = await import('../../netlist/technology/load.js');
    const loaded = loadTechnology(name, { wires });
    if (!calibrate) return saveTechnology(loaded, name, output);
    const { calibrated } = await import('../../studies/calibration.js');
    return saveTechnology(await withProgress('Calibrating', async () => calibrated(loaded)), name, output);
  },
});
