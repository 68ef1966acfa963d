import { getOrCreate } from '../../collections.js';
import { quote } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { ONE, X, Z } from '../../logic.js';
import type { Bindings, Expr, Range } from './ast.js';
import { TICKS_IN } from './preprocessor.js';
import type { Tokens } from './tokens.js';

const UNSIZED_WIDTH = 32;
const SMALL_DIGITS = 4;
const UNARY = new Set(['~', '!', '-', '+', '&', '|', '^', '~&', '~|', '~^', '^~']);
const PRECEDENCE = new Map(
  ['||', '&&', '|', '^ ~^ ^~', '&', '== != === !==', '< <= > >=', '<< >> <<< >>>', '+ -', '* / %', '**'].flatMap(
    (symbols, level) => symbols.split(' ').map((symbol) => [symbol, level] as const),
  ),
);
const BITS_A_DIGIT: Record<string, number> = { b: 1, o: 3, h: 4 };

/** Binary digits, with x and z, most significant first. */
function binaryDigits(tokens: Tokens, base: string, digits: string): string {
  if (digits.length > LIMITS.busWidth) tokens.fail(`a number may have at most ${LIMITS.busWidth} bits`);
  if (base === 'd' && /^(\d+|[xz])$/.test(digits)) return /\d/.test(digits) ? BigInt(digits).toString(2) : digits;
  const bits = BITS_A_DIGIT[base];
  const isDigit = (digit: string): boolean => 'xz'.includes(digit) || parseInt(digit, 16) < 2 ** bits;
  if (!bits || !digits || ![...digits].every(isDigit)) tokens.fail(`${quote(digits)} is not a number in base '${base}`);
  return digits.replace(/./g, (digit) =>
    'xz'.includes(digit) ? digit.repeat(bits) : parseInt(digit, 16).toString(2).padStart(bits, '0'),
  );
}

/** Most numbers in a netlist are the same few indices. */
const smallIntegers = new Map<string, Expr>();

/** `'0`, `'1`, `'x` or `'z`, which fill any width. */
function filledWith(digit: string): Expr {
  const levels = Uint8Array.of('01xz'.indexOf(digit.toLowerCase()));
  return { op: 'literal', levels, isSigned: false, isSized: false };
}

function parseNumber(tokens: Tokens): Expr {
  const { position } = tokens;
  const first = tokens.kind === 'number' ? tokens.next().replaceAll('_', '') : undefined;
  if (first !== undefined && !/^\d+$/.test(first)) return realOf(tokens, first);
  if (first === undefined && tokens.text.length === 2) return filledWith(tokens.next()[1]);
  const based =
    tokens.kind === 'based' ? tokens.text.toLowerCase().replace(/[\s_]/g, '').replaceAll('?', 'z') : undefined;
  if (based !== undefined || (first as string).length > SMALL_DIGITS)
    return parseLiteral(tokens, position, first, based);
  return getOrCreate(smallIntegers, first as string, () => parseLiteral(tokens, position, first));
}

function parseLiteral(tokens: Tokens, position: number, first?: string, based?: string): Expr {
  const isSigned = based === undefined || based[1] === 's';
  const [base, ...rest] = based?.slice(isSigned ? 2 : 1) ?? `d${first}`;
  const digits = binaryDigits(tokens, base, rest.join(''));
  const isSized = based !== undefined && first !== undefined;
  const width = isSized ? Number(first) : Math.max(UNSIZED_WIDTH, digits.length + Number(isSigned));
  if (width < 1 || width > LIMITS.busWidth) tokens.fail(`a number may have 1 to ${LIMITS.busWidth} bits, not ${width}`);
  if (digits.slice(0, -width).includes('1'))
    tokens.sources.warn(position, `${first}${based} does not fit in ${width} bits, and is cut`);
  if (isSized) tokens.countBits(width);
  if (based !== undefined) tokens.next();
  const levelOf = (digit: string): number => (digit === 'x' ? X : digit === 'z' ? Z : Number(digit));
  const filling = levelOf(digits[0]) > ONE ? digits[0] : '0';
  const levels = new Uint8Array(width).fill(levelOf(filling));
  for (let bit = 0; bit < Math.min(width, digits.length); bit++) levels[bit] = levelOf(digits[digits.length - 1 - bit]);
  return { op: 'literal', levels, isSigned, isSized };
}

/** Eight bits a character. */
function parseString(tokens: Tokens): Expr {
  const bytes = Buffer.from(tokens.text.slice(1, -1) || '\0').reverse();
  if (8 * bytes.length > LIMITS.busWidth) tokens.fail(`a string may have at most ${LIMITS.busWidth} bits`);
  const levels = new Uint8Array(8 * bytes.length).map((_, bit) => (bytes[bit >> 3] >> (bit & 7)) & 1);
  tokens.next();
  return { op: 'literal', levels, isSigned: false, isSized: true };
}

/** A real number, or a time such as `10ps` in the timescale's unit. */
function realOf(tokens: Tokens, text: string): Expr {
  const [, digits, unit] = /^(.*?)([munpf]?s)?$/.exec(text.replaceAll('_', '')) as string[];
  const scale = unit ? TICKS_IN[unit] / tokens.preprocessor.timescale.unit : 1;
  return { op: 'real', value: Number(digits) * scale };
}

function parseConcatenation(tokens: Tokens): Expr {
  const first = parseExpression(tokens);
  const repeated = tokens.accept('{') ? tokens.nested(() => parseConcatenation(tokens)) : undefined;
  const parts = repeated
    ? [repeated]
    : [first, ...(tokens.accept(',') ? tokens.list(() => parseExpression(tokens)) : [])];
  tokens.expect('}');
  return { op: 'concat', parts, times: repeated && first };
}

/** `min:typ:max` stands for its typical value. */
export function parseTriple(tokens: Tokens): Expr {
  const first = parseExpression(tokens);
  if (!tokens.accept(':')) return first;
  const typical = parseExpression(tokens);
  tokens.expect(':');
  parseExpression(tokens);
  return typical;
}

export function parsePrimary(tokens: Tokens): Expr {
  if (tokens.kind === 'number' || tokens.kind === 'based') return parseNumber(tokens);
  if (tokens.accept('{')) return parseConcatenation(tokens);
  if (tokens.accept('(')) {
    const inner = parseTriple(tokens);
    tokens.expect(')');
    return inner;
  }
  if (tokens.kind === 'string') return parseString(tokens);
  const name = tokens.name('an expression');
  if (tokens.is('(')) {
    if (!['$signed', '$unsigned', '$clog2'].includes(name)) tokens.unsupported(`the call of ${quote(name)}`);
    return { op: 'unary', symbol: name, of: parsePrimary(tokens) };
  }
  if (tokens.is('.')) tokens.unsupported(`the hierarchical name ${quote(`${name}.…`)}`);
  if (!tokens.accept('[')) return name;
  const left = parseExpression(tokens);
  const form = [':', '+:', '-:'].find((symbol) => tokens.accept(symbol));
  const right = form && parseExpression(tokens);
  tokens.expect(']');
  if (tokens.is('[')) tokens.unsupported(`the array ${quote(name)}`);
  return form ? { op: 'select', name, left, right, form } : { op: 'select', name, left };
}

function parseUnary(tokens: Tokens): Expr {
  if (tokens.kind !== 'symbol' || !UNARY.has(tokens.text)) return parsePrimary(tokens);
  return { op: 'unary', symbol: tokens.next(), of: tokens.nested(() => parseUnary(tokens)) };
}

function parseBinary(tokens: Tokens, lowest: number): Expr {
  let left = parseUnary(tokens);
  for (
    let nodes = 1, level;
    tokens.kind === 'symbol' && (level = PRECEDENCE.get(tokens.text) ?? -1) >= lowest;
    nodes++
  ) {
    const { text: symbol } = tokens;
    const [terms, tighter] = [[left], level + 1];
    tokens.checkDepth(nodes);
    while (tokens.accept(symbol)) terms.push(tokens.nested(() => parseBinary(tokens, tighter)));
    left = { op: 'binary', symbol, terms };
  }
  return left;
}

export function parseExpression(tokens: Tokens): Expr {
  return tokens.nested(() => {
    const condition = parseBinary(tokens, 0);
    if (!tokens.accept('?')) return condition;
    const whenTrue = parseExpression(tokens);
    tokens.expect(':');
    return { op: 'choose', condition, whenTrue, whenFalse: parseExpression(tokens) };
  });
}

export function parseRange(tokens: Tokens): Range | undefined {
  if (!tokens.accept('[')) return undefined;
  const left = parseExpression(tokens);
  tokens.expect(':');
  const right = parseExpression(tokens);
  tokens.expect(']');
  return [left, right];
}

/** A list in parentheses, by position or by name. */
export function parseBindings(tokens: Tokens): Bindings {
  const value = (): Expr | undefined => (tokens.is(')') || tokens.is(',') ? undefined : parseTriple(tokens));
  tokens.expect('(');
  if (tokens.accept(')')) return { values: [] };
  const names: string[] | undefined = tokens.is('.') ? [] : undefined;
  const values = tokens.list(() => {
    if (!names) return value();
    tokens.expect('.');
    if (tokens.is('*')) tokens.unsupported("'.*'");
    names.push(tokens.name('a port name'));
    if (!tokens.accept('(')) return names.at(-1);
    const bound = value();
    tokens.expect(')');
    return bound;
  });
  tokens.expect(')');
  return { values, names };
}

/** What follows a `#`, if there is one. */
export function parseDelays(tokens: Tokens): Bindings | undefined {
  if (!tokens.accept('#')) return undefined;
  if (tokens.is('(')) return parseBindings(tokens);
  return {
    values: [
      tokens.isName()
        ? tokens.next()
        : tokens.kind === 'number'
          ? realOf(tokens, tokens.next())
          : tokens.unexpected('a delay'),
    ],
  };
}
