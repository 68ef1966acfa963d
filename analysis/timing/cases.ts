import type { CellType } from '../../netlist/cells.js';
import { range, rowOf } from '../../netlist/collections.js';
import { MOST_CONDITION_PINS } from '../../netlist/conditions.js';
import type { ArcCase, CheckedEdge, Delays } from '../../netlist/delays.js';
import { evaluate } from '../../netlist/expression.js';
import { ONE, X, ZERO } from '../../netlist/logic.js';
import { type Netlist, PLAIN_NET, connectivityOf, inputsOf, typeOf } from '../../netlist/netlist.js';

const levelsOn = (nets: ArrayLike<number>, levels: Uint8Array): Uint8Array =>
  Uint8Array.from(nets, (net) => levels[net]);

/** The level that the constants give each net through gates alone, or x. */
function heldLevels(netlist: Netlist, held: ReadonlyMap<number, number>): Uint8Array {
  const { sinks, pinCell } = connectivityOf(netlist);
  const levels = new Uint8Array(netlist.netCount).fill(X);
  const known: number[] = [];
  const hold = (net: number, level: number): void => {
    levels[net] = level;
    if (level !== X) known.push(net);
  };
  const visit = (cell: number): void => {
    const [type, output] = [typeOf(netlist, cell), netlist.cellOutput[cell]];
    if (type.role === 'gate' && netlist.netKind[output] === PLAIN_NET && levels[output] === X)
      hold(output, evaluate(type.function, levelsOn(inputsOf(netlist, cell), levels)));
  };
  for (const [net, level] of [[ZERO, ZERO], [ONE, ONE], ...held]) hold(net, level);
  for (let cell = 0; cell < netlist.cellCount; cell++) if (typeOf(netlist, cell).pins.length === 0) visit(cell);
  for (const net of known) for (const pin of rowOf(sinks, net)) visit(pinCell[pin]);
  return levels;
}

/** The cases that apply at some levels at which the pin can move the output. Empty if the arc must keep its worst. */
function casesLeft(type: CellType, pin: number, cases: readonly ArcCase[], pinLevels: Uint8Array): ArcCase[] {
  const free = range(pinLevels.length).filter((each) => pinLevels[each] === X);
  if (free.length === pinLevels.length || free.length > MOST_CONDITION_PINS) return [];
  const levels = pinLevels.slice();
  const left = new Set<ArcCase>();
  for (let row = 0; row < 2 ** free.length; row++) {
    free.forEach((each, bit) => (levels[each] = (row >> bit) & 1));
    const flipped = levels.with(pin, levels[pin] ^ 1);
    if (type.role === 'gate' && evaluate(type.function, levels) === evaluate(type.function, flipped)) continue;
    const applying = cases.filter(({ when }) => evaluate(when, levels) === ONE);
    if (applying.length === 0) return [];
    for (const each of applying) left.add(each);
  }
  return [...left];
}

/** The same delays without the cases and the checks that the constants rule out. */
export function delaysUnder(netlist: Netlist, delays: Delays, held: ReadonlyMap<number, number>): Delays {
  if (held.size === 0) return delays;
  const levels = heldLevels(netlist, held);
  const [rise, fall] = [delays.rise.slice(), delays.fall.slice()];
  for (const [pin, cases] of delays.cases) {
    const cell = connectivityOf(netlist).pinCell[pin];
    const pinLevels = levelsOn(inputsOf(netlist, cell), levels);
    const left = casesLeft(typeOf(netlist, cell), pin - netlist.pinStart[cell], cases, pinLevels);
    if (left.length === 0) continue;
    rise[pin] = Math.max(...left.map((each) => each.rise));
    fall[pin] = Math.max(...left.map((each) => each.fall));
  }
  const counts = (side?: CheckedEdge): boolean =>
    !side?.when || evaluate(side.when.expression, levelsOn(side.when.nets, levels)) !== ZERO;
  return { ...delays, rise, fall, checks: delays.checks.filter(({ clock, data }) => counts(clock) && counts(data)) };
}
