import { writeSync } from 'node:fs';
import type { ProgressOptions } from '../netlist/progress.js';
import { CLEAR_LINE } from './progress.js';

const NEWLINE = 10;
const DESCRIPTORS = { stdout: 1, stderr: 2 };
const PAUSE = new Int32Array(new SharedArrayBuffer(4));

/** Waits for a full pipe, since a run never returns to the event loop and a stream would keep everything until it ends. */
function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(descriptor, bytes, done);
    } catch (error) {
      // The program hears of any other failure, so a reader that has gone ends it with SIGPIPE.
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(PAUSE, 0, 0, 1);
    }
  }
}

/** Passes a program's output on as it comes, and keeps the line of progress out of its way. */
export class ProgramOutput {
  private isMidLine = false;
  /** Standard error may have been sent to the same pipe or file as standard output. */
  private isPipeMidLine = false;

  readonly write = (stream: 'stdout' | 'stderr', bytes: Uint8Array): void => {
    if (bytes.length === 0) return;
    if (process.stderr.isTTY && !this.isMidLine) process.stderr.write(CLEAR_LINE);
    writeAll(DESCRIPTORS[stream], bytes);
    const isOpen = bytes.at(-1) !== NEWLINE;
    if (stream === 'stderr' || process.stdout.isTTY) this.isMidLine = isOpen;
    else this.isPipeMidLine = isOpen;
  };

  between(onProgress: ProgressOptions['onProgress']): ProgressOptions['onProgress'] {
    return onProgress && ((progress) => this.isMidLine || onProgress(progress));
  }

  endLine(): void {
    if (this.isMidLine || (this.isPipeMidLine && !process.stderr.isTTY)) process.stderr.write('\n');
  }
}
