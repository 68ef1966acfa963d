import { clockSteps } from '../../netlist/clocking.js';
import { holdsState } from '../../netlist/cells.js';
import { range } from '../../netlist/collections.js';
import { DEFAULTS } from '../../netlist/defaults.js';
import { InputError } from '../../netlist/errors.js';
import { comment, continued, include, number, picoseconds, preamble } from '../../netlist/formats/spice/syntax.js';
import { type SpiceOptions, spiceCircuit, spiceLayout } from '../../netlist/formats/spice/write.js';
import { type Levels, ONE, X, ZERO } from '../../netlist/logic.js';
import { type Netlist, PLAIN_NET, allInputPorts, netsOfPorts, settablePorts, typeOf } from '../../netlist/netlist.js';
import { fanOutOfFour } from '../../netlist/technology/cmos/cell-model.js';
import { UNCALIBRATED } from '../../netlist/technology/cmos/process.js';
import { cmosTechnology } from '../../netlist/technology/cmos/technology.js';
import { type Design, describeDesign, designOf } from '../../netlist/unit.js';
import { ClockedRun, type SimulationOptions } from '../../sim/clocked-run.js';
import { EnergyMeter, type EnergyResult } from '../../sim/energy.js';
import { legalRows } from '../test-bench.js';

export interface SpiceBenchOptions extends SpiceOptions {
  readonly cycles?: number;
  readonly seed?: number;
  /** In ps. The default is what the stimulus needs, with a margin. */
  readonly period?: number;
}

const MOST_CYCLES = 1000;
/** In delays of an inverter: how long an edge takes, how long after the clock inputs change, and the time step. */
const [EDGE, HOLD, STEP] = [1.5, 3, 1 / 2];
const MOST_PERIOD = 2 ** 30;
const WHOLE_FIGHT = 0.98;

type Change = readonly [time: number, level: number];

/** A deck, and what Gatewright makes of the same cycles. */
export interface SpiceBench {
  readonly deck: string;
  readonly energy: EnergyResult;
}

/** A run in which every net has a level. Logic with no storage starts as it will end, so no energy is left in it. */
function startedRun(design: Design, rows: readonly Levels[], options: SimulationOptions): ClockedRun {
  const run = new ClockedRun(design, { ...options, init: design.gates.cellInit.includes(X) ? 'zero' : undefined });
  if (!design.gates.reset) run.cycle(design.gates.types.some(holdsState) ? new Uint8Array(0) : rows[rows.length - 1]);
  return run;
}

function energyOf(design: Design, rows: readonly Levels[], options: SimulationOptions): EnergyResult {
  const run = startedRun(design, rows, options);
  run.engine.settle();
  run.engine.restartClock();
  const meter = new EnergyMeter(run.energySource, {});
  for (const row of rows) {
    run.cycle(row);
    meter.endCycle();
  }
  return meter.result();
}

/** The outputs of each cycle, and every net's level before the first. */
function runOf(
  design: Design,
  rows: readonly Levels[],
  options: SimulationOptions,
): { start: Levels; outputs: Levels[] } {
  const run = startedRun(design, rows, options);
  return { start: run.engine.levels.slice(), outputs: rows.map((row) => run.cycle(row).slice()) };
}

/**
 * Half as much again as the first of some rising periods that gives the settled outputs, and in which stacks let go of
 * a net before its precharge ends. The outputs do not show that, but a fight that is cut short takes less energy.
 * The deck's inputs come late, for which `lateness` is added.
 */
function safePeriod(design: Design, rows: readonly Levels[], options: SimulationOptions, lateness: number): number {
  const settled = String(runOf(design, rows, options).outputs);
  const { contention } = energyOf(design, rows, options);
  const isEnough = (period: number): boolean =>
    String(runOf(design, rows, { ...options, period }).outputs) === settled &&
    energyOf(design, rows, { ...options, period }).contention >= WHOLE_FIGHT * contention;
  let period = Math.ceil(lateness / 2);
  while (period < MOST_PERIOD && !isEnough(period)) period = Math.ceil(1.25 * period);
  return Math.ceil(1.5 * period + lateness);
}

/** A deck that runs the whole design on random legal inputs, counts wrong output bits, and measures the supply's energy. */
export async function toSpiceBench(source: Design | Netlist, options: SpiceBenchOptions = {}): Promise<string> {
  return (await spiceBench(source, options)).deck;
}

export async function spiceBench(source: Design | Netlist, options: SpiceBenchOptions = {}): Promise<SpiceBench> {
  const { cycles = DEFAULTS.spiceCycles, seed = DEFAULTS.seed } = options;
  if (!Number.isInteger(cycles) || cycles < 1 || cycles > MOST_CYCLES)
    throw new InputError(`a SPICE test bench runs 1 to ${MOST_CYCLES} cycles, not ${cycles}`);
  const design = designOf(source);
  const layout = spiceLayout(design, options);
  const { netlist, process } = layout;
  const { volts } = process.supply;
  const [gate, steps] = [fanOutOfFour(process), clockSteps(netlist)];
  const delays = cmosTechnology({ ...process, calibration: UNCALIBRATED });
  const rows = await legalRows(design, cycles, seed);
  const shortestStep = Math.min(...steps.map(({ start }, step) => (steps[step + 1]?.start ?? 1) - start));
  const period = options.period ?? safePeriod(design, rows, { delays }, ((EDGE + HOLD) * gate) / shortestStep);
  const { start, outputs: expected } = runOf(design, rows, { delays });
  const { parts, inputs, outputs } = spiceCircuit(layout);

  const drive = (node: string, first: number, changes: readonly Change[]): void => {
    const corners = [`0 ${number(first * volts)}`];
    let level = first;
    for (const [time, next] of changes) {
      if (next === level) continue;
      corners.push(`${picoseconds(time + gate * STEP)} ${number(level * volts)}`);
      corners.push(`${picoseconds(time + gate * (STEP + EDGE))} ${number((level = next) * volts)}`);
    }
    parts.add('v', node, '0', 'pwl(', ...corners, ')');
  };
  const inputNets = netsOfPorts(allInputPorts(netlist));
  const driveNet = (net: number, changes: readonly Change[]): void =>
    drive(inputs[inputNets.indexOf(net)], Number(start[net] === ONE), changes);
  netlist.clocks.forEach(({ net }, clock) =>
    driveNet(
      net,
      range(cycles).flatMap((cycle) =>
        steps.map((step): Change => [(cycle + step.start) * period, step.levels[clock]]),
      ),
    ),
  );
  netsOfPorts(settablePorts(netlist)).forEach((net, bit) =>
    driveNet(
      net,
      rows.map((row, cycle) => [cycle * period + HOLD * gate, row[bit] ?? ZERO]),
    ),
  );

  const held = range(netlist.cellCount)
    .filter((cell) => holdsState(typeOf(netlist, cell)) || netlist.netKind[netlist.cellOutput[cell]] !== PLAIN_NET)
    .map((cell) => netlist.cellOutput[cell]);
  const startLevels = [...new Set(held)].map(
    (net) => `.ic v(${parts.nodeOf(net)})=${number(start[net] === ONE ? volts : 0)}`,
  );
  const checks = expected.map((levels, cycle) => {
    const isWrong = outputs.flatMap((node, bit) =>
      levels[bit] >= X ? [] : [`(v(${node})${levels[bit] === ONE ? '<' : '>'}${number(volts / 2)})`],
    );
    const count = parts.names.claim(`wrong_in_${cycle}`);
    parts.add('b', count, '0', ...['v=0', ...isWrong].map((term, at) => (at < isWrong.length ? `${term}+` : term)));
    return `.measure tran wrong${cycle} find v(${count}) at=${picoseconds((cycle + 1) * period - gate * STEP)}`;
  });
  const end = picoseconds(cycles * period);
  const energy = energyOf(design, rows, { delays, period });
  const deck = [
    comment(`Test bench for ${describeDesign(design)}, in ${process.name}: ${cycles} cycles of ${period} ps`),
    include(options.card ?? process.spice.card),
    ...preamble(process),
    ...parts.definitions(),
    ...parts.lines,
    ...startLevels,
    `.tran ${picoseconds(gate * STEP)} ${end}`,
    comment('Output bits that are wrong as each cycle ends, and the energy drawn in all of them, in joules'),
    comment(`Gatewright's own estimate of that energy is ${number(energy.total * cycles * 1e-15)}`),
    ...checks,
    `.measure tran charge integ i(vsupply) from=0 to=${end}`,
    continued(['.measure tran energy', `param='-charge*${number(volts)}'`]),
    '.end',
    '',
  ].join('\n');
  return { deck, energy };
}
