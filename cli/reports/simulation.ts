import { formatLocation } from '../../netlist/errors.js';
import type { SimulationResult } from '../../sim/run-record.js';
import type { UnknownCause, UnknownExplanation, UnknownStep } from '../../sim/unknowns.js';
import { counted, table } from './text.js';

const MOST_VIOLATIONS_SHOWN = 20;

export function violationReport({
  violations,
  violationCount,
}: Pick<SimulationResult, 'violations' | 'violationCount'>): string | undefined {
  if (violationCount === 0) return undefined;
  const rows = violations
    .slice(0, MOST_VIOLATIONS_SHOWN)
    .map(({ time, kind, instance, dataPin, clockPin, limit, actual }) =>
      [time, kind, instance, dataPin ? `${dataPin}, ${clockPin}` : clockPin, limit, actual].map(String),
    );
  const title =
    counted(violationCount, 'timing violation') + (rows.length < violationCount ? `; the first ${rows.length}` : '');
  return `${title}:\n${table([['time (ps)', 'check', 'instance', 'pins', 'limit', 'actual'], ...rows], [0, 4, 5])}`;
}

const CAUSES: Record<UnknownCause, string> = {
  gate: 'passed it on',
  stored: 'stored it',
  'unknown-clock': 'had an unknown clock',
  uninitialised: 'was never initialised',
  input: 'is an input that was x or z',
  floating: 'floats: nothing drives it',
  fight: 'has drivers in a fight',
  loop: 'is in a loop that nothing has set',
  unsettled: 'has not settled since power-up',
};

function stepRows({ time, net, cell, location, cause, drivers = [], omitted }: UnknownStep): string[][] {
  const source = (place: UnknownStep['location']): string => (place ? formatLocation(place) : '');
  return [
    [String(time), net, cell ?? '', CAUSES[cause], source(location)],
    ...drivers.map((driver) => ['', '', driver.name, `drives ${driver.level}`, source(driver.location)]),
    ...(omitted ? [['', '...', '', `${counted(omitted, 'step')} left out`]] : []),
  ];
}

export function unknownReport(asked: string, explanation?: UnknownExplanation | null): string {
  if (!explanation) return `No cycle ended with ${asked} at x or z.`;
  const { signal, level, time, steps } = explanation;
  const rows = [['time (ps)', 'net', 'cell', 'why', 'source'], ...steps.flatMap(stepRows)];
  return `${signal} is ${level} at ${time} ps:\n${table(rows, [0])}`;
}
