import { setImmediate } from 'node:timers/promises';
import { isatty } from 'node:tty';

const STOPPING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Puts off Ctrl-C until `work` is done, so that files are saved whole. At all other times the signal ends the process
 * by itself, since a listener would wait behind a long simulation or proof.
 */
export async function uninterrupted(work: () => void): Promise<void> {
  let received: NodeJS.Signals | undefined;
  const note = (signal: NodeJS.Signals): void => void (received = signal);
  for (const signal of STOPPING_SIGNALS) process.on(signal, note);
  try {
    work();
  } finally {
    // Signals are heard between these two turns of the event loop.
    await setImmediate();
    await setImmediate();
    for (const signal of STOPPING_SIGNALS) process.off(signal, note);
    if (received) process.kill(process.pid, received);
  }
}

/** Turns Ctrl-C into an abort, for work that has something to show when it is stopped. */
export class Interruption {
  private readonly controller = new AbortController();
  private readonly abort = (): void => this.controller.abort();
  readonly signal = this.controller.signal;

  listen(): void {
    process.once('SIGINT', this.abort);
  }

  stopListening(): void {
    process.off('SIGINT', this.abort);
  }

  /** No listener runs while a read waits for the keyboard, so then Ctrl-C ends the process by itself. */
  whileWaiting<T>(read: () => T): T {
    if (!isatty(0)) return read();
    this.stopListening();
    try {
      return read();
    } finally {
      this.listen();
    }
  }
}
