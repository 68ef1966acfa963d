import { holdsState } from '../cells.js';
import { rowOf } from '../collections.js';
import { type Netlist, connectivityOf, driversOf, inputsOf, typeOf } from '../netlist.js';

const [UNSEEN, OPEN, DONE] = [0, 1, 2];

/** Each cell after those whose slews it needs, as far as loops allow. A flip-flop needs only its clock's. */
export function flowOrder(netlist: Netlist): { order: number[]; hasLoop: boolean } {
  const state = new Uint8Array(netlist.cellCount);
  const order: number[] = [];
  let hasLoop = false;
  for (let root = 0; root < netlist.cellCount; root++) {
    for (const pending = [root]; pending.length > 0;) {
      const cell = pending[pending.length - 1];
      if (state[cell] !== UNSEEN) {
        if (state[cell] === OPEN) order.push(cell);
        state[cell] = DONE;
        pending.pop();
        continue;
      }
      state[cell] = OPEN;
      const { role, control } = typeOf(netlist, cell);
      inputsOf(netlist, cell).forEach((net, pin) => {
        if (role === 'flipFlop' && pin !== control) return;
        for (const driver of driversOf(netlist, net)) {
          if (state[driver] === UNSEEN) pending.push(driver);
          hasLoop ||= state[driver] === OPEN;
        }
      });
    }
  }
  return { order, hasLoop };
}

/** Marks the clocks, and the nets on the way from them through gates to the control pin of some storage. */
export function clockTreeOf(netlist: Netlist): Uint8Array {
  const { sinks, pinCell } = connectivityOf(netlist);
  const isGate = (cell: number): boolean => typeOf(netlist, cell).role === 'gate';
  const tree = new Set(netlist.clocks.map(({ net }) => net));
  const fromClocks = new Set(tree);
  for (const net of fromClocks) {
    for (const pin of rowOf(sinks, net)) {
      const cell = pinCell[pin];
      const type = typeOf(netlist, cell);
      if (isGate(cell)) fromClocks.add(netlist.cellOutput[cell]);
      else if (holdsState(type) && pin - netlist.pinStart[cell] === type.control) tree.add(net);
    }
  }
  const marks = new Uint8Array(netlist.netCount);
  for (const net of tree) {
    marks[net] = 1;
    for (const cell of driversOf(netlist, net).filter(isGate)) {
      for (const input of inputsOf(netlist, cell)) if (fromClocks.has(input)) tree.add(input);
    }
  }
  return marks;
}
