import { chunks } from '../../netlist/collections.js';
import {
  type Bit,
  type Bus,
  all,
  and,
  any,
  at,
  block,
  driver,
  flipFlop,
  latch,
  named,
  nand,
  nor,
  not,
  or,
  precharged,
  pullDown,
  range,
  srLatch,
  wire,
  connect,
  xnor,
} from '../../rtl/index.js';
import { SMALLEST_GATE, camCellWidth, rowHeight } from '../ram/geometry.js';
import type { Layout } from './parameters.js';
import { phi1, phi2 } from './phases.js';
import { storeRows } from './row-store.js';
import { SOURCES, type Source, type WakeupInputs } from './wakeup-ports.js';

const MATCH_STACK = { drive: 20 };
const WIDEST_NAND = 4;

/** The array's size in lambda: source A's CAM cells, then source B's. */
export interface WakeupPlan {
  readonly entries: number;
  readonly cellWidth: number;
  readonly rowHeight: number;
  readonly sourceWidth: number;
  /** The row beside which the tag drivers sit. */
  readonly driverRow: number;
}

export function wakeupPlan(size: { entries: number; width: number; tagBits: number }, layout: Layout): WakeupPlan {
  const cellWidth = camCellWidth(size.width);
  return {
    entries: size.entries,
    cellWidth,
    rowHeight: rowHeight(size.width),
    sourceWidth: size.tagBits * cellWidth,
    driverRow: layout === 'A' ? size.entries - 1 : 0,
  };
}

/** Where a broadcast's bit enters the array. Its valid bit comes after the tag's. */
export function broadcastPosition(plan: WakeupPlan, column: number): { x: number; y: number } {
  return { x: column * plan.cellWidth, y: plan.driverRow * plan.rowHeight };
}

/** One broadcast port's lines. All stay low during precharge. */
interface Rails {
  readonly one: Bus;
  readonly zero: Bus;
  /** Discharges every match line of a port that carries no tag. */
  readonly idle: Bit;
}

/** Latches a broadcast while phi1 is high, and lets it out on two rails when that falls. */
function gateRails(tag: Bus, valid: Bit, port: number, plan: WakeupPlan): Rails {
  const inColumn = <T>(column: number, build: () => T): T => at(broadcastPosition(plan, column), build);
  const held = (bit: Bit, column: number): Bit => inColumn(column, () => latch(bit, phi1()).drive('auto'));
  const whenLow = (bit: Bit, column: number): Bit => inColumn(column, () => nor(bit, phi1()).drive('auto'));
  const bits = named(`tag${port}`, tag.map(held));
  return {
    one: bits.map((bit, column) =>
      whenLow(
        inColumn(column, () => not(bit).drive('auto')),
        column,
      ),
    ),
    zero: bits.map(whenLow),
    idle: whenLow(held(valid, tag.length).named(`tagValid${port}`), tag.length),
  };
}

function driveRails({ one, zero, idle }: Rails, plan: WakeupPlan): Rails {
  const line = (name: string, bit: Bit, column: number): Bit =>
    at(broadcastPosition(plan, column), () => driver(bit).named(name));
  return {
    one: one.map((bit, column) => line(`one${column}`, bit, column)),
    zero: zero.map((bit, column) => line(`zero${column}`, bit, column)),
    idle: line('idle', idle, one.length),
  };
}

/** A precharged line for each port, which any differing bit discharges through two transistors in series. */
function matchLines(stored: Bus, ports: readonly Rails[], plan: WakeupPlan): Bus {
  const inColumn = <T>(column: number, build: () => T): T => at({ x: column * plan.cellWidth }, build);
  const storedLow = stored.map((bit, column) => inColumn(column, () => not(bit).drive(SMALLEST_GATE)));
  return ports.map(({ one, zero, idle }) => {
    const match = inColumn(stored.length, () => precharged(phi1()));
    stored.forEach((bit, column) =>
      inColumn(column, () => {
        pullDown(match, [one[column], storedLow[column]], MATCH_STACK);
        pullDown(match, [zero[column], bit], MATCH_STACK);
      }),
    );
    inColumn(stored.length, () => pullDown(match, [idle], MATCH_STACK));
    return match;
  });
}

/** The CAM cannot see a tag that arrives as its entry is written, so each lane has comparators of its own. */
function readyAtDispatch(inputs: WakeupInputs, source: Source): Bus[] {
  const broadcasts = inputs.bcastTag.map((tag, port) => [driver(tag), driver(inputs.bcastValid[port])] as const);
  return inputs[`src${source}`].map((wanted, lane) => {
    const hits = broadcasts.map(([tag, valid]) => all([valid, ...xnor(wanted, tag)]));
    return [any([inputs[`rdy${source}`][lane], ...hits]).named(`ready${source}${lane}`)];
  });
}

export interface Wakeup {
  readonly valid: Bus;
  readonly readyA: Bus;
  readonly readyB: Bus;
  /** Everything that dispatch writes. */
  readonly cells: readonly Bus[];
}

export interface WakeupControl {
  /** For each lane, the entry that it writes. It must be a free one. */
  readonly write: readonly Bus[];
  readonly writeLines: readonly Bus[];
  /** Entries to free at the end of the cycle. */
  readonly release: Bus;
}

/** The CAM array with its match lines, ready latches and valid flags. */
export function wakeupArray(inputs: WakeupInputs, control: WakeupControl, plan: WakeupPlan): Wakeup {
  const inEntry = <T>(row: number, x: number, build: () => T): T =>
    block('wakeup', () => block(`entry${row}`, () => at({ x, y: row * plan.rowHeight }, build)));

  const valid = block('wakeup', () => named('valid', wire(plan.entries)));
  valid.forEach((flag, row) =>
    inEntry(row, plan.sourceWidth, () => {
      const next = or(and(flag, not(control.release[row])), ...control.write.map((rows) => rows[row]));
      connect(flag, flipFlop(next, { reset: 0 }));
    }),
  );

  const broadcasts = block('connection', () =>
    inputs.bcastTag.map((tag, port) => gateRails(tag, inputs.bcastValid[port], port, plan)),
  );

  const cells: Bus[] = [];
  const [readyA, readyB] = SOURCES.map((source, side) =>
    at({ x: side * plan.sourceWidth }, () => {
      const initial = block('dispatch', () => readyAtDispatch(inputs, source));
      const [tags, readyAlready, rails] = block(
        'wakeup',
        () =>
          [
            storeRows(`tag${source}`, control.writeLines, inputs[`src${source}`], plan),
            at({ x: plan.sourceWidth }, () => storeRows(`readyAtDispatch${source}`, control.writeLines, initial, plan)),
            broadcasts.map((gated, port) => block(`drive${source}${port}`, () => driveRails(gated, plan))),
          ] as const,
      );
      cells.push(...tags, ...readyAlready);

      return tags.map((stored, row) => {
        const matches = inEntry(row, 0, () => named(`match${source}`, matchLines(stored, rails, plan)));
        return inEntry(row, plan.sourceWidth, () => {
          const reasons = [...matches, readyAlready[row][0]];
          const misses = chunks(reasons, Math.ceil(reasons.length / WIDEST_NAND)).map((some) =>
            nor(...some).drive('auto'),
          );
          const wake = nand(...misses)
            .drive('auto')
            .named(`wake${source}`);
          // An entry is free for a whole cycle before it is used again, which clears the latch.
          return srLatch(wake, not(valid[row]), phi2()).drive('auto').named(`woken${source}_${row}`);
        });
      });
    }),
  );
  return { valid, readyA, readyB, cells };
}

/** An entry requests once both its sources are ready and every gate in `alsoNeeded` allows. */
export function requestsOf({ readyA, readyB }: Wakeup, plan: WakeupPlan, ...alsoNeeded: Bus[]): Bus {
  const request = (row: number): Bit =>
    at({ x: 2 * plan.sourceWidth, y: row * plan.rowHeight }, () =>
      block(`entry${row}`, () => and(readyA[row], readyB[row], ...alsoNeeded.map((gates) => gates[row])).drive('auto')),
    );
  return block('wakeup', () => named('request', range(plan.entries).map(request)));
}
