import { z } from 'zod';
import { InputError } from '../../errors.js';
import { type Locate, between, checkVersion, checked, readLocated, section } from '../../formats/checked-json.js';
import { type Process, UNCALIBRATED } from './process.js';

const FORMAT = 'gatewright-technology';
const VERSION = 1;

export const SPICE_NAME = /^[a-z_][\w.]*$/i;

const text = z.string({ error: 'must be text' }).max(2000, { error: 'may have at most 2000 characters' });
const modelName = text.regex(SPICE_NAME, { error: 'must be a letter and then letters, digits, dots or underscores' });
const length = between(0.01, 1000);
const factor = between(0, 100);
const listError = { error: 'must be a list with an entry for each height of series, from 1' };
const byHeight = z
  .array(section({ delay: between(-1e4, 1e5), slope: between(1e-3, 1e6) }), listError)
  .min(1, listError);

const PROCESS = section({
  name: text.regex(/^[^\p{Cc}]+$/u, { error: 'must be some text on one line' }),
  source: text.default(''),
  supply: section({ volts: between(0.05, 20), celsius: between(-273, 300) }),
  spice: section({ card: text, nmos: modelName, pmos: modelName }),
  geometry: section({
    micronsPerLambda: between(1e-4, 10),
    gateLength: length,
    diffusionLength: length,
    jointLength: length,
    transistorPitch: length,
    transistorSpacing: between(0, 1000),
    columnScale: factor,
    rowScale: factor,
  }),
  wire: section({
    ohmsPerMicron: between(0, 1e4),
    femtofaradsPerMicron: between(0, 100),
    elmoreFactor: between(0, 10),
  }),
  cells: section({
    gateLoadPerLambda: between(1e-6, 100),
    drainLoadPerLambda: between(0, 100),
    drainLoadPerTransistor: between(0, 1000),
    widthLoss: between(-100, 100),
    pullDown: byHeight,
    pullUp: byHeight,
    stack: byHeight,
  }),
  energy: section({
    switchingFactor: between(1, 100),
    jointSwing: between(0, 1),
    nmosNanoampsPerLambda: between(0, 1e6),
    pmosNanoampsPerLambda: between(0, 1e6),
    contentionMicroampsPerLambda: between(0, 1e6),
  }),
  calibration: section({
    gate: factor,
    domino: factor,
    wire: factor,
    bitLineSwing: factor,
    bitLineRead: between(0, 1e5),
    senseAmplifier: between(0, 1e5),
  }).default(UNCALIBRATED),
});

/** Refuses anything that is missing, unknown or out of range. */
export function checkedProcess(data: unknown, locate?: Locate): Process {
  return checked(PROCESS, data, locate);
}

export function readProcess(file: string): Process {
  const { members, locate } = readLocated(file);
  const { format, version, ...data } = members;
  if (format !== FORMAT)
    throw new InputError(`it is not a technology file, which has "format": "${FORMAT}"`, locate(['format']));
  checkVersion(version, VERSION, locate(['version']));
  return checkedProcess(data, locate);
}

export function formatProcess(process: Process): string {
  const json = JSON.stringify({ format: FORMAT, version: VERSION, ...process }, null, 2);
  return `${json.replace(/\{\s+("delay": \S+,)\s+("slope": \S+)\s+\}/g, '{ $1 $2 }')}\n`;
}
