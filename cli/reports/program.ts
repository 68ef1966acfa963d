import type { GatesResult } from '../../core/gates/issue-queue.js';
import type { SettlingResult } from '../../core/gates/settling.js';
import type { CoreStatistics } from '../../core/pipeline/statistics.js';
import type { MachineTime, ProgramResult } from '../../core/run-result.js';
import { describeDesign } from '../../netlist/unit.js';
import { energyReport } from './energy.js';
import { violationReport } from './simulation.js';
import { counted, grouped, paragraphs, table } from './text.js';

const BAR_WIDTH = 40;

const CAUSES: Record<keyof CoreStatistics['breakdown'], string> = {
  useful: 'committing',
  execution: 'waiting for operands and units',
  dataCache: 'waiting for the data cache',
  l2Cache: 'waiting for the L2 cache',
  memory: 'waiting for memory',
  missRegisters: 'waiting for a miss register',
  misprediction: 'after mispredictions',
  instructionCache: 'after instruction misses',
  fetch: 'waiting for fetch',
  systemCall: 'in system calls',
};

const percent = (part: number, whole: number): string => `${(whole > 0 ? (100 * part) / whole : 0).toFixed(1)}%`;
const bar = (part: number, whole: number): string => '#'.repeat(Math.round((BAR_WIDTH * part) / Math.max(1, whole)));

function ending({ stoppedBy, exitCode, signal }: ProgramResult): string {
  if (stoppedBy === 'abort') return 'was interrupted';
  if (stoppedBy !== 'exit') return `stopped at the limit on ${stoppedBy}`;
  return signal ? `ended by ${signal}, with status ${exitCode}` : `exited with status ${exitCode}`;
}

function timeText({ period, exact, nanoseconds }: MachineTime): string {
  const [amount, unit] =
    nanoseconds < 1e3 ? [nanoseconds, 'ns'] : nanoseconds < 1e6 ? [nanoseconds / 1e3, 'µs'] : [nanoseconds / 1e6, 'ms'];
  const clock = `${period} ps a cycle, which is ${(1000 / period).toFixed(2)} GHz`;
  return `${exact ? '' : 'at most '}${amount.toFixed(3)} ${unit} at ${clock}`;
}

function coreReport(statistics: CoreStatistics, { config, time }: ProgramResult): string {
  const { cycles, instructions, branches, mispredictions, breakdown, occupancy, dispatchStalls, prefetches } =
    statistics;
  const perThousand = (count: number): string => ((1000 * count) / instructions).toFixed(2);
  const summary = [
    ['Cycles', grouped(cycles)],
    ['IPC', statistics.ipc.toFixed(3)],
    ...(time ? [['Time', timeText(time)]] : []),
    ['Mispredictions', `${grouped(mispredictions)}, or ${percent(mispredictions, branches)} of branches and jumps`],
    ['Wrong path', counted(statistics.wrongPathInstructions, 'instruction')],
    [
      'Prefetches',
      `${grouped(prefetches.issued)}, of which ${percent(prefetches.useful, prefetches.issued)} were used`,
    ],
  ];
  const causes = Object.entries(breakdown)
    .filter(([, count]) => count > 0)
    .map(([cause, count]) => [CAUSES[cause as keyof typeof CAUSES], percent(count, cycles), bar(count, cycles)]);
  const buffers = (
    [
      ['issue queue', 'issueQueue'],
      ['reorder buffer', 'reorderBuffer'],
      ['load-store queue', 'loadStoreQueue'],
    ] as const
  ).map(([name, key]) => [
    name,
    occupancy[key].toFixed(1),
    String(config[key].entries),
    percent(dispatchStalls[key], cycles),
  ]);
  const caches = (
    [
      ['instruction', statistics.instructionCache],
      ['data', statistics.dataCache],
      ['L2', statistics.l2Cache],
    ] as const
  ).map(([name, { accesses, misses }]) => [
    name,
    grouped(accesses),
    grouped(misses),
    percent(misses, accesses),
    perThousand(misses),
  ]);
  const registers = ['registers', '', '', percent(dispatchStalls.registers, cycles)];
  return paragraphs(
    table(summary),
    `Where the cycles went:\n${table(causes, [1])}`,
    table([['occupancy', 'mean', 'of', 'stops dispatch'], ...buffers, registers], [1, 2, 3]),
    table([['cache', 'accesses', 'misses', 'rate', 'in 1,000 instructions'], ...caches], [1, 2, 3, 4]),
  );
}

function settlingReport({ unit, criticalPath, exact, latest, mean, bins, ...others }: SettlingResult): string {
  const most = Math.max(...bins.map(({ cycles }) => cycles));
  const first = bins.findIndex(({ cycles }) => cycles > 0);
  const rows = [
    ['quiet', grouped(others.quietCycles)],
    ...(others.untimedCycles > 0 ? [['not timed', grouped(others.untimedCycles)]] : []),
    ...bins
      .slice(first)
      .map(({ from, to, cycles }) => [`${from} to ${to} ${unit}`, grouped(cycles), bar(cycles, most)]),
  ];
  return [
    'Cycles by how late the loop settled:',
    table(rows, [0, 1]),
    `The mean is ${mean.toFixed(1)} ${unit} and the latest ${latest}. The true critical path is ${exact ? '' : 'at most '}${criticalPath}.`,
  ].join('\n');
}

function gatesReport(gates: GatesResult, vectorFile?: string): string {
  const { design: name, parameters, checkedCycles, energy, settling, violations = [], violationCount = 0 } = gates;
  const flags = Object.entries(parameters).map(([key, value]) => ` -p ${key}=${value}`);
  return paragraphs(
    `${describeDesign({ name, parameters })}\nIts gates agreed with the core in all ${counted(checkedCycles, 'cycle')}.`,
    violationReport({ violations, violationCount }),
    energy && energyReport(energy),
    settling && settlingReport(settling),
    vectorFile && `To replay the vectors, give gatewright simulate the design and${flags.join('')} --vectors FILE`,
  );
}

export function programReport(result: ProgramResult, vectorFile?: string): string {
  const { program, instructions, skipped, seconds, breakdown, gates = [] } = result;
  const work = counted(instructions, 'instruction') + (skipped > 0 ? ` after ${grouped(skipped)} skipped` : '');
  return paragraphs(
    `${program} ${ending(result)}: ${work}, simulated in ${seconds.toFixed(2)} s`,
    breakdown && instructions > 0 && coreReport(result as CoreStatistics, result),
    ...gates.map((each) => gatesReport(each, vectorFile)),
  );
}
