import { range } from '../../netlist/collections.js';
import { InputError, quote } from '../../netlist/errors.js';
import { type Levels, levelsToBigInt, parseLevels } from '../../netlist/logic.js';
import type { Netlist } from '../../netlist/netlist.js';
import { type Design, type ModelStep, designOf } from '../../netlist/unit.js';
import { ClockedRun } from '../../sim/clocked-run.js';
import { splitRow } from '../../sim/rows.js';
import { contradictoryAssumptions } from '../sat/patterns.js';
import type { SatContext } from '../sat/solver.js';
import { type Counterexample, differencesBetween, vectorsOf } from './counterexample.js';
import { MachineRun, laneOf } from './machine-run.js';
import { buildMachine, gatesSide } from './machine.js';

const MOST_EXHAUSTIVE_BITS = 16;
const SAMPLED_RUNS = 500;
const MOST_CYCLES_IN_A_RUN = 40;

export interface ModelCheck {
  readonly isExhaustive: boolean;
  /** How many cycles were compared. */
  readonly cycles: number;
  readonly counterexample?: Counterexample;
}

/** Calls a plain model with a row of inputs, and gives its outputs as a row. */
export function callModel(step: ModelStep, { inputs, outputs }: Netlist, row: Levels): Levels {
  const values = step(splitRow(inputs, row, (levels) => levelsToBigInt(levels) as bigint));
  const stranger = Object.keys(values ?? {}).find((key) => !outputs.some(({ name }) => name === key));
  if (stranger !== undefined)
    throw new InputError(`the model gives ${quote(stranger)}, which is no output of the gates`);
  return Uint8Array.from(
    outputs.flatMap(({ name, width }) => {
      if (values?.[name] === undefined) throw new InputError(`the model gave no value for output ${quote(name)}`);
      try {
        return [...parseLevels(values[name], width, name)];
      } catch (error) {
        throw new InputError(`the model's ${(error as Error).message}`);
      }
    }),
  );
}

/** Compares gates with a plain TypeScript model: on every input if they are few, else on samples that shrink. */
export async function checkModel(
  sat: SatContext,
  design: Design,
  start: () => ModelStep,
  seed: number,
): Promise<ModelCheck> {
  const { gates } = design;
  const machine = buildMachine([gatesSide(design)]);
  const run = new MachineRun(sat, machine, seed);
  // The graph has two values. Where a wire may float or be fought over, the event engine gives the outputs.
  const canBeUnknown =
    machine.aig.inputs.length > machine.inputs.length + machine.registers.length + Number(Boolean(gates.reset));
  const newEngine = (): ClockedRun => new ClockedRun(designOf(gates), { delays: 'zero' });
  const stateless = canBeUnknown && newEngine();
  let cycles = 0;

  /** The rows up to the first difference, as mended to keep the assumptions. */
  const firstDifference = (rows: readonly Levels[], mend: boolean): Levels[] | undefined => {
    const step = start();
    const applied: Levels[] = [];
    const engine = (machine.registers.length === 0 && stateless) || (canBeUnknown ? newEngine() : undefined);
    run.restart();
    for (const row of rows) {
      sat.checkTime();
      const words = Int32Array.from([...row, 0]);
      if (!(run.step(words, Number(mend)) & 1)) return undefined;
      applied.push(laneOf(words, 0));
      cycles++;
      const expected = callModel(step, gates, applied[applied.length - 1]);
      if ((engine?.cycle(applied[applied.length - 1]) ?? run.outputs()).some((level, bit) => level !== expected[bit]))
        return applied;
    }
    return undefined;
  };

  const bits = machine.inputs.length;
  const isExhaustive = machine.registers.length === 0 && bits <= MOST_EXHAUSTIVE_BITS;
  let found: Levels[] | undefined;
  for (const value of isExhaustive ? range(2 ** bits) : [])
    found ??= firstDifference([parseLevels(value, bits, '')], false);
  // Sequences are sampled even so, since the model may keep state where the gates keep none.
  found ??= await sample(gates, seed, (rows) => firstDifference(rows, true));
  if (cycles === 0) throw contradictoryAssumptions();
  return { isExhaustive, cycles, counterexample: found && replayAgainstModel(gates, start(), found) };
}

async function sample(
  gates: Netlist,
  seed: number,
  differ: (rows: Levels[]) => Levels[] | undefined,
): Promise<Levels[] | undefined> {
  const fc = await import('fast-check');
  const values = gates.inputs.map(({ width }) =>
    fc.bigInt(0n, (1n << BigInt(width)) - 1n).map((value) => [...parseLevels(value, width, '')]),
  );
  const row = fc.tuple(...values).map((ports) => Uint8Array.from(ports.flat()));
  const runs = fc.array(row, { minLength: 1, maxLength: MOST_CYCLES_IN_A_RUN, size: 'max' });
  // A model that throws, or a deadline, is no counterexample, and shrinking it would only repeat it.
  let thrown: [unknown] | undefined;
  const agrees = (rows: Levels[]): boolean => {
    try {
      return thrown !== undefined || differ(rows) === undefined;
    } catch (error) {
      return Boolean((thrown = [error]));
    }
  };
  const { counterexample } = fc.check(fc.property(runs, agrees), { seed, numRuns: SAMPLED_RUNS });
  if (thrown) throw thrown[0];
  return counterexample ? differ(counterexample[0]) : undefined;
}

function replayAgainstModel(gates: Netlist, step: ModelStep, rows: readonly Levels[]): Counterexample {
  const run = new ClockedRun(designOf(gates), { delays: 'zero' });
  const differences = rows.map((row) => differencesBetween(gates.outputs, run.cycle(row), callModel(step, gates, row)));
  return { vectors: vectorsOf(gates, rows), differences: differences[rows.length - 1] };
}
