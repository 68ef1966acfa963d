import { InputError, quote } from '../../errors.js';
import type { Declaration, Expr, Module } from './ast.js';
import { boundsOf, numberOf } from './constants.js';

/** `.name(nets)` in a module's header, as Design Compiler writes a port that was an array or a record. */
export interface PortExpression {
  readonly name: string;
  readonly position: number;
  readonly nets: Expr;
}

function piecesOf(nets: Expr, { declarations }: Module): { declaration: Declaration; width: number }[] {
  const pieces = (expr: Expr): ReturnType<typeof piecesOf> => {
    if (typeof expr !== 'string' && expr.op === 'concat' && !expr.times) return expr.parts.flatMap(pieces);
    if (typeof expr !== 'string' && (expr.op !== 'select' || (expr.form ?? ':') !== ':'))
      throw new InputError('a port must be nets, their parts, or a concatenation of those');
    const name = typeof expr === 'string' ? expr : expr.name;
    const declaration = declarations.get(name);
    if (!declaration?.direction) throw new InputError(`port ${quote(name)} is not declared input, output or inout`);
    if (typeof expr === 'string') return [{ declaration, width: boundsOf(declaration.range, new Map()).width }];
    const [left, right] = [expr.left, expr.right ?? expr.left].map((bound) => numberOf(bound, new Map()));
    return [{ declaration, width: Math.abs(left - right) + 1 }];
  };
  return pieces(nets);
}

/** Makes it an ordinary port, assigned to or from its nets. Returns their declarations, which are then no ports. */
export function declarePort({ name, position, nets }: PortExpression, module: Module): Declaration[] {
  const pieces = piecesOf(nets, module);
  const { direction } = pieces[0].declaration;
  if (direction === 'inout' || pieces.some(({ declaration }) => declaration.direction !== direction))
    throw new InputError(`the nets of port ${quote(name)} must be all inputs or all outputs`);
  if (module.declarations.has(name)) throw new InputError(`${quote(name)} is both a port and another net`);
  const width = pieces.reduce((sum, piece) => sum + piece.width, 0);
  const range = [
    { op: 'real', value: width - 1 },
    { op: 'real', value: 0 },
  ] as const;
  module.declarations.add(name, position, { direction, range });
  const [target, value] = direction === 'input' ? [nets, name] : [name, nets];
  module.items.push({ kind: 'assign', position, target, value });
  return pieces.map(({ declaration }) => declaration);
}
