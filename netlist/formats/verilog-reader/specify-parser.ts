import type { Expr, Module, TimedEvent } from './ast.js';
import { parseBindings, parseExpression, parsePrimary, parseTriple } from './expression-parser.js';
import type { Tokens } from './tokens.js';

const CHECKS = ['$setup', '$hold', '$setuphold', '$width'];

/** Its `&&&` condition is dropped, so the check always applies. */
function parseEvent(tokens: Tokens): TimedEvent {
  const edge = tokens.accept('posedge') ? 'rise' : tokens.accept('negedge') ? 'fall' : undefined;
  const signal = parsePrimary(tokens);
  if (tokens.accept('&&&')) parseExpression(tokens);
  return { signal, edge };
}

function parseCheck(tokens: Tokens, { checks, items }: Module): void {
  const { position } = tokens;
  const name = tokens.next();
  const after = <T>(parse: (from: Tokens) => T): T => {
    tokens.expect(',');
    return parse(tokens);
  };
  tokens.expect('(');
  const first = parseEvent(tokens);
  if (name === '$width') checks.push({ kind: 'width', position, clock: first, limit: after(parseTriple) });
  else if (name === '$setup')
    checks.push({ kind: 'setup', position, data: first, clock: after(parseEvent), limit: after(parseTriple) });
  else {
    const [data, limit] = [after(parseEvent), after(parseTriple)];
    checks.push({ kind: name === '$hold' ? 'hold' : 'setup', position, clock: first, data, limit });
    if (name === '$setuphold') checks.push({ kind: 'hold', position, clock: first, data, limit: after(parseTriple) });
    // The nets that $setuphold hands delayed copies to would otherwise have no driver.
    const rest: (Expr | undefined)[] = [];
    while (name === '$setuphold' && tokens.accept(','))
      rest.push(tokens.is(',') || tokens.is(')') ? undefined : parseExpression(tokens));
    for (const [target, { signal }] of [
      [rest[3], first],
      [rest[4], data],
    ] as const) {
      const isNew = !items.some((item) => item.kind === 'assign' && item.target === target);
      if (target && isNew) items.push({ kind: 'assign', position, target, value: signal, allowsImplicitNets: true });
    }
  }
  tokens.skipPast(';');
}

/** A condition on a path is dropped, so the slowest of a pin's paths applies. */
function parsePath(tokens: Tokens, { paths }: Module): void {
  const { position } = tokens;
  if (tokens.accept('if')) parsePrimary(tokens);
  else tokens.accept('ifnone');
  tokens.expect('(');
  const from = tokens.list(() => parseEvent(tokens).signal);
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
    from,
    to,
    isParallel,
    delays: tokens.is('(') ? parseBindings(tokens) : { values: tokens.list(() => parseTriple(tokens)) },
  });
  tokens.expect(';');
}

export function parseSpecify(tokens: Tokens, module: Module, parseParameters: () => void): void {
  while (!tokens.accept('endspecify')) {
    if (tokens.is('specparam')) parseParameters();
    else if (CHECKS.includes(tokens.text)) parseCheck(tokens, module);
    else if (tokens.kind === 'word' && !tokens.is('if') && !tokens.is('ifnone')) {
      // Other timing checks, and pulse styles.
      tokens.skipPast(';');
    } else parsePath(tokens, module);
  }
}
