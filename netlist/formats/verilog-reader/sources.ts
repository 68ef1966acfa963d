import { InputError, formatLocation } from '../../errors.js';
import { type SourceFile, locate } from '../../netlist.js';

const MOST_WARNINGS = 20;

/** The files of one design, with their lines numbered in the order of reading, so that a position is a single integer. */
export class Sources {
  readonly files: SourceFile[] = [];
  readonly warnings: string[] = [];
  /** By cause, with the first place where each was met. Unlike warnings, none is ever left out. */
  readonly premises = new Map<string, string>();

  /** From the position after `last` on, lines are those of this file, from `line`. Returns that position. */
  enter(file: string, last: number, line = 1): number {
    this.files.push({ file, linesBefore: last, linesSkipped: line - 1 });
    return last + 1;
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
      return this.rethrow(position, error);
    }
  }

  rethrow(position: number, error: unknown): never {
    if (error instanceof Beyond) this.unsupported(position, error.message);
    if (error instanceof InputError && !error.location) this.fail(position, error.message);
    throw error;
  }

  /** For where the netlist means what the file does only on some condition, which a proof must then state. */
  assume(position: number, cause: string): void {
    this.warn(position, cause);
    if (!this.premises.has(cause))
      this.premises.set(cause, `${formatLocation(locate(this.files, position))}: ${cause}`);
  }

  warn(position: number, cause: string): void {
    if (this.warnings.length > MOST_WARNINGS) return;
    const message = `${formatLocation(locate(this.files, position))}: ${cause}`;
    if (this.warnings.length < MOST_WARNINGS && !this.warnings.includes(message)) this.warnings.push(message);
    else if (this.warnings.length === MOST_WARNINGS) this.warnings.push('further warnings are left out');
  }
}

/** Legal Verilog that is no netlist. `Sources.at` adds the place and the advice. */
class Beyond extends Error {}

export function beyond(construct: string): never {
  throw new Beyond(construct);
}
