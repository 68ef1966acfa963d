import {
  type Bit,
  type Bus,
  type Signals,
  and,
  andOr,
  any,
  at,
  block,
  connect,
  driver,
  flipFlop,
  named,
  nand,
  nor,
  not,
  or,
  pathGroup,
  wire,
  xor,
} from '../../rtl/index.js';
import { type ConditionCodes, type Evaluation, evaluatePredicate } from './predicate-evaluator.js';
import {
  type ArrayRow,
  addressDecoder,
  arrayPlan,
  dataArray,
  latchedRead,
  readWordLine,
  writeWordLine,
} from './regfile-array.js';
import { type PlainInputs, type PredicatedInputs, type RegfileParameters, storedEntries } from './regfile-ports.js';

export function plainGates(inputs: PlainInputs, size: RegfileParameters): Signals {
  const plan = arrayPlan(size);
  const reads = inputs.rAddr.map((address, port) => addressDecoder(`read${port}`, address));
  const writes = inputs.wAddr.map((address, port) => addressDecoder(`write${port}`, address, inputs.wEn[port]));
  const rows = storedEntries(size).map((entry, row) =>
    at({ y: row * plan.rowHeight }, (): ArrayRow => {
      const [reading, writing] = [reads, writes].map((decoders) => decoders.map((isEntry) => isEntry(entry)));
      return block('select', () => ({
        name: `value_${entry}`,
        readLines: named(
          `readLine_${entry}`,
          reading.map((hit) => readWordLine(not(hit))),
        ),
        writeLines: named(
          `writeLine_${entry}`,
          writing.map((hit) => writeWordLine(hit)),
        ),
      }));
    }),
  );
  const rData = dataArray(rows, inputs.wData, plan);
  pathGroup('read', { from: inputs.rAddr, to: rData });
  return { rData };
}

/** The lines that run past every entry's control logic. */
interface SharedLines {
  readonly codes: ConditionCodes;
  readonly wSpec: Bus;
  readonly wExc: Bus;
  readonly wCare: readonly Bus[];
  readonly wWant: readonly Bus[];
  /** No commit is blocked in this cycle. */
  readonly live: Bit;
  /** Speculative values outlive this cycle. */
  readonly lasting: Bit;
}

/** An entry's flags after this cycle's evaluation, which is what its reads and writes see. */
interface Flags {
  /** Which field is the shadow. */
  readonly shadowField: Bit;
  readonly pending: Bit;
  readonly poisoned: Bit;
  /** It is committing a deferred fault. */
  readonly faults: Bit;
}

/** The predicate, its evaluator and the flags W, V and E. A commit flips W; no data moves. */
function entryControl(entry: number, writing: Bus, lines: SharedLines, evaluation: Evaluation): Flags {
  const [w, v, e] = ['W', 'V', 'E'].map((flag) => wire().named(`${flag}_${entry}`));
  const speculating = and(writing, lines.wSpec);
  const takesShadow = any(speculating).named('takesShadow');
  const fromWriter = (offers: Bus): Bit => andOr(speculating.map((bit, port) => [bit, offers[port]]));
  const stored = (name: string, offers: readonly Bus[]): Bus => {
    const offered = offers[0].map((_, condition) => fromWriter(offers.map((offer) => offer[condition])));
    return named(`${name}_${entry}`, flipFlop(offered, { enable: takesShadow }));
  };
  const predicate = { care: stored('care', lines.wCare), want: stored('want', lines.wWant) };
  const { holds, fails } = block('evaluator', () => evaluatePredicate(predicate, lines.codes, evaluation));

  const commits = and(v, holds).named('commits');
  const shadowField = driver(xor(w, commits)).named('shadowField');
  const pending = driver(nor(not(v), holds, fails)).named('pending');
  const poisoned = driver(and(e, pending)).named('poisoned');
  connect(w, flipFlop(shadowField, { enable: lines.live, reset: 0 }));
  connect(v, flipFlop(and(or(pending, takesShadow), lines.lasting), { reset: 0 }));
  connect(e, flipFlop(and(or(poisoned, fromWriter(lines.wExc)), lines.lasting), { reset: 0 }));
  return { shadowField, pending, poisoned, faults: and(commits, e) };
}

/** After each port's decoder, the location selector raises one of the entry's two word lines. */
function locationSelectors(
  entry: number,
  flags: Flags,
  reading: Bus,
  writing: Bus,
  rSpec: Bus,
  lines: SharedLines,
): ArrayRow[] {
  const wantsField0 = (shadow: Bit): Bit => xor(shadow, flags.shadowField);
  const missed = not(reading);
  const readsField0 = rSpec.map((speculative) => wantsField0(and(speculative, flags.pending)));
  const writesField0 = lines.wSpec.map(wantsField0);
  return [0, 1].map((field) => {
    const readsOther = field === 0 ? not(readsField0) : readsField0;
    const writesThis = field === 0 ? writesField0 : not(writesField0);
    return {
      name: `field${field}_${entry}`,
      readLines: named(
        `readLine${field}_${entry}`,
        missed.map((miss, port) => readWordLine(miss, readsOther[port])),
      ),
      writeLines: named(
        `writeLine${field}_${entry}`,
        writing.map((hit, port) => writeWordLine(hit, writesThis[port], lines.live)),
      ),
    };
  });
}

/**
 * The register file of Ando, Nakanishi, Hara and Nakaya, "Unconstrained Speculative Execution with Predicated State
 * Buffering": two fields an entry, swapped by a flag.
 */
export function predicatedGates(inputs: PredicatedInputs, size: RegfileParameters): Signals {
  const plan = arrayPlan(size);
  const entryPlan = { ...plan, rowHeight: 2 * plan.rowHeight };
  const reads = inputs.rAddr.map((address, port) => addressDecoder(`read${port}`, address));
  const writes = inputs.wAddr.map((address, port) => addressDecoder(`write${port}`, address, inputs.wEn[port]));
  const exc = wire();
  const rSpec = block('select', () => named('rSpecLine', driver(inputs.rSpec)));
  const lines: SharedLines = block('control', () => ({
    codes: { set: named('setLine', driver(inputs.ccrSet)), value: named('valueLine', driver(inputs.ccrVal)) },
    wSpec: driver(inputs.wSpec),
    wExc: driver(inputs.wExc),
    wCare: inputs.wCare.map((care) => driver(care)),
    wWant: inputs.wWant.map((want) => driver(want)),
    live: driver(nor(exc, inputs.abort)),
    lasting: driver(nor(exc, inputs.abort, inputs.exit)),
  }));

  const entries = storedEntries(size).map((entry, index) =>
    at({ y: index * entryPlan.rowHeight }, () => {
      const inEntry = <T>(part: string, build: () => T): T => block(part, () => block(`entry${entry}`, build));
      const [reading, writing] = [reads, writes].map((decoders) => decoders.map((isEntry) => isEntry(entry)));
      const flags = inEntry('control', () => entryControl(entry, writing, lines, size.evaluation));
      const rows = inEntry('select', () => locationSelectors(entry, flags, reading, writing, rSpec, lines));
      const poisonLines = inEntry('select', () => reading.map((hit, port) => readWordLine(nand(hit, rSpec[port]))));
      return { flags, rows, poisonLines };
    }),
  );
  const middle = { y: (entries.length / 2) * entryPlan.rowHeight };
  connect(
    exc,
    at(middle, () => block('control', () => any(entries.map(({ flags }) => flags.faults)))),
  );

  const rData = dataArray(
    entries.flatMap(({ rows }) => rows),
    inputs.wData,
    plan,
  );
  const poison = entries.map(({ flags }) => [flags.poisoned]);
  const rPoison = rSpec.map((_, port) =>
    block('array', () =>
      block(`poison${port}`, () =>
        latchedRead(
          poison,
          entries.map(({ poisonLines }) => poisonLines[port]),
          entryPlan,
        ),
      ),
    ),
  );

  const results = [...rData, ...rPoison];
  pathGroup('read', { to: results });
  pathGroup('path-1', { from: inputs.rAddr, to: results });
  pathGroup('path-2', { from: [inputs.ccrSet, inputs.ccrVal], to: results });
  return { rData, rPoison, exc };
}
