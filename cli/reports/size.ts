import type { Netlist } from '../../netlist/netlist.js';
import { type Size, analyseArea } from '../../netlist/passes/area.js';
import { census } from '../../netlist/passes/census.js';
import { type DelayChoice, technologyOf } from '../../netlist/technology/built-in.js';
import { type Design, describeDesign } from '../../netlist/unit.js';
import type { Outcome } from '../outcome.js';
import { counted, paragraphs, table } from './text.js';

const figure = (value: number, digits = 0): string =>
  value.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits });

/** The cells of what is written, by block; and where a technology gives the gates transistors, those too. */
export function sizeReport(design: Design, written: Netlist, choice?: DelayChoice): Outcome {
  const counts = census(written);
  const estimates = { ...design.estimates };
  const delays = technologyOf(choice ?? design.defaultDelays);
  const area = delays.process && written === design.gates ? analyseArea(written, { delays }) : undefined;
  const blocks = counts.blocks.map((block, index) => ({ ...block, ...area?.blocks[index] }));

  const columns = (
    name: string,
    { cells, transistors, repeaters = 0, area = 0 }: { cells: number } & Partial<Size>,
  ): string[] =>
    transistors === undefined
      ? [name, figure(cells)]
      : [name, figure(cells), figure(transistors), figure(repeaters), figure(area, 2)];
  const rows = [
    ['block', 'cells', ...(area ? ['transistors', 'repeaters', 'area, um^2'] : [])],
    ...(blocks.length > 1 ? blocks.map((block) => columns(block.name, block)) : []),
    columns('total', { ...counts, ...area }),
  ];
  const { width = 0, height = 0 } = area?.footprint ?? {};
  const others = [
    ...(width + height > 0 ? [['Placed over', `${figure(width, 1)} by ${figure(height, 1)} um`]] : []),
    ...Object.entries(estimates).map(([name, value]) => [name, value.toLocaleString('en')]),
  ];
  const heading = `${describeDesign(design)}: ${counted(counts.cells, 'cell')}, ${counted(counts.storageBits, 'stored bit')}`;
  return {
    json: { ...counts, ...area, blocks, estimates },
    text: paragraphs(area || blocks.length > 1 ? `${heading}\n${table(rows, [1, 2, 3, 4])}` : heading, table(others)),
  };
}
