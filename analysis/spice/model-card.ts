import { existsSync } from 'node:fs';
import { InputError, listed, quote } from '../../netlist/errors.js';
import { readBytes, streamText } from '../../netlist/files.js';
import { SPICE_NAME } from '../../netlist/technology/cmos/process-file.js';

const MOST_BYTES = 16 * 2 ** 20;

const REFUSED: readonly (readonly [RegExp, string])[] = [
  [/^[ \t]*(\.control|\*#)/im, 'a model card may not hold commands'],
  [/^\s*[^\s.*$;+]/, 'a card that is included has no title line: put * before this one'],
  [
    /^[ \t]*\.lib[ \t]+\w+[ \t]*$/im,
    'it is a library of corners. Give a card that picks one with `.lib "FILE" CORNER`, and name its --nmos and --pmos',
  ],
  [
    /^[ \t]*\.opt\w*[ \t][^\n]*\bscale[ \t]*=/im,
    'our transistors have their sizes in metres, so leave out the scale option',
  ],
];

export interface ModelCard {
  readonly text: string;
  readonly nmos: string;
  readonly pmos: string;
}

/** Reads a card, and finds its two transistors unless they are named. */
export function readModelCard(file: string, named: { nmos?: string; pmos?: string }): ModelCard {
  const text = [...streamText(file, MOST_BYTES)].join('').replace(/^[ \t]*\.end[ \t]*$/gim, '');
  for (const [pattern, cause] of REFUSED) {
    const found = pattern.exec(text);
    if (!found) continue;
    const line = text.slice(0, found.index + found[0].length).split('\n').length;
    throw new InputError(cause, { file, line });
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

/** Why ngspice could not include this card in a deck, if it could not. */
export function objectionToCard(file: string): string | undefined {
  if (!existsSync(file)) return `there is no ${file}, which the deck includes`;
  const bytes = readBytes(file).subarray(0, 4);
  const isMarked = bytes[0] >= 0xef || bytes.includes(0);
  return isMarked ? `ngspice cannot read ${file} until it is saved as UTF-8 without a byte-order mark` : undefined;
}
