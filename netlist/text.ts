import { InputError } from './errors.js';
import { LIMITS, sizeText } from './limits.js';

/**
 * What a parser reads: a string as a user has it, or the pieces of a file. Those have no byte-order mark, their line
 * ends are line feeds, and each but the last stops at the end of a line.
 */
export type Text = string | Iterable<string>;

const [LINE_FEED, RETURN] = [10, 13];
/** A no-break space, from text that was pasted, and a byte-order mark, from files that were joined. */
const UNSEEN_SPACES = [0xa0, 0xfeff];
const SMALLEST_PIECE = 1 << 15;

/** UTF-16 shows in its byte-order mark or, since these formats open with ASCII, in where its zero bytes fall. */
function encodingOf(bytes: Uint8Array): string {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] > 0 && bytes[1] === 0)) return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0)) return 'utf-16be';
  return 'utf-8';
}

/** A file that has been converted to DOS line ends more than once has several returns before each line feed. */
const withLineFeeds = (text: string): string => (text.includes('\r') ? text.replace(/\r{1,4}\n|\r/g, '\n') : text);
const withoutStartMark = (text: string): string => (text.startsWith('\uFEFF') ? text.slice(1) : text);
const withoutEndMark = (text: string): string => (text.endsWith('\x1a') ? text.slice(0, -1) : text);

/** Drops a byte-order mark and a DOS end-of-file mark, and makes every line end a line feed. */
export function normaliseText(text: string): string {
  return withLineFeeds(withoutStartMark(withoutEndMark(text)));
}

function* asUtf8(chunks: Iterable<Buffer>): Generator<Buffer> {
  let start: Buffer = Buffer.alloc(0);
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  for (let chunk of chunks) {
    if (start.length < 2) {
      start = chunk = start.length > 0 ? Buffer.concat([start, chunk]) : chunk;
      if (start.length < 2) continue;
      if (encodingOf(start) !== 'utf-8') decoder = new TextDecoder(encodingOf(start));
    }
    yield decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk;
  }
  if (decoder) yield Buffer.from(decoder.decode());
  else if (start.length === 1) yield start;
}

/** Just past the last line end that the next chunk cannot add to, or 0. */
function endOfLastLine(chunk: Buffer): number {
  const feed = chunk.lastIndexOf(LINE_FEED);
  if (feed >= 0) return feed + 1;
  const last = chunk.findLastIndex((byte) => byte !== RETURN);
  return last < 0 ? 0 : chunk.lastIndexOf(RETURN, last) + 1;
}

/** Decodes UTF-8 or UTF-16. A byte that is neither becomes U+FFFD, which parsers refuse outside comments. */
export function* decodedPieces(chunks: Iterable<Buffer>, file: string): Generator<string> {
  let [held, heldBytes, isFirst] = [[] as Buffer[], 0, true];
  const piece = (): string => {
    const text = withLineFeeds(Buffer.concat(held).toString());
    return isFirst ? withoutStartMark(text) : text;
  };
  for (const chunk of asUtf8(chunks)) {
    if (chunk.includes(0)) throw new InputError('it is not text in UTF-8 or UTF-16', { file });
    heldBytes += chunk.length;
    if (heldBytes > LIMITS.heldBytes)
      throw new InputError(`it has a line longer than the limit of ${sizeText(LIMITS.heldBytes)}`, { file });
    const end = heldBytes < SMALLEST_PIECE ? 0 : endOfLastLine(chunk);
    held.push(end > 0 ? chunk.subarray(0, end) : chunk);
    if (end === 0) continue;
    yield piece();
    [held, heldBytes, isFirst] = [[chunk.subarray(end)], chunk.length - end, false];
  }
  yield withoutEndMark(piece());
}

export function piecesOf(text: Text): Iterable<string> {
  return typeof text === 'string' ? [normaliseText(text)] : text;
}

/** Calls `visit` with each line that is not empty, and its number. */
export function forEachLine(
  text: Text,
  visit: (piece: string, start: number, end: number, line: number) => void,
): void {
  let line = 0;
  for (const piece of piecesOf(text)) {
    for (let start = 0, end: number; start < piece.length; start = end + 1) {
      line++;
      end = piece.charCodeAt(start) === LINE_FEED ? start : piece.indexOf('\n', start);
      if (end < 0) end = piece.length;
      if (end > start) visit(piece, start, end, line);
    }
  }
}

function countLines(text: string, start: number, end: number): number {
  const part = text.slice(start, end);
  let lines = 0;
  for (let at = part.indexOf('\n'); at >= 0; at = part.indexOf('\n', at + 1)) lines++;
  return lines;
}

/** A place in some text, for parsers whose tokens lie within a line. */
export class TextCursor {
  /** The piece that `at` is in. */
  text = '';
  at = 0;
  private readonly pieces: Iterator<string>;

  constructor(
    source: Text,
    public line = 1,
  ) {
    this.pieces = piecesOf(source)[Symbol.iterator]();
  }

  /** Leaves this piece for the start of the next. At the end of the text it stays, and returns false. */
  nextPiece(): boolean {
    const { done, value } = this.pieces.next();
    if (done) return false;
    this.text = value;
    this.at = 0;
    return true;
  }

  moveTo(end: number): void {
    this.line += countLines(this.text, this.at, end);
    this.at = end;
  }

  /** Passes white space and both kinds of C's comments. Returns false, on its first line, if a comment never closes. */
  skipSpace(): boolean {
    for (;;) {
      const { text } = this;
      let { at } = this;
      for (let code; at < text.length && (code = text.charCodeAt(at)) <= 32; at++) if (code === LINE_FEED) this.line++;
      this.at = at;
      if (at >= text.length) {
        if (!this.nextPiece()) return true;
      } else if (text[at] !== '/') {
        if (!UNSEEN_SPACES.includes(text.charCodeAt(at))) return true;
        this.at++;
      } else if (text[at + 1] === '/') this.at = this.endOfLine();
      else if (text[at + 1] !== '*') return true;
      else if (!this.skipBlockComment()) return false;
    }
  }

  skipBlockComment(): boolean {
    const { line } = this;
    let end = this.text.indexOf('*/', this.at + 2);
    for (; end < 0; end = this.text.indexOf('*/')) {
      this.moveTo(this.text.length);
      if (this.nextPiece()) continue;
      this.line = line;
      return false;
    }
    this.moveTo(end + 2);
    return true;
  }

  endOfLine(): number {
    const end = this.text.indexOf('\n', this.at);
    return end < 0 ? this.text.length : end;
  }
}
