// Delays of single stages. Each is taken through a following inverter, less that inverter's usual delay, so that it
// includes what its own slow edge costs the next stage and every arc can be a constant.
import { SENSE_INVERTER } from '../../netlist/cells.js';
import { range } from '../../netlist/collections.js';
import { number, picoseconds } from '../../netlist/formats/spice/syntax.js';
import { cellModel, delayInto, nodeLoads } from '../../netlist/technology/cmos/cell-model.js';
import type { Process, Switching } from '../../netlist/technology/cmos/process.js';
import {
  GROUND,
  type Pull,
  SUPPLY,
  type Stage,
  parallel,
  series,
  transistorsOf,
} from '../../netlist/technology/cmos/stages.js';
import { staticStage } from '../../netlist/technology/cmos/static-logic.js';
import { LoadedWire, route } from '../../netlist/technology/cmos/wire-tree.js';
import { type DeviceMeasures, NARROW, type Simulate, WIDE } from './device-measures.js';
import type { Measures } from './ngspice.js';
import { type Edge, TestCircuits, opposite } from './test-circuits.js';

const HEIGHTS = [1, 2, 3, 4];
/** Loads besides the follower, in inverters. Stacks drive long lines, and gates seldom do. */
const [GATE_LOADS, STACK_LOADS] = [
  [0, 6],
  [1, 24],
];
/** Elmore delays of the test wires, in delays of an inverter. */
const WIRE_DELAYS = [0.5, 1, 2, 4];
const WIRE_PIECES = 8;
const [SENSE_PMOS, SENSE_NMOS] = [20, 4];
/** In delays of an inverter. */
const [RISE_AT, FALL_AT, END, STEP] = [2, 22, 42, 1 / 16];
const EDGES = ['rise', 'fall'] as const;

type Cells = Process['cells'];

/** One stage into one load. */
interface Trial {
  readonly stage: Stage;
  /** In fF, besides the next gate. */
  readonly extra: number;
  readonly delays: Partial<Record<Edge, string>>;
}

const mean = (values: readonly number[]): number => values.reduce((a, b) => a + b) / values.length;

/** The least-squares line. */
function fitLine(points: readonly (readonly [x: number, y: number])[]): Switching {
  const [meanX, meanY] = [0, 1].map((axis) => mean(points.map((point) => point[axis])));
  const slope = mean(points.map(([x, y]) => (x - meanX) * (y - meanY))) / mean(points.map(([x]) => (x - meanX) ** 2));
  return { delay: meanY - slope * meanX, slope };
}

class StageBench {
  readonly circuits: TestCircuits;
  /** An inverter's load, near enough to choose test loads by. */
  readonly unitLoad: number;
  /** An edge as sharp as that of an inverter that drives four. */
  readonly input: string;

  constructor(base: Process, { gateChargePerLambda, timeScale }: DeviceMeasures) {
    const circuits = (this.circuits = new TestCircuits(base));
    this.unitLoad = 3 * NARROW * gateChargePerLambda;
    const [up, down] = [RISE_AT, FALL_AT].map((at) => [at, at + 1].map((time) => picoseconds(time * timeScale)));
    const volts = number(base.supply.volts);
    circuits.lines.push(`vpulse pulse 0 pwl(0 0 ${up[0]} 0 ${up[1]} ${volts} ${down[0]} ${volts} ${down[1]} 0)`);
    this.input = circuits.follower(this.drivingFour(this.drivingFour('pulse', 3), 3));
  }

  /** An inverter, with that many more on its output. */
  drivingFour(input: string, others = 4, supply?: string): string {
    const { circuits } = this;
    const output = circuits.inverter(input, NARROW, supply);
    circuits.capacitor(circuits.inverter(output, others * NARROW), 4 * others * this.unitLoad);
    return output;
  }

  /** From the input to `end`, by the edge of the stage under test, which inverts. */
  delaysTo(end: string, invertsAgain = true, edges: readonly Edge[] = EDGES): Trial['delays'] {
    const delay = (edge: Edge): string =>
      this.circuits.delay(this.input, opposite(edge), end, invertsAgain ? opposite(edge) : edge);
    return Object.fromEntries(edges.map((edge) => [edge, delay(edge)]));
  }

  /** The input goes to each transistor of a series in turn, while the others conduct. */
  trials(height: number, kind: 'pullDown' | 'pullUp' | 'stack'): Trial[] {
    const { circuits, input } = this;
    return range(height).flatMap((pin) =>
      (kind === 'stack' ? STACK_LOADS : GATE_LOADS).map((inverters): Trial => {
        const gates = range(height).map((each) => (each === pin ? input : kind === 'pullUp' ? GROUND : SUPPLY));
        const [output, extra] = [circuits.newName(), inverters * this.unitLoad];
        circuits.capacitor(output, extra);
        if (kind !== 'stack') {
          const stage = staticStage(output, (kind === 'pullDown' ? series : parallel)(...gates), NARROW);
          return { stage, extra, delays: this.delaysTo(this.drivingFour(circuits.add(stage))) };
        }
        const stage = { output, down: { network: series(...gates), width: NARROW } };
        circuits.lines.push(`.ic v(${circuits.add(stage)})={supply}`);
        const sensed = circuits.add({
          output: circuits.newName(),
          down: { network: output, width: SENSE_NMOS },
          up: { network: output, width: SENSE_PMOS },
        });
        return { stage, extra, delays: this.delaysTo(this.drivingFour(sensed), false, ['fall']) };
      }),
    );
  }

  /** A wide inverter into a wire; without `ohms`, into its capacitance alone. */
  wire(femtofarads: number, ohms?: number): Trial['delays'] {
    const { circuits } = this;
    let node = circuits.inverter(this.input, WIDE);
    for (let piece = 0; piece < WIRE_PIECES; piece++) {
      const next = ohms ? circuits.newName() : node;
      if (ohms) circuits.lines.push(`r${next} ${node} ${next} ${number(ohms / WIRE_PIECES)}`);
      for (const end of [node, next]) circuits.capacitor(end, femtofarads / WIRE_PIECES / 2);
      node = next;
    }
    return this.delaysTo(this.drivingFour(node));
  }
}

export interface StageMeasures {
  readonly cells: Cells;
  readonly elmoreFactor: number;
  readonly switchingFactor: number;
}

export async function measureStages(
  base: Process,
  devices: DeviceMeasures,
  simulate: Simulate,
): Promise<StageMeasures> {
  const { timeScale, drainLoadPerLambda, drainLoadPerTransistor, widthLoss } = devices;
  const bench = new StageBench(base, devices);
  const { circuits } = bench;
  circuits.lines.push(`.param supply=${number(base.supply.volts)}`);

  const metered = circuits.ammeter(SUPPLY);
  const usual = bench.delaysTo(bench.drivingFour(bench.input, 4, metered), false);
  const charge = circuits.measure(`integ i(v${metered}) from=0 to=${picoseconds(END * timeScale)}`);
  const intoGates = bench.delaysTo(bench.drivingFour(bench.drivingFour(bench.input, 3)));
  const [pullDown, pullUp, stack] = (['pullDown', 'pullUp', 'stack'] as const).map((kind) =>
    HEIGHTS.map((height) => bench.trials(height, kind)),
  );
  const { ohmsPerMicron, femtofaradsPerMicron } = base.wire;
  const wires = WIRE_DELAYS.map((share) => {
    const microns = Math.sqrt((2000 * share * timeScale) / ohmsPerMicron / femtofaradsPerMicron);
    const load = microns * femtofaradsPerMicron;
    return { microns, resistive: bench.wire(load, microns * ohmsPerMicron), lumped: bench.wire(load) };
  });
  const measured: Measures = await simulate(circuits, STEP * timeScale, END * timeScale);

  const ps = (delays: Trial['delays'], edge: Edge): number => measured(delays[edge] as string) * 1e12;
  const bothEdges = (delays: Trial['delays']): number => mean(EDGES.map((edge) => ps(delays, edge)));
  // A gate's load is the plain capacitance that costs as much delay.
  const byLoad = fitLine(pullDown[0].map(({ extra, delays }) => [extra, bothEdges(delays)]));
  const gateLoadPerLambda = (bothEdges(intoGates) - byLoad.delay) / byLoad.slope / (3 * 3 * NARROW);
  const loads: Cells = { ...base.cells, gateLoadPerLambda, drainLoadPerLambda, drainLoadPerTransistor, widthLoss };
  const inverterLoad = 3 * NARROW * gateLoadPerLambda;
  const ownLoad = (stage: Stage): number => nodeLoads(transistorsOf([stage]), loads).get(stage.output) as number;

  /** `nextLoad` and `rest` are the load and the delay of what follows the stage. */
  const fit = (byHeight: Trial[][], edge: Edge, nextLoad: number, rest: number): Switching[] =>
    byHeight.map((trials) =>
      fitLine(
        trials.map(({ stage, extra, delays }) => {
          const { width } = stage[edge === 'fall' ? 'down' : 'up'] as Pull;
          return [(ownLoad(stage) + extra + nextLoad) / (width - widthLoss), ps(delays, edge) - rest];
        }),
      ),
    );
  const gates: Cells = {
    ...loads,
    pullDown: fit(pullDown, 'fall', inverterLoad, ps(usual, 'rise')),
    pullUp: fit(pullUp, 'rise', inverterLoad, ps(usual, 'fall')),
  };
  const sense = cellModel({ ...base, cells: gates }, SENSE_INVERTER, { width: SENSE_PMOS });
  const afterStack = delayInto(sense.rise, inverterLoad) + ps(usual, 'fall');

  const elmoreOf = (microns: number): number => {
    const tree = route([0, microns].map((x) => ({ x, y: 0 })));
    return new LoadedWire(tree, [0, inverterLoad], base.wire).delaysFromRoot()[1];
  };
  const { volts } = base.supply;
  const leaked =
    ((devices.nmosNanoampsPerLambda + 2 * devices.pmosNanoampsPerLambda) / 2) * NARROW * END * timeScale * 1e-6;
  return {
    cells: { ...gates, stack: fit(stack, 'fall', sense.pinLoads[0], afterStack) },
    elmoreFactor: mean(
      wires.map(({ microns, resistive, lumped }) => (bothEdges(resistive) - bothEdges(lumped)) / elmoreOf(microns)),
    ),
    switchingFactor: (measured(charge) * 1e15 - leaked) / volts / (ownLoad(pullDown[0][0].stage) + 4 * inverterLoad),
  };
}
