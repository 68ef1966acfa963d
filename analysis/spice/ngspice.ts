import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { InputError, quote } from '../../netlist/errors.js';

const MOST_SECONDS = 600;

/** The value of a `.measure`, by name. */
export type Measures = (name: string) => number;

/** A run that ended without an edge that it was to measure. */
export class NoEdge extends InputError {}

/** "Error on line N" counts the lines of our deck, and is followed by that line and then by the cause. */
function complaintIn(output: string): string {
  const lines = output
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
  const first = lines.findIndex((line) => /error|fatal|unknown|could not|can't/i.test(line));
  if (!/^error on line/i.test(lines[first] ?? '')) return quote(lines[first] ?? '');
  return `${quote(lines[first + 2] ?? '')}, at ${quote(lines[first + 1] ?? '')}`;
}

/** Runs a deck. Files that it includes are found from `folder`, and failures are put down to `file`. */
export async function runNgspice(deck: string, file: string, folder: string): Promise<Measures> {
  // Its threads spin while they wait, which on a busy machine costs far more than they save.
  const env = { ...process.env, OMP_NUM_THREADS: '1', OMP_THREAD_LIMIT: '1' };
  const child = spawn('ngspice', ['-b', '-n'], { cwd: folder, env, timeout: 1000 * MOST_SECONDS });
  // It may stop reading at an error, which its output then explains.
  child.stdin.on('error', () => undefined).end(deck);
  const [output, errors] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]).catch(
    (error: NodeJS.ErrnoException) => {
      throw error.code === 'ENOENT' ? new InputError('this needs ngspice, which is not on the PATH') : error;
    },
  );
  const values = new Map([...output.matchAll(/^(\w+)\s*=\s*(\S+)/gm)].map(([, name, value]) => [name, Number(value)]));
  return (name) => {
    const value = values.get(name);
    if (value !== undefined && Number.isFinite(value)) return value;
    if (values.size > 0)
      throw new NoEdge('its gates do not switch. Are the supply and the gate length right?', { file });
    const cause = child.killed ? `no result in ${MOST_SECONDS} s` : complaintIn(`${errors}\n${output}`);
    throw new InputError(`ngspice cannot simulate it: ${cause}`, { file });
  };
}
