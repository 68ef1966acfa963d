import { distance } from 'fastest-levenshtein';

export interface SourceLocation {
  readonly file: string;
  readonly line?: number;
}

export function formatLocation({ file, line }: SourceLocation): string {
  return line ? `${file}:${line}` : file;
}

/** A fault in something the user supplied: a file, a parameter, a generator. Its message says all there is to say. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
  readonly location?: SourceLocation;

  constructor(cause: string, location?: SourceLocation) {
    super(location ? `${formatLocation(location)}: ${cause}` : cause);
    this.location = location;
  }
}

/** Keeps a user's control characters from reaching the terminal. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, '?');

/** Quotes a user's text for a message, short and free of control characters. */
export function quote(text: string): string {
  const shown = text.length > 80 ? `${text.slice(0, 77)}...` : text;
  return `'${printable(shown)}'`;
}

/** A user's text as one word of a command that we suggest, safe to paste into a shell. */
export function shellWord(text: string): string {
  return /^[\w./=:+,@-]+$/.test(text) ? text : `'${printable(text).replaceAll("'", "'\\''")}'`;
}

export function listed(names: readonly string[], most = 12): string {
  const rest = names.length - most;
  return names.slice(0, most).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

export function closestName(typed: string, known: Iterable<string>): string | undefined {
  const wanted = typed.slice(0, 200).toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.floor(wanted.length / 3)) + 1;
  for (const name of known) {
    const candidate = name.slice(0, 200).toLowerCase();
    const edits = distance(wanted, candidate);
    const isSwap = edits === 2 && [...wanted].sort().join('') === [...candidate].sort().join('');
    const apart = isSwap || (edits > 1 && wanted.length > 2 && candidate.includes(wanted)) ? 1 : edits;
    if (apart < bestDistance) [best, bestDistance] = [name, apart];
  }
  return best;
}

/** "unknown unit 'cma'. Did you mean 'cam'?", or the choices where none is close. */
export function unknownName(what: string, typed: string, known: readonly string[]): string {
  const guess = closestName(typed, known);
  const hint = guess ? `Did you mean ${quote(guess)}?` : `Known: ${listed(known) || 'none'}.`;
  return `unknown ${what} ${quote(typed)}. ${hint}`;
}
