import { type Delays, TICKS_PER_PS, type Technology, noDelays } from '../../delays.js';
import { CONSTANT_NETS, type Netlist, firstDrivers, NONE } from '../../netlist.js';
import { calibratedDelay } from './cell-model.js';
import { type Layout, layoutOf } from './layout.js';
import type { Calibration, Process } from './process.js';
import { asRepeaters } from './sizing.js';
import { LoadedWire } from './wire-tree.js';

/** Delays are rounded to 0.01 ps. */
const RESOLUTION_TICKS = 10;

function toTicks(picoseconds: number): number {
  return Math.round((picoseconds * TICKS_PER_PS) / RESOLUTION_TICKS) * RESOLUTION_TICKS;
}

function annotateNet(layout: Layout, net: number, factors: Calibration, delays: Delays): void {
  const { netlist, process, models } = layout;
  const routed = layout.routed(net);
  const plan = layout.repeaters.get(net);
  // A repeater is a part of its wire, whose two edges take the same time.
  const repeaters =
    plan &&
    asRepeaters(plan, (load) => {
      const { model } = plan;
      return (
        (calibratedDelay(model, model.rise, load, factors) + calibratedDelay(model, model.fall, load, factors)) / 2
      );
    });
  const wire = new LoadedWire(routed.tree, layout.loadsOn(routed), process.wire, repeaters);
  const wireFactor = process.wire.elmoreFactor * factors.wire;
  const isShared = routed.drivers.length > 1;

  // A shared net's delays are measured to and from its first sink, which is exact where it has only one.
  const outward = wire.delaysFromRoot(wireFactor);
  const inward = isShared ? wire.delaysToRoot(wireFactor) : [0];
  routed.sinks.forEach((pin, index) => (delays.sinkWire[pin] = toTicks(outward[routed.sinkNodes[index]])));
  routed.drivers.forEach((cell, index) => {
    const model = models[cell];
    const load = wire.capacitance - (isShared ? model.outputLoad : 0);
    const [first, end] = [netlist.pinStart[cell], netlist.pinStart[cell + 1]];
    delays.rise.fill(toTicks(calibratedDelay(model, model.rise, load, factors)), first, end);
    // A precharge device has nothing to charge when it turns off.
    const fallLoad = model.type.role === 'precharge' ? 0 : load;
    delays.fall.fill(toTicks(calibratedDelay(model, model.fall, fallLoad, factors)), first, end);
    delays.driverWire[cell] = toTicks(inward[routed.driverNodes[index]]);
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
