import { quote } from '../../errors.js';
import type { Expr, Process, Statement } from './ast.js';
import { parseDelays, parseExpression, parsePrimary } from './expression-parser.js';
import type { Tokens } from './tokens.js';

const NOTHING: Statement = { kind: 'block', statements: [] };
const PROCEDURAL =
  /^(\$(readmem.*|deposit)|case[xz]|for|while|repeat|forever|fork|wait|disable|force|release|assign|deassign|integer|reg|#|@)$/;

function inParentheses(tokens: Tokens): Expr {
  return tokens.is('(') ? parsePrimary(tokens) : tokens.unexpected("'('");
}

/** A `case` is a chain of comparisons. */
function parseCase(tokens: Tokens, position: number): Statement {
  const subject = inParentheses(tokens);
  const arms: { condition: Expr; then: Statement }[] = [];
  let fallback = NOTHING;
  while (!tokens.accept('endcase')) {
    tokens.checkDepth(arms.length);
    if (tokens.accept('default')) {
      tokens.accept(':');
      fallback = parseStatement(tokens);
      continue;
    }
    const terms = tokens.list((): Expr => ({ op: 'binary', symbol: '==', terms: [subject, parseExpression(tokens)] }));
    tokens.expect(':');
    arms.push({ condition: { op: 'binary', symbol: '||', terms }, then: parseStatement(tokens) });
  }
  return arms.reduceRight((otherwise: Statement, arm) => ({ kind: 'if', position, ...arm, otherwise }), fallback);
}

function parseStatement(tokens: Tokens): Statement {
  return tokens.nested((): Statement => {
    const { position } = tokens;
    if (tokens.accept(';')) return NOTHING;
    if (tokens.accept('case')) return parseCase(tokens, position);
    if (tokens.accept('begin')) {
      const statements: Statement[] = [];
      if (tokens.accept(':')) tokens.name();
      while (!tokens.accept('end')) statements.push(parseStatement(tokens));
      return statements.length === 1 ? statements[0] : { kind: 'block', statements };
    }
    if (tokens.accept('if')) {
      const [condition, then] = [inParentheses(tokens), parseStatement(tokens)];
      return {
        kind: 'if',
        position,
        condition,
        then,
        otherwise: tokens.accept('else') ? parseStatement(tokens) : NOTHING,
      };
    }
    if (tokens.kind !== 'escaped' && PROCEDURAL.test(tokens.text))
      tokens.unsupported(`${quote(tokens.text)} in a procedure`);
    if (tokens.kind === 'word' && tokens.text.startsWith('$')) {
      if (tokens.is('$sdf_annotate')) tokens.sources.warn(position, '$sdf_annotate is passed over; use --sdf');
      tokens.skipPast(';');
      return NOTHING;
    }
    const target = parsePrimary(tokens);
    const isBlocking = !tokens.accept('<=');
    if (isBlocking) tokens.expect('=');
    const [delays, value] = [parseDelays(tokens), parseExpression(tokens)];
    tokens.expect(';');
    return { kind: 'assign', position, target, value, delays, isBlocking };
  });
}

function parseEdges(tokens: Tokens): Process['edges'] {
  if (!tokens.accept('@')) tokens.unsupported("'always' without '@'");
  if (tokens.accept('*')) return [];
  tokens.expect('(');
  const events: { edge?: string; signal: Expr }[] = [];
  if (!tokens.accept('*')) {
    do
      events.push({
        edge: ['posedge', 'negedge'].find((edge) => tokens.accept(edge)),
        signal: parseExpression(tokens),
      });
    while (tokens.accept('or') || tokens.accept(','));
  }
  const edges = events.filter(({ edge }) => edge);
  if (edges.length > 0 && edges.length < events.length) tokens.unsupported("'always' on both edges and levels");
  tokens.expect(')');
  return edges.map(({ edge, signal }) => ({ isFalling: edge === 'negedge', signal }));
}

/** Starts at `initial` or at any kind of `always`. */
export function parseProcess(tokens: Tokens): Process {
  const { position } = tokens;
  const keyword = tokens.next();
  const edges = keyword === 'always' || keyword === 'always_ff' ? parseEdges(tokens) : [];
  return { kind: keyword === 'initial' ? keyword : 'always', position, edges, body: parseStatement(tokens) };
}
