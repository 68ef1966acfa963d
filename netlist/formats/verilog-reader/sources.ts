import { getHeapStatistics } from 'node:v8';
import { InputError } from '../../errors.js';
import { normaliseText } from '../../files.js';
import { type SourceFile, locate } from '../../netlist.js';

const MOST_WARNINGS = 20;
const BYTES_A_STATEMENT = 700;

/** The files of one design, with their lines numbered end to end, so that a position is a single integer. */
export class Sources {
  readonly files: SourceFile[] = [];
  readonly warnings: string[] = [];
  private lines = 0;
  private statements = 0;

  /** Returns the text with plain line ends, and the position of its first line. */
  add(file: string, raw: string): { text: string; position: number } {
    const text = normaliseText(raw);
    const position = this.lines + 1;
    this.files.push({ file, linesBefore: this.lines++ });
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.lines++;
    this.checkFitsInMemory(file, text);
    return { text, position };
  }

  /** Running out of heap ends the process with no message, so a file that would is refused before it is parsed. */
  private checkFitsInMemory(file: string, text: string): void {
    for (let at = text.indexOf(';'); at >= 0; at = text.indexOf(';', at + 1)) this.statements++;
    const needed = this.statements * BYTES_A_STATEMENT;
    if (needed <= getHeapStatistics().heap_size_limit) return;
    const advice = `set NODE_OPTIONS=--max-old-space-size=${Math.ceil(needed / 2 ** 30) * 1024}`;
    throw new InputError(`${this.statements} statements need more memory than Node has been given; ${advice}`, {
      file,
    });
  }

  fail(position: number, cause: string): never {
    throw new InputError(cause, locate(this.files, position));
  }

  /** For what is legal Verilog, but not a netlist. */
  unsupported(position: number, construct: string): never {
    const { file } = locate(this.files, position);
    const script = `read_verilog -sv ${/^[\w./-]+$/.test(file) ? file : 'FILE'}; synth -auto-top; write_verilog netlist.v`;
    return this.fail(position, `${construct} is beyond structural Verilog. Lower it first: yosys -p '${script}'`);
  }

  /** Gives errors from the work the place that they lack. */
  at<T>(position: number, work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof Beyond) this.unsupported(position, error.message);
      if (error instanceof InputError && !error.location) this.fail(position, error.message);
      throw error;
    }
  }

  warn(position: number, cause: string): void {
    const { message } = new InputError(cause, locate(this.files, position));
    if (this.warnings.length < MOST_WARNINGS && !this.warnings.includes(message)) this.warnings.push(message);
    else if (this.warnings.length === MOST_WARNINGS) this.warnings.push('further warnings are left out');
  }
}

/** Legal Verilog that is no netlist. `Sources.at` adds the place and the advice. */
class Beyond extends Error {}

export function beyond(construct: string): never {
  throw new Beyond(construct);
}
