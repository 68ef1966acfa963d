import type { Energy, EnergyResult } from '../../sim/energy.js';
import { table } from './text.js';

const MOST_BLOCKS_SHOWN = 40;

/** With enough decimals for four digits of `scale`. */
function figure(value: number, scale = value): string {
  const decimals = scale === 0 ? 0 : 3 - Math.floor(Math.log10(Math.abs(scale)));
  return value.toFixed(Math.min(6, Math.max(1, decimals)));
}

export function energyReport(energy: EnergyResult): string {
  const { blocks, inputs, clocks, cycleTime, power, peak, total } = energy;
  const kinds = (['switching', 'internal', 'contention', 'leakage', 'total'] as const).filter(
    (kind) => kind !== 'contention' || energy.contention > 0,
  );
  const row = (name: string, each: Energy): string[] => [
    name,
    ...kinds.map((kind) => figure(each[kind], energy[kind])),
  ];
  const shown = blocks.toSorted((a, b) => b.total - a.total).slice(0, MOST_BLOCKS_SHOWN);
  const others = blocks.length - shown.length;
  const rows = [
    ['block', ...kinds],
    ...shown.map((block) => row(block.name, block)),
    ...(others > 0 ? [[`and ${others} more, which --json gives`]] : []),
    row('all blocks', energy),
  ];
  return [
    'Energy from the supply, in fJ a cycle:',
    table(
      rows,
      kinds.map((_, column) => column + 1),
    ),
    `Driven from outside, and not in the total: inputs ${figure(inputs, total)} fJ, clocks ${figure(clocks, total)} fJ`,
    ...(peak ? [`Peak: ${figure(peak.total)} fJ in cycle ${peak.cycle}`] : []),
    power === undefined
      ? `Leakage is over the ${figure(cycleTime)} ps that a mean cycle takes to settle. Give --period for power`
      : `Mean power: ${figure(power)} µW, at ${figure(cycleTime)} ps a cycle`,
  ].join('\n');
}
