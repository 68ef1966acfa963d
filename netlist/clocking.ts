import { type Clock, type Netlist } from './netlist.js';

/** The clock of flip-flops. It rises as one cycle ends and the next begins. */
export const MAIN_CLOCK = { name: 'clk', rise: 0, fall: 0.5 } as const;

/** A stretch of the cycle in which no clock moves. */
export interface ClockStep {
  /** As a fraction of the cycle. */
  readonly start: number;
  /** In the order of the netlist's clocks. */
  readonly levels: readonly number[];
}

/** Splits the cycle at every clock edge. Inputs change in the first step, and outputs are sampled after the last. */
export function clockSteps({ clocks }: Netlist): ClockStep[] {
  const edges = clocks.flatMap(({ rise, fall }) => [rise, fall]).filter((edge) => edge < 1);
  const levelAt = ({ rise, fall }: Clock, time: number): number => Number(rise <= time && time < fall);
  return [...new Set([0, ...edges])]
    .sort((a, b) => a - b)
    .map((start) => ({ start, levels: clocks.map((clock) => levelAt(clock, start)) }));
}
