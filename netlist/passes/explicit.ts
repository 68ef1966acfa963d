import { BUFFER, type CellType, KEEPER, gateType, junctionType } from '../cells.js';
import { range } from '../collections.js';
import type { ArcCase, Delays, RiseAndFall } from '../delays.js';
import { type CellAttributes, NetlistDraft, attributesOf } from '../draft.js';
import { X, ZERO } from '../logic.js';
import { type Netlist, PLAIN_NET, PRECHARGED_NET, driversOf, inputsOf, typeOf } from '../netlist.js';

const INSTANT: RiseAndFall = { rise: 0, fall: 0 };

/** A netlist in which every net has at most one driver and every delay is an arc of some cell. */
export interface ExplicitNetlist {
  /** The original's nets keep their numbers. */
  readonly netlist: Netlist;
  readonly rise: Float64Array;
  readonly fall: Float64Array;
  readonly cases: Delays['cases'];
  /** For each net, the original net that it is a part of. */
  readonly origin: Int32Array;
  /** For each cell, the original cell, or -1 for one that this pass made. */
  readonly originalCell: Int32Array;
}

interface Tap extends RiseAndFall {
  readonly net: number;
  readonly scope: number;
  readonly end: number;
  /** Another with the same hash. */
  readonly next?: Tap;
}

function countingUp(count: number): Int32Array {
  const numbers = new Int32Array(count);
  for (let index = 0; index < count; index++) numbers[index] = index;
  return numbers;
}

function isExplicit({ netKind, types }: Netlist, { sinkWire, driverWire, outputWires }: Delays): boolean {
  const isBlank = (values: Uint8Array | Float64Array): boolean => values.every((value) => value === 0);
  return (
    outputWires.size === 0 && isBlank(netKind) && isBlank(sinkWire) && isBlank(driverWire) && !types.some(isSwitch)
  );
}

const isSwitch = ({ role }: CellType): boolean => role === 'stack' || role === 'precharge';

/**
 * Spells out what the netlist leaves implied. Wire delays become buffers, the drivers of a shared net meet in a
 * junction, and a precharged net becomes a keeper that its stacks clear and its precharge device sets.
 */
export function makeExplicit(original: Netlist, delays: Delays): ExplicitNetlist {
  if (isExplicit(original, delays)) {
    const { rise, fall, cases } = delays;
    const [origin, originalCell] = [original.netCount, original.cellCount].map(countingUp);
    return { netlist: original, rise, fall, cases, origin, originalCell };
  }
  const draft = NetlistDraft.withNetsOf({ ...original, instances: [] });
  const cases = new Map<number, readonly ArcCase[]>();
  draft.netKind.fill(PLAIN_NET);
  const origin = range(original.netCount);
  const originalCell: number[] = [];
  const rise: number[] = [];
  const fall: number[] = [];

  const partOf = (net: number): number => {
    origin.push(net);
    return draft.addNet();
  };
  const addHelper = (
    type: CellType,
    inputs: number[],
    output: number,
    where: CellAttributes,
    delay = INSTANT,
  ): number => {
    draft.addCell(type, inputs, output, where);
    originalCell.push(-1);
    inputs.forEach(() => [rise.push(delay.rise), fall.push(delay.fall)]);
    return output;
  };

  // An output keeps its net, so that net is the far end of the wire to the port.
  const nearEnds = new Map<number, number>();
  const nearEnd = (net: number): number => nearEnds.get(net) ?? net;
  for (const [net, delay] of delays.outputWires) {
    const [driver] = driversOf(original, net);
    if (driver === undefined) continue;
    nearEnds.set(net, partOf(net));
    addHelper(BUFFER, [nearEnd(net)], net, { scope: original.cellScope[driver] }, delay);
  }

  // Sinks in one block that are equally far along a wire share its buffer.
  const taps = new Map<number, Tap>();
  const tapOf = (net: number, delay: RiseAndFall, scope: number): number => {
    const hash = (Math.imul(net, 0x9e3779b1) ^ Math.imul(scope, 0x85ebca6b) ^ delay.rise) >> 1;
    const first = taps.get(hash);
    for (let tap = first; tap; tap = tap.next)
      if (tap.net === net && tap.scope === scope && tap.rise === delay.rise && tap.fall === delay.fall) return tap.end;
    const end = addHelper(BUFFER, [nearEnd(net)], partOf(net), { scope }, delay);
    taps.set(hash, { net, scope, rise: delay.rise, fall: delay.fall, end, next: first });
    return end;
  };

  const ownOutput = new Int32Array(original.cellCount);
  for (let cell = 0; cell < original.cellCount; cell++) {
    const type = typeOf(original, cell);
    const first = original.pinStart[cell];
    const inputs = inputsOf(original, cell).map((net, pin) => {
      const wire = delays.sinkWire[first + pin];
      if (wire === 0) return nearEnd(net);
      return tapOf(net, delays.unevenWires.get(first + pin) ?? { rise: wire, fall: wire }, original.cellScope[cell]);
    });
    const net = original.cellOutput[cell];
    ownOutput[cell] = original.netKind[net] === PLAIN_NET ? nearEnd(net) : partOf(net);
    draft.addCell(
      isSwitch(type) ? gateType('and', inputs.length) : type,
      inputs,
      ownOutput[cell],
      attributesOf(original, cell),
    );
    originalCell.push(cell);
    // A stack's gate is 1 while it conducts, which is when the net falls.
    const [up, down] = type.role === 'stack' ? [delays.fall, delays.rise] : [delays.rise, delays.fall];
    const wire = delays.driverWire[cell];
    for (let pin = first; pin < first + inputs.length; pin++) {
      const own = delays.cases.get(pin)?.map(({ when, ...arc }) => {
        const [rise, fall] = type.role === 'stack' ? [arc.fall, arc.rise] : [arc.rise, arc.fall];
        return { when, rise: rise + wire, fall: fall + wire };
      });
      if (own) cases.set(rise.length, own);
      rise.push(up[pin] + wire);
      fall.push(down[pin] + wire);
    }
  }

  for (let net = 0; net < original.netCount; net++) {
    if (original.netKind[net] === PLAIN_NET) continue;
    const cells = Array.from(driversOf(original, net));
    const where = { ...attributesOf(original, cells[0]), init: X };
    const outputsOf = (some: number[]): number[] => some.map((cell) => ownOutput[cell]);
    if (original.netKind[net] === PRECHARGED_NET) {
      const anyOn = (role: string): number => {
        const on = outputsOf(cells.filter((cell) => typeOf(original, cell).role === role));
        return on.length > 1 ? addHelper(gateType('or', on.length), on, partOf(net), where) : (on[0] ?? ZERO);
      };
      addHelper(KEEPER, [anyOn('precharge'), anyOn('stack')], nearEnd(net), where);
    } else {
      addHelper(junctionType(cells.length), outputsOf(cells), nearEnd(net), where);
    }
  }

  return {
    netlist: { ...draft.finish(), instances: original.instances },
    cases,
    rise: Float64Array.from(rise),
    fall: Float64Array.from(fall),
    origin: Int32Array.from(origin),
    originalCell: Int32Array.from(originalCell),
  };
}
