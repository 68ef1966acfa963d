import { InputError, quote } from '../../errors.js';
import type { Process } from '../../technology/cmos/process.js';
import { GROUND, SUPPLY, type Transistor, isJoint } from '../../technology/cmos/stages.js';

export type Devices = Pick<Process, 'spice' | 'geometry' | 'supply'>;

const LINE_WIDTH = 116;

export const number = (value: number): string => String(Number(value.toPrecision(7)));
export const picoseconds = (value: number): string => `${number(value)}p`;
export const femtofarads = (value: number): string => `${number(value)}f`;

/** A user's text in a comment stays on its line. */
export const comment = (text: string): string => `* ${text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, '?')}`;

/** Words on as many lines as they need. */
export function continued(words: readonly string[]): string {
  const lines = [words[0]];
  for (const word of words.slice(1)) {
    if (lines[lines.length - 1].length + word.length < LINE_WIDTH) lines[lines.length - 1] += ` ${word}`;
    else lines.push(`+ ${word}`);
  }
  return lines.join('\n');
}

export function include(card: string): string {
  if (/["\p{Cc}]/u.test(card)) throw new InputError(`SPICE cannot include a file named ${quote(card)}`);
  return `.include "${card}"`;
}

/** ngspice takes the first word of a transistor's line that names a model for its model, even where a node is due. */
export function apartFromModels(node: string, { spice }: Pick<Devices, 'spice'>): string {
  return [spice.nmos, spice.pmos].some((model) => model.toLowerCase() === node) ? `${node}:node` : node;
}

export function transistorLine(name: string, transistor: Transistor, { spice, geometry }: Devices): string {
  const { kind, drain, gate, source } = transistor;
  const { micronsPerLambda, gateLength, diffusionLength, jointLength } = geometry;
  const width = transistor.width * micronsPerLambda;
  const diffusion = (end: string, node: string): string => {
    const [length, edges] = isJoint(node)
      ? [jointLength * micronsPerLambda, 1]
      : [diffusionLength * micronsPerLambda, 2];
    return `a${end}=${number(width * length)}p p${end}=${number(edges * width + 2 * length)}u`;
  };
  const size = `w=${number(width)}u l=${number(gateLength * micronsPerLambda)}u ${diffusion('d', drain)} ${diffusion('s', source)}`;
  const nodes = [drain, gate, source, kind === 'nmos' ? GROUND : SUPPLY].map((node) =>
    apartFromModels(node, { spice }),
  );
  return `m${name} ${nodes.join(' ')} ${spice[kind]} ${size}`;
}

/** The temperature and both rails. */
export function preamble({ supply }: Devices): string[] {
  return [`.temp ${number(supply.celsius)}`, `vsupply ${SUPPLY} 0 ${number(supply.volts)}`, `vground ${GROUND} 0 0`];
}
