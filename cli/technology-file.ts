import type { Technology } from '../netlist/delays.js';
import { type Process, calibratedConstants } from '../netlist/technology/cmos/process.js';
import type { Outcome } from './outcome.js';
import { checkDistinct, outputFile } from './output-paths.js';
import { paragraphs, table } from './reports/text.js';
import { uninterrupted } from './signals.js';

/** Writes a technology that came from `source`, and says what it is like. */
export async function saveTechnology(technology: Technology, source: string, output?: string): Promise<Outcome> {
  const { formatTechnology } = await import('../netlist/technology/load.js');
  const { fanOutOfFour } = await import('../netlist/technology/cmos/cell-model.js');
  const { writeText } = await import('../netlist/output-file.js');
  const text = formatTechnology(technology);
  const process = technology.process as Process;
  const { name, supply, geometry, wire, calibration } = process;
  const file = outputFile(
    output,
    `${name.replace(/[^\p{L}\p{N}_-]+/gu, '-').replace(/^-|-$/g, '') || 'technology'}.json`,
  );
  checkDistinct([source], [file]);
  await uninterrupted(() => writeText(file, text));

  const inverter = Number(fanOutOfFour(process).toFixed(2));
  const factors = calibratedConstants(calibration);
  const rows = [
    ['Supply', `${supply.volts} V at ${supply.celsius} C`],
    ['Lambda', `${Number((1000 * geometry.micronsPerLambda).toFixed(3))} nm`],
    ['Wire', `${wire.ohmsPerMicron} ohm and ${wire.femtofaradsPerMicron} fF for each um`],
    ['FO4 delay', `${inverter} ps, with no calibration`],
    ['Calibration', factors.map((each) => each.join('=')).join(' ') || 'none'],
  ];
  return {
    json: { name, file, fanOutOfFour: inverter, technology: JSON.parse(text) as object },
    text: paragraphs(`${name}\n${table(rows)}`, `Wrote ${file}`),
  };
}
