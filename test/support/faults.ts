import type { Design, Netlist } from '../../index.js';
import { range } from '../../index.js';
import { netName } from '../../netlist/names.js';
import { typeOf } from '../../netlist/netlist.js';

/** The cells of a kind whose output's name matches. */
export function cellsDriving(netlist: Netlist, name: RegExp, kind: RegExp) {
  const cells = range(netlist.cellCount).filter(
    (cell) => kind.test(typeOf(netlist, cell).name) && name.test(netName(netlist, netlist.cellOutput[cell])),
  );
  if (cells.length === 0) throw new Error(`no ${kind} drives ${name}`);
  return cells;
}

function rewired(design: Design, change: (pinNet: Int32Array, pinStart: Int32Array) => void): Design {
  const pinNet = design.gates.pinNet.slice();
  change(pinNet, design.gates.pinStart);
  return { ...design, gates: { ...design.gates, pinNet } };
}

/** Ties a cell's pin to 0. A stack then never conducts, which is to drop it. */
export function groundPin(design: Design, cell: number, pin = 0) {
  return rewired(design, (pinNet, pinStart) => (pinNet[pinStart[cell] + pin] = 0));
}

export function swapPins(design: Design, [a, pinA]: [number, number], [b, pinB]: [number, number]) {
  return rewired(design, (pinNet, pinStart) => {
    const [first, second] = [pinStart[a] + pinA, pinStart[b] + pinB];
    [pinNet[first], pinNet[second]] = [pinNet[second], pinNet[first]];
  });
}
