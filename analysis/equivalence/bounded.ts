import type { Levels } from '../../netlist/logic.js';
import { contradictoryAssumptions } from '../sat/patterns.js';
import type { SatContext } from '../sat/solver.js';
import type { Machine } from './machine.js';
import { type Frame, Unrolling } from './unrolling.js';

/** Inputs, a row a cycle, that make the outputs differ within that many cycles from the start; or none exist. */
export function differenceWithin(sat: SatContext, machine: Machine, cycles: number): Levels[] | undefined {
  const unrolling = new Unrolling(machine);
  const frames: Frame[] = [];
  while (frames.length < cycles) {
    sat.checkTime();
    frames.push(unrolling.addFrame(frames.at(-1)?.next ?? unrolling.startState()));
  }
  const required = frames.flatMap(({ outputs }) => outputs.filter(([a, b]) => a !== b));
  return unrolling.sweeping(sat, { roots: required.flat(), required }, (sweeper) => {
    if (sweeper.isVacuous) throw contradictoryAssumptions();
    sweeper.decide(required);
    const { witness } = sweeper;
    return witness && frames.map(({ row }) => Uint8Array.from(row, witness));
  });
}
