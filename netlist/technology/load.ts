import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import type { Technology } from '../delays.js';
import { InputError, quote, unknownName } from '../errors.js';
import { PROCESS_32NM, TECHNOLOGY_NAMES, type DelayChoice, technologyOf } from './built-in.js';
import { formatProcess, readProcess } from './cmos/process-file.js';
import { type Process, WIRES_16NM } from './cmos/process.js';
import { cmosTechnology } from './cmos/technology.js';

export interface TechnologyOptions {
  /** Replaces the technology's resistance and capacitance of wire with built-in ones. */
  readonly wires?: '32nm' | '16nm';
}

const { ohmsPerMicron, femtofaradsPerMicron } = PROCESS_32NM.wire;
const WIRES = new Map([
  ['32nm', { ohmsPerMicron, femtofaradsPerMicron }],
  ['16nm', WIRES_16NM],
]);

export function transistorProcess(technology: Technology): Process {
  const { name, process } = technology;
  if (!process) throw new InputError(`${quote(name)} is no technology of transistors and wires`);
  return process;
}

/** A built-in technology by name, or one from a file. Every `delays` option takes the result. */
export function loadTechnology(nameOrFile: string, { wires }: TechnologyOptions = {}): Technology {
  const isFile =
    !TECHNOLOGY_NAMES.includes(nameOrFile.toLowerCase()) && (extname(nameOrFile) !== '' || existsSync(nameOrFile));
  const technology = isFile ? cmosTechnology(readProcess(nameOrFile)) : technologyOf(nameOrFile);
  if (wires === undefined) return technology;
  if (!WIRES.has(wires)) throw new InputError(unknownName('kind of wires', wires, [...WIRES.keys()]));
  const process = transistorProcess(technology);
  return cmosTechnology({
    ...process,
    name: `${process.name} (${wires} wires)`,
    wire: { ...process.wire, ...WIRES.get(wires) },
  });
}

/** The text of a technology file. */
export function formatTechnology(technology: DelayChoice): string {
  return formatProcess(transistorProcess(technologyOf(technology)));
}
