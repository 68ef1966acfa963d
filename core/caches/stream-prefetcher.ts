import type { CoreConfig } from '../config/schema.js';
import type { PrefetchTarget, Prefetcher } from './prefetcher.js';

class Stream {
  /** The furthest line that the program has reached, or -1 while unused. */
  line = -1;
  direction = 0;
  /** Moves in that direction. */
  moves = 0;
  /** The next line to fetch. */
  next = 0;
  lastUsed = 0;
}

/**
 * A miss starts a stream, and accesses within `window` lines of it move it along. After `threshold` moves in one
 * direction, each move fetches up to `degree` more lines, to at most `distance` lines ahead.
 */
export class StreamPrefetcher implements Prefetcher {
  private readonly streams: Stream[];
  private uses = 0;

  constructor(
    private readonly shape: CoreConfig['prefetcher']['stream'],
    private readonly target: PrefetchTarget,
  ) {
    this.streams = Array.from({ length: shape.entries }, () => new Stream());
  }

  observe(address: number, _pc: number, isMiss: boolean, at: number): void {
    const line = address >> this.target.lineBits;
    let oldest = this.streams[0];
    for (const stream of this.streams) {
      if (stream.line >= 0 && Math.abs(line - stream.line) <= this.shape.window) {
        this.follow(stream, line, at);
        return;
      }
      if (stream.lastUsed < oldest.lastUsed) oldest = stream;
    }
    if (!isMiss) return;
    oldest.line = line;
    oldest.direction = oldest.moves = 0;
    oldest.lastUsed = ++this.uses;
  }

  private follow(stream: Stream, line: number, at: number): void {
    const { threshold, degree, distance } = this.shape;
    if (line === stream.line) return;
    const direction = line > stream.line ? 1 : -1;
    if (direction !== stream.direction) {
      // Loads issue out of order, so a straggler does not turn a stream that is under way.
      if (stream.moves >= threshold) return;
      stream.direction = direction;
      stream.moves = 0;
      stream.next = line;
    }
    stream.line = line;
    stream.lastUsed = ++this.uses;
    if (stream.moves < threshold && ++stream.moves < threshold) return;

    if ((stream.next - line) * direction <= 0) stream.next = line + direction;
    const lineBytes = 1 << this.target.lineBits;
    for (let sent = 0; sent < degree && (stream.next - line) * direction <= distance; sent++) {
      if (!this.target.prefetch(stream.next * lineBytes, at)) return;
      stream.next += direction;
    }
  }
}
