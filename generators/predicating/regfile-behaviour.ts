import {
  type Bit,
  type Bus,
  type Conditions,
  type Signals,
  type State,
  all,
  and,
  any,
  atMostOne,
  choose,
  constant,
  equal,
  lookUp,
  named,
  not,
  or,
  register,
  reset,
  xor,
} from '../../rtl/index.js';
import { afterWrites } from '../ram/behaviour.js';
import type { Predicate } from './predicate-evaluator.js';
import {
  type PlainInputs,
  type PredicatedInputs,
  type RegfileParameters,
  isPredicated,
  storedEntries,
} from './regfile-ports.js';

/** A bit for each write port: does it write this entry? */
function writersOf({ wEn, wAddr }: PlainInputs, entry: number): Bus {
  return wEn.map((enabled, port) => and(enabled, equal(wAddr[port], entry)));
}

function read(address: Bus, words: readonly Bus[], { zeroRegister }: RegfileParameters): Bus {
  return lookUp(address, zeroRegister ? [constant(0, words[0].length), ...words] : words);
}

export function plainBehaviour(inputs: PlainInputs, size: RegfileParameters): Signals {
  const values = storedEntries(size).map((entry) => {
    const value = register(`value_${entry}`, size.bits);
    value.next(afterWrites(value, writersOf(inputs, entry), inputs.wData));
    return value;
  });
  return { rData: inputs.rAddr.map((address) => read(address, values, size)) };
}

function verdict(
  { care, want }: Predicate,
  inputs: PredicatedInputs,
  size: RegfileParameters,
): { holds: Bit; waits: Bit } {
  const allKnown = equal(and(care, inputs.ccrSet), care);
  const noneWrong = equal(and(care, inputs.ccrSet, xor(want, inputs.ccrVal)), 0);
  return {
    holds: and(allKnown, noneWrong),
    waits: size.evaluation === 'eager' ? and(not(allKnown), noneWrong) : not(allKnown),
  };
}

/** As one would explain it: each entry has a value and perhaps a shadow, and a commit copies the shadow over. */
export function predicatedBehaviour(inputs: PredicatedInputs, size: RegfileParameters): Signals {
  const entries = storedEntries(size).map((entry) => {
    const field = (name: string, width: number): ReturnType<typeof register> => register(`${name}_${entry}`, width);
    const [value, shadow] = [field('value', size.bits), field('shadow', size.bits)];
    const [care, want] = [field('care', size.conditions), field('want', size.conditions)];
    const [valid, faulty] = ['V', 'E'].map((flag) => register(`${flag}_${entry}`, 1, { reset: 0 }));
    const { holds, waits } = verdict({ care, want }, inputs, size);
    const commits = and(valid[0], holds).named(`commits_${entry}`);
    const pending = and(valid[0], waits).named(`pending_${entry}`);
    const current = named(`current_${entry}`, choose(commits, shadow, value));
    const latest = named(`latest_${entry}`, choose(pending, shadow, current));
    return {
      entry,
      value,
      shadow,
      care,
      want,
      valid,
      faulty,
      commits,
      pending,
      current,
      latest,
      poison: [and(pending, faulty[0])],
    };
  });
  const exc = any(entries.map(({ commits, faulty }) => and(commits, faulty[0])));
  const killed = or(exc, inputs.abort).named('killed');
  const shadowsLast = not(or(killed, inputs.exit)).named('shadowsLast');

  for (const { entry, value, shadow, care, want, valid, faulty, pending, current, poison } of entries) {
    const writers = named(`writers_${entry}`, writersOf(inputs, entry));
    const speculative = named(`speculative_${entry}`, and(writers, inputs.wSpec));
    value.next(choose(killed, value, afterWrites(current, and(writers, not(inputs.wSpec)), inputs.wData)));
    shadow.next(afterWrites(shadow, speculative, inputs.wData));
    care.next(afterWrites(care, speculative, inputs.wCare));
    want.next(afterWrites(want, speculative, inputs.wWant));
    valid.next(and(shadowsLast, or(pending, any(speculative))));
    faulty.next(and(shadowsLast, or(poison[0], any(and(speculative, inputs.wExc)))));
  }

  const readAt = (port: number, view: 'current' | 'latest' | 'poison'): Bus =>
    read(
      inputs.rAddr[port],
      entries.map((entry) => entry[view]),
      size,
    );
  return {
    rData: inputs.rSpec.map((speculative, port) =>
      choose(speculative, readAt(port, 'latest'), readAt(port, 'current')),
    ),
    rPoison: inputs.rSpec.map((speculative, port) => choose(speculative, readAt(port, 'poison'), 0)),
    exc,
  };
}

export function regfileAssumptions(inputs: PlainInputs, size: RegfileParameters, state: State): Conditions {
  const everywhere = (holds: (writers: Bus, entry: number) => Bit): Bit =>
    all(storedEntries(size).map((entry) => holds(writersOf(inputs, entry), entry)));
  if (!isPredicated(inputs)) return { 'at most one write an entry': everywhere(atMostOne) };

  const keepsPredicate = (writers: Bus, entry: number): Bit => {
    const [care, want] = [state(`care_${entry}`), state(`want_${entry}`)];
    const pending = and(state(`V_${entry}`)[0], verdict({ care, want }, inputs, size).waits);
    const changes = writers.map((_, port) =>
      not(equal([...inputs.wCare[port], ...inputs.wWant[port]], [...care, ...want])),
    );
    return not(and(pending, any(and(writers, inputs.wSpec, changes))));
  };
  return {
    'at most one sequential write an entry': everywhere((writers) => atMostOne(and(writers, not(inputs.wSpec)))),
    'at most one speculative write an entry': everywhere((writers) => atMostOne(and(writers, inputs.wSpec))),
    'a pending shadow is overwritten only under the same predicate': everywhere(keepsPredicate),
    // Clearing W would make whatever the other field holds the entry's value.
    'reset comes only at start-up': not(reset()),
  };
}

export function regfileInvariants(state: State, size: RegfileParameters): Conditions {
  const implied = (entry: number): [string, Bit] => [
    `E implies V in entry ${entry}`,
    or(not(state(`E_${entry}`)), state(`V_${entry}`))[0],
  ];
  return size.predicated ? Object.fromEntries(storedEntries(size).map(implied)) : {};
}

export function regfileCorrespondence(gates: State, behaviour: State, size: RegfileParameters): Conditions {
  const claims = (entry: number): [string, Bit][] => {
    const [[w], [v], field0, field1] = ['W', 'V', 'field0', 'field1'].map((name) => gates(`${name}_${entry}`));
    return [
      [
        `entry ${entry} keeps its value in the field that W does not name`,
        equal(behaviour(`value_${entry}`), choose(w, field0, field1)),
      ],
      [
        `entry ${entry} keeps its shadow in field W`,
        equal(choose(v, xor(behaviour(`shadow_${entry}`), choose(w, field1, field0)), 0), 0),
      ],
    ];
  };
  return size.predicated ? Object.fromEntries(storedEntries(size).flatMap(claims)) : {};
}
