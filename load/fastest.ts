import { inUnits } from '../analysis/timing/ledger.js';
import { groupBy } from '../netlist/collections.js';
import { InputError, listed } from '../netlist/errors.js';
import type { ParameterValues } from '../netlist/parameters.js';
import { type Design, type SearchSpace, type Unit, describeSettings } from '../netlist/unit.js';
import { type ChoiceOptions, Race, type Trial } from './race.js';

const MOST_CANDIDATES = 1024;

function combinations({ candidates }: SearchSpace): ParameterValues[] {
  const count = Object.values(candidates).reduce((product, { values }) => product * values.length, 1);
  if (count > MOST_CANDIDATES) {
    const names = listed(Object.keys(candidates));
    throw new InputError(`auto tries at most ${MOST_CANDIDATES} circuits, and there are ${count} for ${names}`);
  }
  return Object.entries(candidates).reduce<ParameterValues[]>(
    (partial, [name, { values }]) => partial.flatMap((others) => values.map((value) => ({ ...others, [name]: value }))),
    [{}],
  );
}

/** The untried candidate nearest the middle of a gap beside a close one, taking the gaps of the fastest first. */
function nextToFillIn(space: SearchSpace, race: Race, bound: 'lower' | 'upper'): ParameterValues | undefined {
  if (race.leader?.trial.upper === 0 || race.trials.length >= MOST_CANDIDATES) return undefined;
  const gaps = Object.keys(space.candidates)
    .filter((name) => space.candidates[name].fillIn)
    .flatMap((name) => {
      const lines = groupBy(race.trials, ({ chosen }) => JSON.stringify({ ...chosen, [name]: 0 }));
      return [...lines.values()].flatMap((line) => {
        line.sort((a, b) => Number(a.chosen[name]) - Number(b.chosen[name]));
        return line.slice(1).map((high, before) => ({ name, low: line[before], high }));
      });
    })
    .filter(({ low, high }) => race.isClose(low[bound]) || race.isClose(high[bound]))
    .sort((a, b) => Math.min(a.low.upper, a.high.upper) - Math.min(b.low.upper, b.high.upper));
  for (const { name, low, high } of gaps) {
    const [from, to] = [Number(low.chosen[name]), Number(high.chosen[name])];
    const middle = Math.floor((from + to) / 2);
    for (let away = 0; middle + away < to && away < MOST_CANDIDATES; away++) {
      const inside = [middle - away, middle + away].filter((value) => value > from);
      const allowed = inside.map((value) => ({ ...low.chosen, [name]: value })).find((each) => !space.objection(each));
      if (allowed) return allowed;
    }
  }
  return undefined;
}

/** A short search may leave a lower bound far too low, so until the race is settled only upper bounds call for more. */
async function nextCandidate(space: SearchSpace, race: Race): Promise<ParameterValues | undefined> {
  const next = nextToFillIn(space, race, 'upper');
  if (next) return next;
  await race.settle();
  return nextToFillIn(space, race, race.hasTimeLeft ? 'lower' : 'upper');
}

function doubtOf(rivals: readonly Trial[], upper: number): string {
  const gain = 100 * (1 - Math.min(...rivals.map(({ lower }) => lower)) / upper);
  const names = listed(
    rivals.map(({ chosen }) => describeSettings(chosen)),
    4,
  );
  return `time ran out for auto, and these may yet be faster, by at most ${Math.ceil(10 * gain) / 10}%: ${names}`;
}

/** The unit with each `auto` set so that its headline group has the least true delay. */
export async function fastestDesign(
  unit: Unit,
  given: ParameterValues,
  space: SearchSpace,
  options: ChoiceOptions,
): Promise<Design> {
  const all = combinations(space);
  const race = new Race((chosen) => unit.elaborate({ ...given, ...chosen }), options);
  for (const chosen of all) if (!space.objection(chosen)) await race.enter(chosen);
  for (let next; (next = await nextCandidate(space, race));) await race.enter(next);
  if (!race.leader) throw space.objection(all[0]);

  const {
    trial: winner,
    view: { design, group },
    technology,
  } = race.leader;
  const { chosen, lower, upper } = winner;
  const delay = `${lower < upper ? 'at most ' : ''}${inUnits(upper)} ${technology.unit}`;
  const rivals = race.rivals.toSorted((a, b) => a.upper - b.upper);
  const isTied = race.trials.some((trial) => trial !== winner && trial.upper === upper);
  const grounds = rivals.length > 0 ? 'the least bound' : isTied ? 'the simplest among the fastest' : 'the fastest';
  // A copy would build the behaviour, which a design puts off until it is read.
  return Object.assign(design, {
    notes: [
      `auto chose ${describeSettings(chosen)} for ${unit.name}, ${grounds} of ${race.trials.length} tried: ` +
        `group ${group} takes ${delay} under ${technology.name} delays`,
    ],
    warnings: rivals.length > 0 ? [doubtOf(rivals, upper)] : [],
  });
}
