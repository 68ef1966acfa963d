// Which of a Liberty cell's power groups apply to a transition, and which leakage to a state.
import { operand } from '../cells.js';
import { groupBy, range } from '../collections.js';
import { type Expression, evaluate } from '../expression.js';
import type { Formula } from '../formats/liberty/formula.js';
import type { InternalPower } from '../formats/liberty/power.js';
import type { LibertyCell } from '../formats/liberty/read.js';
import type { Edge } from '../formats/liberty/timing.js';
import { ONE, ZERO } from '../logic.js';
import { substitute } from '../truth-table.js';

/** `condition` is over the pins of the rules. */
type Conditional<Group> = Group & { readonly condition?: Expression };
type PowerGroup = Conditional<InternalPower>;

/** Alternatives, for each supply. The supplies add up. */
type Choices<Group = PowerGroup> = readonly (readonly Group[])[];

export interface Share {
  readonly group: PowerGroup;
  readonly weight: number;
}

export interface OutputRules {
  /** Its function, where that is one of the inputs alone. */
  readonly formula?: Expression;
  /** The pin that stores the opposite bit, as Q does for QN. */
  readonly complement?: number;
  /** The inputs whose rise, and whose fall, can move it. */
  readonly movers: Readonly<Record<Edge, ReadonlySet<number>>>;
  /** By input: the groups that relate to it. */
  readonly byCause: readonly Choices[];
}

export interface PowerRules {
  readonly volts: number;
  /** Inputs, outputs, then the nets inside. */
  readonly pins: readonly string[];
  readonly inputCount: number;
  readonly outputs: readonly OutputRules[];
  /** By pin: the groups that name no related pin. */
  readonly unrelated: readonly Choices[];
  /** By pin: all its groups, for an input, and for an output whose cause was not seen. */
  readonly all: readonly Choices[];
  /** By pin: the outputs whose loads its tables are read at. */
  readonly loadPins: readonly (readonly number[])[];
  readonly leakages: Choices<Conditional<{ readonly leakage: number }>>;
  readonly usualLeakage: number;
}

function bySupply<Group extends { readonly supply?: string }>(groups: readonly Group[]): Choices<Group> {
  return [...groupBy(groups, ({ supply }) => supply).values()];
}

export function powerRulesOf(cell: LibertyCell, volts: number): PowerRules {
  const [{ inputs, outputs, internals = [] }, power, { arcs }] = [cell.part(), cell.power(), cell.timing()];
  const known = [...inputs, ...[...outputs, ...internals].map(({ pin }) => pin)];
  // A name that is no net, such as a stored bit that only an output shows, is a pin that stays x.
  const named = [...power.internal, ...power.leakageByState].flatMap(({ when }) => when?.names ?? []);
  const pins = [...new Set([...known, ...named])];
  const over = (names: readonly string[], expression: Expression): Expression =>
    substitute(expression, (index) => operand(pins.indexOf(names[index])));
  const conditional = <Group extends { readonly when?: Formula }>(group: Group): Conditional<Group> => ({
    ...group,
    condition: group.when && over(group.when.names, group.when.expression),
  });
  const groups = power.internal.map(conditional);
  const groupsOf = pins.map((name) => groups.filter(({ pin }) => pin === name));
  const isOutput = (pin: number): boolean => pin >= inputs.length && pin < inputs.length + outputs.length;
  const outputPins = range(outputs.length).map((output) => inputs.length + output);

  const outputRules = outputs.map(({ pin, type }, output): OutputRules => {
    const isPlain = type.role === 'gate' && type.pins.every((name) => inputs.includes(name));
    const own = groupsOf[inputs.length + output];
    const byCause = inputs.map((input) => bySupply(own.filter(({ relatedPins }) => relatedPins.includes(input))));
    const moving = (edge: Edge): Set<number> =>
      new Set(
        range(inputs.length).filter((input) => {
          const edges = arcs.filter(({ from, to }) => from === inputs[input] && to === pin).map((arc) => arc.fromEdge);
          return isPlain || edges.includes(edge) || (edges.length === 0 && byCause[input].length > 0);
        }),
      );
    const formula = isPlain ? over(type.pins, type.function) : undefined;
    const twin = outputs.findIndex(
      (other) => other.type.storesInverse === !type.storesInverse && String(other.type.pins) === String(type.pins),
    );
    const complement = twin < 0 || type.storesInverse === undefined ? undefined : inputs.length + twin;
    return { formula, complement, movers: { rise: moving('rise'), fall: moving('fall') }, byCause };
  });
  return {
    volts,
    pins,
    inputCount: inputs.length,
    outputs: outputRules,
    unrelated: groupsOf.map((own) => bySupply(own.filter(({ relatedPins }) => relatedPins.length === 0))),
    all: groupsOf.map(bySupply),
    loadPins: pins.map((_, pin) => {
      const others = outputPins.filter((each) => each !== pin);
      return isOutput(pin) ? [pin, others[0]] : [others[0], others[0]];
    }),
    leakages: bySupply(power.leakageByState.map(conditional)),
    usualLeakage: power.leakage,
  };
}

/** The groups whose `when` holds; failing that, those with none; failing that, those whose `when` may hold. */
function applying<Group extends { readonly condition?: Expression }>(
  groups: readonly Group[],
  levels: Uint8Array,
): Group[] {
  const holding = groups.filter(({ condition }) => condition && evaluate(condition, levels) === ONE);
  if (holding.length > 0) return holding;
  const plain = groups.filter(({ condition }) => !condition);
  return plain.length > 0
    ? plain
    : groups.filter(({ condition }) => evaluate(condition as Expression, levels) !== ZERO);
}

/** Groups that apply together are averaged. An output that moves in a state with no group takes the mean of them all. */
export function sharesIn(choices: Choices, levels: Uint8Array, edge: Edge, isOutput: boolean): Share[] {
  return choices.flatMap((groups) => {
    const tabled = groups.filter((group) => group[edge]);
    const found = applying(tabled, levels);
    const chosen = found.length === 0 && isOutput ? tabled : found;
    return chosen.map((group) => ({ group, weight: 1 / chosen.length }));
  });
}

/** In nW. A state that no group covers takes the cell's own figure. */
export function leakageIn({ leakages, usualLeakage }: PowerRules, levels: Uint8Array): number {
  let [sum, isCovered] = [0, false];
  for (const groups of leakages) {
    const found = applying(groups, levels);
    for (const { leakage } of found) sum += leakage / found.length;
    isCovered ||= found.length > 0;
  }
  return isCovered ? sum : usualLeakage;
}
