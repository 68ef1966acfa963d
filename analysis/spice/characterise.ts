import { basename, dirname } from 'node:path';
import type { Technology } from '../../netlist/delays.js';
import { InputError } from '../../netlist/errors.js';
import { nameParts } from '../../netlist/files.js';
import { picoseconds, preamble } from '../../netlist/formats/spice/syntax.js';
import { PROCESS_32NM } from '../../netlist/technology/built-in.js';
import { checkedProcess } from '../../netlist/technology/cmos/process-file.js';
import { type Process, UNCALIBRATED } from '../../netlist/technology/cmos/process.js';
import { cmosTechnology } from '../../netlist/technology/cmos/technology.js';
import { type DeviceMeasures, type Simulate, measureDevices } from './device-measures.js';
import { measureJointSwing } from './joint-measures.js';
import { readModelCard } from './model-card.js';
import { NoEdge, runNgspice } from './ngspice.js';
import { type StageMeasures, measureStages } from './stage-measures.js';

export interface CharacteriseOptions {
  /** The default is the card's name. */
  readonly name?: string;
  readonly volts?: number;
  readonly celsius?: number;
  /** The drawn gate length, in nm, which is two lambda. */
  readonly length?: number;
  /** The card's models, where it has more than one of a kind. */
  readonly nmos?: string;
  readonly pmos?: string;
}

const SIGNIFICANT_DIGITS = 4;
/** In nanoamps for each lambda, over microamps: a transistor that is off must carry far less than one that is on. */
const MOST_LEAKAGE = 100;
const MOST_STRETCH = 8;

function rounded<T>(data: T): T {
  const round = (_: string, value: unknown): unknown =>
    typeof value === 'number' ? Number(value.toPrecision(SIGNIFICANT_DIGITS)) : value;
  return JSON.parse(JSON.stringify(data, round)) as T;
}

/** Near the threshold voltage, tall gates take far longer than the currents foretell, and so outlast the run. */
async function measurePatiently(base: Process, devices: DeviceMeasures, simulate: Simulate): Promise<StageMeasures> {
  for (let stretch = 1; ; stretch *= 2) {
    try {
      return await measureStages(base, { ...devices, timeScale: stretch * devices.timeScale }, simulate);
    } catch (error) {
      if (!(error instanceof NoEdge) || stretch >= MOST_STRETCH) throw error;
    }
  }
}

/** Derives a technology from a transistor model card by running ngspice. What is not given is as in the built-in 32 nm. */
export async function characterise(file: string, options: CharacteriseOptions = {}): Promise<Technology> {
  const { supply, geometry } = PROCESS_32NM;
  const { volts = supply.volts, celsius = supply.celsius, length, name = nameParts(file).stem } = options;
  const { text, nmos, pmos } = readModelCard(file, options);
  const base = checkedProcess({
    ...PROCESS_32NM,
    name,
    source: `ngspice runs of ${basename(file)}`,
    supply: { volts, celsius },
    spice: { card: basename(file), nmos, pmos },
    geometry: { ...geometry, ...(length !== undefined && { micronsPerLambda: length / 1000 / geometry.gateLength }) },
    calibration: UNCALIBRATED,
  });
  const simulate: Simulate = ({ lines }, step, end) => {
    const analysis = `.tran ${picoseconds(step)} ${picoseconds(end)}`;
    return runNgspice(['*', text, ...preamble(base), ...lines, analysis, '.end', ''].join('\n'), file, dirname(file));
  };

  const devices = await measureDevices(base, simulate);
  const { nmosNanoampsPerLambda, pmosNanoampsPerLambda, contentionMicroampsPerLambda } = devices;
  if (!(devices.timeScale > 0 && nmosNanoampsPerLambda < MOST_LEAKAGE * contentionMicroampsPerLambda))
    throw new InputError('its transistors do not switch. Are the supply and the gate length right?', { file });
  const { cells, elmoreFactor, switchingFactor } = await measurePatiently(base, devices, simulate);
  const jointSwing = await measureJointSwing(base, devices.timeScale, simulate);
  const energy = {
    switchingFactor: Math.max(1, switchingFactor),
    jointSwing,
    nmosNanoampsPerLambda,
    pmosNanoampsPerLambda,
    contentionMicroampsPerLambda,
  };
  const process = { ...base, wire: { ...base.wire, ...rounded({ elmoreFactor }) }, ...rounded({ cells, energy }) };
  return cmosTechnology(checkedProcess(process, () => ({ file })));
}
