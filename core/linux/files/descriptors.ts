import { fail } from '../errno.js';
import type { Warnings } from '../warnings.js';
import type { OpenFile } from './open-file.js';

/** Low enough that the host's own limit is not met first. */
export const MOST_OPEN_FILES = 200;

interface Descriptor {
  readonly file: OpenFile;
  closesOnExec: boolean;
}

export class Descriptors {
  private readonly table = new Map<number, Descriptor>();

  constructor(private readonly warnings: Warnings) {}

  has(number: number): boolean {
    return this.table.has(number);
  }

  entry(number: number): Descriptor {
    return this.table.get(number) ?? fail('EBADF');
  }

  file(number: number): OpenFile {
    return this.entry(number).file;
  }

  lowestFree(from = 0): number {
    for (let number = from; number < MOST_OPEN_FILES; number++) if (!this.table.has(number)) return number;
    this.warnings.add('files', `the program was refused a file: at most ${MOST_OPEN_FILES} can be open at once`);
    return fail('EMFILE');
  }

  set(number: number, file: OpenFile, closesOnExec = false): number {
    const replaced = this.table.get(number);
    this.table.set(number, { file: file.hold(), closesOnExec });
    replaced?.file.release();
    return number;
  }

  close(number: number): void {
    const file = this.file(number);
    this.table.delete(number);
    file.release();
  }

  closeAll(): void {
    for (const number of this.table.keys()) this.close(number);
  }
}
