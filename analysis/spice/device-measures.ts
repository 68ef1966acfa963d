// What can be measured before the speed of a process is known: currents, charges, and the delay of an inverter.
import { type Devices, number, picoseconds } from '../../netlist/formats/spice/syntax.js';
import { GROUND, SUPPLY } from '../../netlist/technology/cmos/stages.js';
import type { Measures } from './ngspice.js';
import { TestCircuits } from './test-circuits.js';

export type Simulate = (circuits: TestCircuits, stepPs: number, endPs: number) => Promise<Measures>;

export const [NARROW, WIDE] = [10, 40];
/** In ps: long enough for any process to settle, and then for a steady current to be read. */
const [RAMP, SETTLED, END] = [1000, 4000, 8000];
const STEP = 20;

export interface DeviceMeasures {
  /** A gate's load by the charge that it takes, which is more than it costs in delay. */
  readonly gateChargePerLambda: number;
  readonly drainLoadPerLambda: number;
  readonly drainLoadPerTransistor: number;
  readonly widthLoss: number;
  readonly nmosNanoampsPerLambda: number;
  readonly pmosNanoampsPerLambda: number;
  readonly contentionMicroampsPerLambda: number;
  /** Roughly, for an inverter that drives four. In ps. */
  readonly timeScale: number;
}

export async function measureDevices(devices: Devices, simulate: Simulate): Promise<DeviceMeasures> {
  const { volts } = devices.supply;
  const circuits = new TestCircuits(devices);
  circuits.lines.push(`vramp ramp 0 pwl(0 0 ${picoseconds(RAMP)} 0 ${picoseconds(2 * RAMP)} ${number(volts)})`);
  /** Of the current from a node into what `attach` builds. */
  const meter = (node: string, attach: (end: string) => unknown): { charge: string; current: string } => {
    const end = circuits.ammeter(node);
    attach(end);
    return {
      charge: circuits.measure(`integ i(v${end}) from=${picoseconds(RAMP)} to=${picoseconds(2 * RAMP)}`),
      current: circuits.measure(`avg i(v${end}) from=${picoseconds(SETTLED)} to=${picoseconds(END)}`),
    };
  };
  const nmos = (gate: string, width: number) => (output: string) =>
    circuits.add({ output, down: { network: gate, width } });
  const pmos = (gate: string, width: number) => (output: string) =>
    circuits.add({ output, up: { network: gate, width } });

  const gate = meter('ramp', (input) => circuits.inverter(input, NARROW));
  const drains = [NARROW, WIDE].map((width) =>
    [nmos(GROUND, width), pmos(SUPPLY, width)].map((each) => meter('ramp', each)),
  );
  const driving = [NARROW, WIDE].map((width) => meter(SUPPLY, nmos(SUPPLY, width)));
  const idle = [meter(SUPPLY, nmos(GROUND, NARROW)), meter(GROUND, pmos(SUPPLY, NARROW))];
  const fighting = meter(SUPPLY, (supply) =>
    circuits.add(
      {
        output: circuits.newName(),
        down: { network: { series: [SUPPLY, SUPPLY] }, width: 2 * NARROW },
        up: { network: GROUND, width: NARROW },
      },
      supply,
    ),
  );
  const measured = await simulate(circuits, STEP, END);

  const amps = ({ current }: { current: string }): number => Math.abs(measured(current));
  // Leakage flows for about half the ramp, and is no part of a load.
  const leaked = (width: number): number => (((amps(idle[0]) - amps(idle[1])) * width) / NARROW) * RAMP * 0.5e-12;
  const [narrowDrain, wideDrain] = [NARROW, WIDE].map(
    (width, at) =>
      ((measured(drains[at][0].charge) + measured(drains[at][1].charge) - leaked(width)) / 2 / volts) * 1e15,
  );
  const drainLoadPerLambda = (wideDrain - narrowDrain) / (WIDE - NARROW);
  const ampsPerLambda = (amps(driving[1]) - amps(driving[0])) / (WIDE - NARROW);
  const gateChargePerLambda = (measured(gate.charge) / volts / (3 * NARROW)) * 1e15;
  const fanOutLoad = 3 * (4 * gateChargePerLambda + narrowDrain / NARROW);
  return {
    gateChargePerLambda,
    drainLoadPerLambda,
    drainLoadPerTransistor: Math.max(0, narrowDrain - NARROW * drainLoadPerLambda),
    widthLoss: NARROW - amps(driving[0]) / ampsPerLambda,
    nmosNanoampsPerLambda: (amps(idle[0]) / NARROW) * 1e9,
    pmosNanoampsPerLambda: (amps(idle[1]) / NARROW) * 1e9,
    contentionMicroampsPerLambda: (amps(fighting) / NARROW) * 1e6,
    timeScale: (fanOutLoad * volts) / ampsPerLambda / 1000,
  };
}
