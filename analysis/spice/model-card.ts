import { InputError, listed, quote } from '../../netlist/errors.js';
import { streamText } from '../../netlist/files.js';
import { SPICE_NAME } from '../../netlist/technology/cmos/process-file.js';

const MOST_BYTES = 16 * 2 ** 20;

export interface ModelCard {
  readonly text: string;
  readonly nmos: string;
  readonly pmos: string;
}

/** Reads a card, and finds its two transistors unless they are named. */
export function readModelCard(file: string, named: { nmos?: string; pmos?: string }): ModelCard {
  const text = [...streamText(file, MOST_BYTES)].join('').replace(/^[ \t]*\.end[ \t]*$/gim, '');
  const command = /^[ \t]*(\.control|\*#)/im.exec(text);
  if (command) {
    const line = text.slice(0, command.index).split('\n').length;
    throw new InputError('a model card may not hold commands', { file, line });
  }
  const [nmos, pmos] = (['nmos', 'pmos'] as const).map((kind) => {
    // The bins of one model have its name and a number.
    const models = text.matchAll(
      new RegExp(`^[ \\t]*\\.model\\s+(\\S+?)(?:\\.\\d+)?\\s+(?:\\+\\s*)?${kind}\\b`, 'gim'),
    );
    const found = [...new Set([...models].map(([, name]) => name.toLowerCase()))];
    const name = named[kind] ?? (found.length === 1 ? found[0] : undefined);
    if (name === undefined) {
      const cause = found.length === 0 ? `no ${kind} .model` : `several ${kind} models (${listed(found)})`;
      throw new InputError(`it has ${cause}; name the one to use with --${kind}`, { file });
    }
    if (!SPICE_NAME.test(name)) throw new InputError(`${quote(name)} cannot be the name of a model`, { file });
    return name;
  });
  return { text, nmos, pmos };
}
