import { type CellType, SENSE_AMPLIFIER } from '../../cells.js';
import { rowOf } from '../../collections.js';
import { type Delays, TICKS_PER_PS, type Technology, noDelays } from '../../delays.js';
import {
  CONSTANT_NETS,
  type Netlist,
  NONE,
  PRECHARGED_NET,
  connectivityOf,
  firstDrivers,
  inputsOf,
  typeOf,
} from '../../netlist.js';
import { delayInto } from './cell-model.js';
import { type Layout, layoutOf } from './layout.js';
import type { Calibration, Process } from './process.js';
import { asRepeaters } from './sizing.js';
import { LoadedWire } from './wire-tree.js';

/** Delays are rounded to 0.01 ps. */
const RESOLUTION_TICKS = 10;

function toTicks(picoseconds: number): number {
  return Math.round((Math.max(0, picoseconds) * TICKS_PER_PS) / RESOLUTION_TICKS) * RESOLUTION_TICKS;
}

/** A precharged net that SRAM cells discharge and a sense inverter reads. */
function isBitLine(netlist: Netlist, net: number): boolean {
  if (netlist.netKind[net] !== PRECHARGED_NET) return false;
  const { drivers, sinks, pinCell } = connectivityOf(netlist);
  const isStored = (input: number): boolean =>
    rowOf(drivers, input).some((cell) => typeOf(netlist, cell).family === 'sram');
  return (
    rowOf(sinks, net).some((pin) => typeOf(netlist, pinCell[pin]).family === 'sense') &&
    rowOf(drivers, net).some((cell) => inputsOf(netlist, cell).some(isStored))
  );
}

function calibrated(picoseconds: number, type: CellType, isOnBitLine: boolean, calibration: Calibration): number {
  const { family } = type;
  if (type === SENSE_AMPLIFIER) return picoseconds * calibration.domino + calibration.senseAmplifier;
  if (family === 'stack' && isOnBitLine) return picoseconds * calibration.bitLineSwing + calibration.bitLineRead;
  return picoseconds * (family === 'stack' || family === 'sense' ? calibration.domino : calibration.gate);
}

function annotateNet(layout: Layout, net: number, calibration: Calibration, delays: Delays): void {
  const { netlist, process, models } = layout;
  const routed = layout.routed(net);
  const plan = layout.repeaters.get(net);
  const wire = new LoadedWire(routed.tree, layout.loadsOn(routed), process.wire, plan && asRepeaters(plan));
  const isShared = routed.drivers.length > 1;
  const isOnBitLine = isBitLine(netlist, net);
  const wireFactor = isOnBitLine ? calibration.bitLineSwing : calibration.wire;

  // A shared net's delays are measured to and from its first sink, which is exact where it has only one.
  const outward = wire.delaysFromRoot(process.wire.elmoreFactor);
  const inward = isShared ? wire.delaysToRoot(process.wire.elmoreFactor) : [0];
  routed.sinks.forEach((pin, index) => (delays.sinkWire[pin] = toTicks(wireFactor * outward[routed.sinkNodes[index]])));
  routed.drivers.forEach((cell, index) => {
    const { type, rise, fall, outputLoad } = models[cell];
    const load = wire.capacitance - (isShared ? outputLoad : 0);
    const ticks = (picoseconds: number): number => toTicks(calibrated(picoseconds, type, isOnBitLine, calibration));
    const [first, end] = [netlist.pinStart[cell], netlist.pinStart[cell + 1]];
    delays.rise.fill(ticks(delayInto(rise, load)), first, end);
    // A precharge device has nothing to charge when it turns off.
    delays.fall.fill(ticks(delayInto(fall, type.role === 'precharge' ? 0 : load)), first, end);
    delays.driverWire[cell] = toTicks(wireFactor * inward[routed.driverNodes[index]]);
  });
}

function annotate(netlist: Netlist, process: Process): Delays {
  const delays = noDelays(netlist);
  const layout = layoutOf(netlist, process);
  const drivers = firstDrivers(netlist);
  for (let net = CONSTANT_NETS; net < netlist.netCount; net++)
    if (drivers[net] !== NONE) annotateNet(layout, net, process.calibration, delays);
  return delays;
}

/** Delays from each cell's transistors and load, and each wire's placed length. */
export function cmosTechnology(process: Process): Technology {
  return { name: process.name, unit: 'ps', process, annotate: (netlist) => annotate(netlist, process) };
}
