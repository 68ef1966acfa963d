import { resolve } from 'node:path';
import { InputError, listed } from '../netlist/errors.js';
import { readText } from '../netlist/files.js';
import { type Unit, isUnit } from '../netlist/unit.js';

export const MODULE_EXTENSIONS = ['.ts', '.mts', '.cts', '.js', '.mjs', '.cjs'];

/** Babel reports a syntax error as its cause, then the file, line and column. */
function syntaxError(thrown: unknown, file: string): InputError | undefined {
  const found = /^ParseError: (?:\w+: )?(.*?)\s*\n\s*(.+):(\d+):\d+/s.exec((thrown as Error)?.message);
  if (!found) return undefined;
  return new InputError(found[1], { file: found[2] === resolve(file) ? file : found[2], line: Number(found[3]) });
}

/** Runs a user's module with no build step. Its `gatewright` and `zod` are ours, wherever it lives. */
export async function importUnit(file: string): Promise<Unit> {
  const source = readText(file);
  const [{ createJiti }, gatewright, zod, { asInputError }] = await Promise.all([
    import('jiti'),
    import('../index.js'),
    import('zod'),
    import('../rtl/source-line.js'),
  ]);
  const jiti = createJiti(import.meta.url, { fsCache: false, moduleCache: false, virtualModules: { gatewright, zod } });
  let exports: Record<string, unknown>;
  try {
    exports = (await jiti.evalModule(source, {
      filename: resolve(file),
      async: true,
      forceTranspile: true,
    })) as typeof exports;
  } catch (thrown) {
    const error = syntaxError(thrown, file) ?? asInputError(thrown);
    throw error.location ? error : new InputError(error.message.split('\n')[0], { file });
  }
  const main = [exports?.default, exports].find(isUnit);
  if (main) return main;
  const names = Object.keys(exports ?? {}).filter((name) => isUnit(exports[name]));
  if (names.length === 1) return exports[names[0]] as Unit;
  const found = names.length === 0 ? 'no unit' : `several units (${listed(names)})`;
  throw new InputError(`it exports ${found}; write \`export default defineUnit({ ... })\``, { file });
}
