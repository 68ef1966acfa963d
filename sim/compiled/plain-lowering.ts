import { FALSE, TRUE } from '../../netlist/aig.js';
import { type Expression, symmetricForm } from '../../netlist/expression.js';
import { NONE, type Netlist, firstDrivers, netsOfPorts, typeOf } from '../../netlist/netlist.js';
import { type CycleModel, ModelDraft, type Unknowns } from './cycle-model.js';
import type { Operands } from './rails.js';

/** What a net carries: data, or a clock that rises as the cycle starts, or its inverse. */
const DATA = 0;
const RISING = 2;
const FALLING = 3;

/**
 * Whether all storage is flip-flops that act only on the edge that starts a cycle, with clocks that reach nothing but
 * them, through buffers and inverters. No glitch or race can then matter. `gates` is in order.
 */
export function isPlain(netlist: Netlist, gates: Int32Array): boolean {
  const { cellCount, cellOutput, pinStart, pinNet, clocks } = netlist;
  if (clocks.length === 0) return gates.length === cellCount;
  if (clocks.some(({ rise, fall }) => rise !== 0 || fall >= 1)) return false;
  const carries = new Uint8Array(netlist.netCount);
  for (const { net } of clocks) carries[net] = RISING;
  const readsClock = (cell: number, besides: number): boolean => {
    for (let pin = pinStart[cell]; pin < pinStart[cell + 1]; pin++)
      if (carries[pinNet[pin]] !== DATA && pin !== besides) return true;
    return false;
  };
  for (const cell of gates) {
    if (!readsClock(cell, NONE)) continue;
    const { role, pins, function: expression } = typeOf(netlist, cell);
    const form = role === 'gate' && pins.length === 1 && repeaterForm(expression);
    if (!form) return false;
    carries[cellOutput[cell]] = carries[pinNet[pinStart[cell]]] ^ Number(form.inverted);
  }
  for (let cell = 0; cell < cellCount; cell++) {
    const { role, control, isActiveLow, clear, preset } = typeOf(netlist, cell);
    if (role === 'latch') return false;
    if (role !== 'flipFlop') continue;
    const clockPin = pinStart[cell] + (control as number);
    if (clear || preset || readsClock(cell, clockPin)) return false;
    if (carries[pinNet[clockPin]] !== (isActiveLow ? FALLING : RISING)) return false;
  }
  return netsOfPorts(netlist.outputs).every((net) => carries[net] === DATA);
}

function repeaterForm(expression: Expression): { inverted: boolean } | undefined {
  const inverted = expression.op === 'not';
  return (inverted ? expression.of : expression).op === 'operand' ? { inverted } : symmetricForm(expression, 1);
}

function netsReachingOutputs(netlist: Netlist): Uint8Array {
  const { pinStart, pinNet } = netlist;
  const drivers = firstDrivers(netlist);
  const reaches = new Uint8Array(netlist.netCount);
  const waiting = netsOfPorts(netlist.outputs);
  for (const net of waiting) reaches[net] = 1;
  while (waiting.length > 0) {
    const cell = drivers[waiting.pop() as number];
    if (cell === NONE) continue;
    for (let pin = pinStart[cell]; pin < pinStart[cell + 1]; pin++) {
      if (!reaches[pinNet[pin]]) waiting.push(pinNet[pin]);
      reaches[pinNet[pin]] = 1;
    }
  }
  return reaches;
}

/** The cycle of a netlist that `isPlain`: one pass over its gates. */
export function lowerPlain(netlist: Netlist, gates: Int32Array, unknowns: Unknowns): CycleModel {
  const { cellCount, cellOutput, pinStart, pinNet } = netlist;
  const draft = new ModelDraft(netlist, unknowns);
  const isNeeded = netsReachingOutputs(netlist);
  const signals = new Int32Array(netlist.netCount).fill(draft.floating());
  signals.set([FALSE, TRUE]);
  for (const [net, signal] of draft.inputs) signals[net] = signal;
  for (const { net } of netlist.clocks) signals[net] = TRUE;
  for (let cell = 0; cell < cellCount; cell++) {
    const net = cellOutput[cell];
    if (isNeeded[net] && typeOf(netlist, cell).role === 'flipFlop') signals[net] = draft.startOf(net);
  }

  let cell = NONE;
  const operands: Operands = {
    signal: (index) =>
      signals[pinStart[cell] + index < pinStart[cell + 1] ? pinNet[pinStart[cell] + index] : cellOutput[cell]],
  };
  for (let index = 0; index < gates.length; index++) {
    cell = gates[index];
    if (isNeeded[cellOutput[cell]]) signals[cellOutput[cell]] = draft.rails.output(typeOf(netlist, cell), operands);
  }
  const drivers = firstDrivers(netlist);
  return draft.finish(
    (net) => signals[net],
    (net) => draft.rails.evaluate(typeOf(netlist, (cell = drivers[net])).function, operands),
  );
}
