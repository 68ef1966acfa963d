import { statSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import { InputError } from '../netlist/errors.js';

export const DEFAULT_FOLDER = 'out';

function statOf(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** `-o` names a file if it has an extension or is one already, and a folder otherwise. */
export function outputFile(given: string | undefined, usualName: string): string {
  const path = given ?? DEFAULT_FOLDER;
  const isFolder = statOf(path)?.isDirectory() ?? (/[/\\]$/.test(path) || !extname(path));
  return isFolder ? join(path, usualName) : path;
}

/** `a/b.v` with `_tb` gives `a/b_tb.v`. */
export function withSuffix(file: string, suffix: string): string {
  return file.slice(0, file.length - extname(file).length) + suffix + extname(file);
}

/** Refuses to let one result replace an input or another result. */
export function checkDistinct(inputs: readonly (string | undefined)[], outputs: readonly (string | undefined)[]): void {
  const identity = (file: string): string => {
    const stats = statOf(file);
    return stats?.isFile() ? `${stats.dev}:${stats.ino}` : resolve(file);
  };
  const used = new Set(inputs.flatMap((file) => (file && statOf(file)?.isFile() ? [identity(file)] : [])));
  for (const file of outputs) {
    if (file === undefined) continue;
    if (used.has(identity(file)))
      throw new InputError('this command also reads or writes it; choose another name', { file });
    used.add(identity(file));
  }
}
