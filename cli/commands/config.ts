import { basename, extname } from 'node:path';
import { defineCommand } from '../command.js';
import { settingsOption } from '../design.js';
import { textOption } from '../options.js';
import { checkDistinct, outputFile } from '../output-paths.js';
import { uninterrupted } from '../signals.js';

export const SET = settingsOption('--set', 'Change a setting of the core, as a.b=value; may be repeated');

export const config = defineCommand({
  usage: 'config [name]',
  summary: 'Show every setting of a core, or write them as a file to edit',
  examples: [
    ['config', 'The default core'],
    ['config large --set issueQueue.entries=128 -o mine.json', 'A file for run --config'],
  ],
  options: (yargs) =>
    yargs
      .positional('name', { type: 'string', default: 'default', describe: 'A preset, or a configuration file' })
      .options({ set: SET, output: { ...textOption('File or folder to write'), alias: 'o' } }),

  async run({ name, set, output }) {
    const { formatConfig, loadConfig } = await import('../../core/config/load.js');
    const { writeText } = await import('../../netlist/output-file.js');
    const loaded = loadConfig(name, set);
    const text = formatConfig(loaded);
    if (output === undefined) return { json: { config: loaded }, text: text.trimEnd() };
    const file = outputFile(output, `${basename(name, extname(name))}.json`);
    checkDistinct([name], [file]);
    await uninterrupted(() => writeText(file, text));
    return { json: { config: loaded, file }, text: `Wrote ${file}` };
  },
});
