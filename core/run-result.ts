import type { CoreConfig } from './config/schema.js';
import type { GatesResult } from './gates/issue-queue.js';
import type { Difference } from './gates/mismatch.js';
import type { CoreStatistics } from './pipeline/statistics.js';

/** Past this, output is still given to `onOutput`, but is not kept. */
export const MOST_KEPT_MEGABYTES = 16;

/** How long the cycles take on the modelled machine. */
export interface MachineTime {
  /** In ps. */
  readonly period: number;
  /** False if the search for the period ran out of time, and gave an upper bound. */
  readonly exact: boolean;
  readonly nanoseconds: number;
}

/** What the program did that it could not go on from. */
export interface Fault {
  readonly message: string;
  readonly pc: number;
  readonly symbol?: string;
}

/** The functional model has no timing: its `cycles`, `ipc` and `mispredictions` are 0, and other statistics absent. */
export interface ProgramResult extends Partial<CoreStatistics> {
  readonly program: string;
  readonly stoppedBy: 'exit' | 'instructions' | 'cycles' | 'fault' | 'mismatch' | 'abort';
  /** The status that a shell would show, or null if the program had not ended. */
  readonly exitCode: number | null;
  /** The signal that ended it, such as SIGABRT. */
  readonly signal?: string;
  readonly fault?: Fault;
  /** As UTF-8. */
  readonly stdout: string;
  readonly stderr: string;
  /** Those that came after the `skipped` ones. */
  readonly instructions: number;
  readonly skipped: number;
  readonly cycles: number;
  readonly ipc: number;
  readonly mispredictions: number;
  readonly time?: MachineTime;
  /** With gates. A run stops at its first mismatch. */
  readonly checkedCycles?: number;
  readonly mismatches?: number;
  readonly mismatch?: Difference;
  readonly gates?: readonly GatesResult[];
  /** Ours, for running the program, without loading it or building gates. */
  readonly seconds: number;
  readonly warnings: readonly string[];
  readonly config: CoreConfig;
}

/** The start of one of the program's output streams. */
export class KeptOutput {
  text = '';
  isCut = false;
  private room = MOST_KEPT_MEGABYTES * 2 ** 20;
  private readonly decoder = new TextDecoder('utf-8', { ignoreBOM: true });

  add(bytes: Uint8Array): void {
    const kept = bytes.subarray(0, this.room);
    this.isCut ||= kept.length < bytes.length;
    this.room -= kept.length;
    if (kept.length > 0) this.text += this.decoder.decode(kept, { stream: true });
  }

  end(): string {
    return this.text + this.decoder.decode();
  }
}
