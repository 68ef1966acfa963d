import { quote } from '../../netlist/errors.js';
import type { SatContext } from '../sat/solver.js';
import { replay } from './counterexample.js';
import { MachineRun } from './machine-run.js';
import type { Machine, Side } from './machine.js';

const CYCLES = 48;

/** What a proof of the cycle's logic cannot see: a short run with real delays looks for it, and says what it finds. */
export function crossCheck(sat: SatContext, machine: Machine, sides: readonly Side[], seed: number): string[] {
  const rows = new MachineRun(sat, machine, seed).extended([], CYCLES);
  const found = replay(sides, rows);
  const warnings: string[] = [];
  if (rows.length < CYCLES) {
    warnings.push(
      `in one run no input could keep the assumptions in cycle ${rows.length}, and the proof says nothing from there on`,
    );
  }
  if (found) {
    const [{ output, first, second }] = found.differences;
    const seen = `in cycle ${found.vectors.length - 1} of a random run, the gates give ${first} on ${quote(output)}, not ${second}`;
    warnings.push(`the logic is right, but a glitch, a race or an x upsets it in simulation: ${seen}`);
  }
  return warnings;
}
