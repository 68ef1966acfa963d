import { cachedPer } from '../../collections.js';
import type { Expr, Module, TimedEvent } from './ast.js';
import { parseBindings, parseExpression, parsePrimary, parseTriple } from './expression-parser.js';
import type { Tokens } from './tokens.js';

/** The limits of each check between two events. Recovery and removal are the setup and hold of a clear or preset. */
const CHECKS = new Map<string, { kinds: readonly ('setup' | 'hold')[]; isClockFirst: boolean }>([
  ['$setup', { kinds: ['setup'], isClockFirst: false }],
  ['$hold', { kinds: ['hold'], isClockFirst: true }],
  ['$setuphold', { kinds: ['setup', 'hold'], isClockFirst: true }],
  ['$recovery', { kinds: ['setup'], isClockFirst: false }],
  ['$removal', { kinds: ['hold'], isClockFirst: false }],
  ['$recrem', { kinds: ['setup', 'hold'], isClockFirst: false }],
]);

/** A list such as `edge [01, 0x]` is one edge if all its changes go the same way. */
function parseEdge(tokens: Tokens): TimedEvent['edge'] {
  if (!tokens.accept('edge')) return tokens.accept('posedge') ? 'rise' : tokens.accept('negedge') ? 'fall' : undefined;
  let changes = '';
  if (tokens.accept('['))
    while (!tokens.accept(']')) changes += tokens.kind === 'end' ? tokens.unexpected("']'") : tokens.next();
  const [rises, falls] = [/0[1xz]|[xz]1/i, /1[0xz]|[xz]0/i].map((change) => change.test(changes));
  return rises === falls ? undefined : rises ? 'rise' : 'fall';
}

function parseEvent(tokens: Tokens): TimedEvent {
  const edge = parseEdge(tokens);
  const signal = parsePrimary(tokens);
  return { signal, edge, conditions: tokens.accept('&&&') ? [parseExpression(tokens)] : [] };
}

const onlyWhile = (event: TimedEvent, condition?: Expr): TimedEvent =>
  condition === undefined ? event : { ...event, conditions: [...(event.conditions ?? []), condition] };

const delayedCopiesIn = cachedPer<Module, Set<string>>(() => new Set());

function parseCheck(tokens: Tokens, module: Module): void {
  const { checks, items } = module;
  const { position } = tokens;
  const form = CHECKS.get(tokens.next());
  const after = <T>(parse: (from: Tokens) => T): T => {
    tokens.expect(',');
    return parse(tokens);
  };
  tokens.expect('(');
  const first = parseEvent(tokens);
  if (!form) {
    checks.push({ kind: 'width', position, clock: first, limit: after(parseTriple) });
    return tokens.skipPast(';');
  }
  const second = after(parseEvent);
  const [clock, data] = form.isClockFirst ? [first, second] : [second, first];
  const limits = form.kinds.map(() => after(parseTriple));
  const rest: (Expr | undefined)[] = [];
  while (limits.length > 1 && tokens.accept(','))
    rest.push(tokens.is(',') || tokens.is(')') ? undefined : parseExpression(tokens));
  const [, onEarlier, onLater, ...delayedCopies] = rest;
  form.kinds.forEach((kind, index) => {
    const [onData, onClock] = kind === 'setup' ? [onEarlier, onLater] : [onLater, onEarlier];
    checks.push({
      kind,
      position,
      clock: onlyWhile(clock, onClock),
      data: onlyWhile(data, onData),
      limit: limits[index],
    });
  });
  // The nets that get delayed copies would otherwise have no driver.
  [first, second].forEach(({ signal }, index) => {
    const target = delayedCopies[index];
    if (target === undefined || delayedCopiesIn(module).has(JSON.stringify(target))) return;
    delayedCopiesIn(module).add(JSON.stringify(target));
    items.push({ kind: 'assign', position, target, value: signal, allowsImplicitNets: true });
  });
  tokens.skipPast(';');
}

function parsePath(tokens: Tokens, { paths }: Module): void {
  const { position } = tokens;
  const condition = tokens.accept('if') ? parsePrimary(tokens) : undefined;
  const isIfNone = tokens.accept('ifnone');
  tokens.expect('(');
  const starts = tokens.list(() => parseEvent(tokens));
  if (!tokens.accept('+')) tokens.accept('-');
  const isParallel = tokens.accept('=>');
  if (!isParallel) tokens.expect('*>');
  const hasDataSource = tokens.accept('(');
  const to = tokens.list(() => parsePrimary(tokens));
  if (hasDataSource) {
    if (!['+:', '-:', ':'].some((symbol) => tokens.accept(symbol))) tokens.unexpected("':'");
    parseExpression(tokens);
    tokens.expect(')');
  }
  tokens.expect(')');
  tokens.expect('=');
  paths.push({
    position,
    from: starts.map(({ signal }) => signal),
    edge: starts[0].edge,
    condition,
    isIfNone,
    to,
    isParallel,
    delays: tokens.is('(') ? parseBindings(tokens) : { values: tokens.list(() => parseTriple(tokens)) },
  });
  tokens.expect(';');
}

export function parseSpecify(tokens: Tokens, module: Module, parseParameters: () => void): void {
  while (!tokens.accept('endspecify')) {
    if (tokens.is('specparam')) parseParameters();
    else if (CHECKS.has(tokens.text) || tokens.is('$width')) parseCheck(tokens, module);
    else if (tokens.kind === 'word' && !tokens.is('if') && !tokens.is('ifnone')) {
      // Other timing checks, and pulse styles.
      tokens.skipPast(';');
    } else parsePath(tokens, module);
  }
}
