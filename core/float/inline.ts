// The common cases of every floating-point operation, as WebAssembly for the translator to put in line.
import type { FloatOperation } from './decode.js';
import { add, divide, fuse, multiply, squareRoot } from './inline/arithmetic.js';
import { changeFormat, classify, fromInteger, injectSign, move, order, toInteger } from './inline/others.js';
import { FastPath, type FloatSite } from './inline/path.js';
import { equals, isAtMost, isBelow, maximum, minimum } from './inline/terms.js';
import { DYNAMIC, NEAREST_EVEN } from './registers.js';

export type { FloatSite };
export { floatBits, floatValue } from './inline/terms.js';

function convert(path: FastPath): void {
  const [, to, from] = path.operation.name.split('.');
  const integer = [to, from].find((letters) => letters !== 's' && letters !== 'd');
  if (!integer) return changeFormat(path);
  (integer === to ? toInteger : fromInteger)(path, integer.startsWith('w') ? 32 : 64, !integer.endsWith('u'));
}

/** By the mnemonic up to its first dot. */
const PATHS: Readonly<Record<string, (path: FastPath) => void>> = {
  fadd: (path) => add(path, false),
  fsub: (path) => add(path, true),
  fmul: multiply,
  fdiv: divide,
  fsqrt: squareRoot,
  fmadd: (path) => fuse(path, false, false),
  fmsub: (path) => fuse(path, false, true),
  fnmsub: (path) => fuse(path, true, false),
  fnmadd: (path) => fuse(path, true, true),
  fsgnj: (path) => injectSign(path, 'copy'),
  fsgnjn: (path) => injectSign(path, 'negate'),
  fsgnjx: (path) => injectSign(path, 'xor'),
  fmin: (path) => order(path, minimum),
  fmax: (path) => order(path, maximum),
  feq: (path) => order(path, equals),
  flt: (path) => order(path, isBelow),
  fle: (path) => order(path, isAtMost),
  fclass: classify,
  fmv: move,
  fcvt: convert,
};

/** Compilers name a directed rounding mode only in conversions. */
export const hasFastPath = ({ name, mode }: FloatOperation): boolean =>
  mode === NEAREST_EVEN || mode === DYNAMIC || name.startsWith('fcvt');

/** Adds the fast path to the function being defined. Gives false, and adds nothing, if there is none. */
export function inlineFloat(operation: FloatOperation, site: FloatSite): boolean {
  if (!hasFastPath(operation)) return false;
  PATHS[operation.name.split('.')[0]](new FastPath(operation, site));
  return true;
}
