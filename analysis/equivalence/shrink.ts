import { range } from '../../netlist/collections.js';
import type { Levels } from '../../netlist/logic.js';
import { type Netlist, settablePorts } from '../../netlist/netlist.js';
import { offsetsOf } from '../../sim/rows.js';
import { ALL_LANES, LANES } from '../sat/patterns.js';
import type { SatContext } from '../sat/solver.js';
import { MachineRun } from './machine-run.js';
import type { Machine } from './machine.js';

/** In nodes simulated. */
const SHRINKING_EFFORT = 4e8;

/** A simpler run, or undefined where this edit would change nothing. */
type Edit = (rows: readonly Levels[]) => Levels[] | undefined;

/** Tries up to 32 runs at once. For each, the part up to its first difference, if it has one and keeps the assumptions. */
function differingParts(run: MachineRun, candidates: readonly (readonly Levels[])[]): (Levels[] | undefined)[] {
  const parts = candidates.map((): Levels[] | undefined => undefined);
  const longest = Math.max(...candidates.map((rows) => rows.length));
  run.restart();
  for (let cycle = 0, open = ALL_LANES; cycle < longest && open !== 0; cycle++) {
    const words = new Int32Array(candidates[0][0].length);
    candidates.forEach((rows, lane) => rows[cycle]?.forEach((level, bit) => (words[bit] |= level << lane)));
    open &= run.step(words, 0);
    const differing = run.differingLanes() & open;
    candidates.forEach(
      (rows, lane) => (differing >> lane) & 1 && cycle < rows.length && (parts[lane] = rows.slice(0, cycle + 1)),
    );
    open &= ~differing;
  }
  return parts;
}

/** Drops cycles and clears inputs for as long as the designs still differ and the assumptions still hold. */
export function shrink(sat: SatContext, machine: Machine, netlist: Netlist, found: readonly Levels[]): Levels[] {
  const run = new MachineRun(sat, machine, 0);
  let best = [...found];
  const applyAll = (edits: Edit[]): void => {
    while (edits.length > 0 && run.effort < SHRINKING_EFFORT) {
      const batch: { edit: Edit; rows: Levels[] }[] = [];
      while (batch.length < LANES && edits.length > 0) {
        const edit = edits.pop() as Edit;
        const rows = edit(best);
        if (rows) batch.push({ edit, rows });
      }
      const parts =
        batch.length > 0
          ? differingParts(
              run,
              batch.map(({ rows }) => rows),
            )
          : [];
      const [first, ...others] = range(batch.length).filter((lane) => parts[lane]);
      if (first === undefined) continue;
      // Edits that work alone mostly work together; if not, they wait their turn.
      const together = others.reduce((rows, lane) => batch[lane].edit(rows) ?? rows, batch[first].rows);
      const [combined] = others.length > 0 ? differingParts(run, [together]) : [];
      best = combined ?? (parts[first] as Levels[]);
      if (!combined) edits.push(...others.map((lane) => batch[lane].edit).reverse());
    }
  };

  const drop =
    (first: number, span: number): Edit =>
    (rows) =>
      first + span < rows.length ? rows.toSpliced(first, span) : undefined;
  const dropCycles = (): void => {
    for (let span = Math.ceil(best.length / 2); span >= 1; span >>= 1) {
      applyAll(range(Math.floor(best.length / span)).map((index) => drop(index * span, span)));
    }
  };
  const clear =
    (from: number, to: number, only?: number): Edit =>
    (rows) => {
      const isTouched = (row: Levels, cycle: number): boolean =>
        (only ?? cycle) === cycle && row.subarray(from, to).includes(1);
      return rows.some(isTouched)
        ? rows.map((row, cycle) => (isTouched(row, cycle) ? row.slice().fill(0, from, to) : row))
        : undefined;
    };

  const spans = [...offsetsOf(settablePorts(netlist)).values()].map(({ port, offset }) => [
    offset,
    offset + port.width,
  ]);
  dropCycles();
  applyAll(spans.map(([from, to]) => clear(from, to)));
  dropCycles();
  applyAll(range(best.length).flatMap((cycle) => spans.map(([from, to]) => clear(from, to, cycle))));
  dropCycles();
  applyAll(
    best.flatMap((row, cycle) => range(row.length).flatMap((bit) => (row[bit] ? [clear(bit, bit + 1, cycle)] : []))),
  );
  return best;
}
