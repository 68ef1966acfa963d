import { chunks } from '../../netlist/collections.js';
import {
  type Bit,
  type Bus,
  all,
  and,
  any,
  at,
  block,
  buffer,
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

const TAG_DRIVER = 40;
/** Gives the published repeater counts: 0 and 1 at 64 and 128 entries when 4 wide, 1 and 3 when 8 wide. */
const LONGEST_TAG_LINE = 5600;
const WIDEST_NOR = 4;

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

/** A vertical line from the drivers' end, with its repeaters. Returns the piece of it that each row sees. */
function tagLine(name: string, level: Bit, evaluating: Bit, plan: WakeupPlan): Bus {
  const rows = range(plan.entries).map((distance) => Math.abs(plan.driverRow - distance));
  const pieces = Math.ceil((plan.entries * plan.rowHeight) / LONGEST_TAG_LINE);
  const seen: Bit[] = [];
  let line: Bit | undefined;
  for (const [index, piece] of chunks(rows, Math.ceil(plan.entries / pieces)).entries()) {
    const driven = at({ y: piece[0] * plan.rowHeight }, () => (line ? buffer(line) : and(level, evaluating)));
    line = driven.drive(TAG_DRIVER).named(index === 0 ? name : `${name}_repeated${index}`);
    for (const row of piece) seen[row] = line;
  }
  return seen;
}

/** One broadcast port's lines through one source's columns, each indexed by row. All stay low during precharge. */
interface Rails {
  readonly one: readonly Bus[];
  readonly zero: readonly Bus[];
  /** Discharges every match line of a port that carries no tag. */
  readonly idle: Bus;
}

function driveRails(tag: Bus, valid: Bit, evaluating: Bit, plan: WakeupPlan): Rails {
  const inverted = (bit: Bit): Bit => at({ y: plan.driverRow * plan.rowHeight }, () => not(bit));
  const line = (name: string, column: number, level: () => Bit): Bus =>
    at({ x: column * plan.cellWidth }, () => tagLine(name, level(), evaluating, plan));
  return {
    one: tag.map((bit, column) => line(`one${column}`, column, () => bit)),
    zero: tag.map((bit, column) => line(`zero${column}`, column, () => inverted(bit))),
    idle: line('idle', tag.length, () => inverted(valid)),
  };
}

/** A precharged line for each port, which any differing bit discharges through two transistors in series. */
function matchLines(stored: Bus, ports: readonly Rails[], row: number, plan: WakeupPlan): Bus {
  const inColumn = <T>(column: number, build: () => T): T => at({ x: column * plan.cellWidth }, build);
  const storedLow = stored.map((bit, column) => inColumn(column, () => not(bit).drive(SMALLEST_GATE)));
  return ports.map(({ one, zero, idle }) => {
    const match = inColumn(stored.length, () => precharged(phi1()));
    stored.forEach((bit, column) =>
      inColumn(column, () => {
        pullDown(match, [one[column][row], storedLow[column]]);
        pullDown(match, [zero[column][row], bit]);
      }),
    );
    inColumn(stored.length, () => pullDown(match, [idle[row]]));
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
    inputs.bcastTag.map((tag, port) => {
      const held = (bit: Bit, column: number): Bit =>
        at(broadcastPosition(plan, column), () => latch(bit, phi1()).drive(20));
      return {
        tag: named(`tag${port}`, tag.map(held)),
        valid: held(inputs.bcastValid[port], tag.length).named(`tagValid${port}`),
      };
    }),
  );
  const evaluating = block('wakeup', () =>
    at(broadcastPosition(plan, 0), () => driver(not(phi1())).named('evaluating')),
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
            broadcasts.map(({ tag, valid: isValid }, port) =>
              block(`drive${source}${port}`, () => driveRails(tag, isValid, evaluating, plan)),
            ),
          ] as const,
      );
      cells.push(...tags, ...readyAlready);

      return tags.map((stored, row) => {
        const matches = inEntry(row, 0, () => named(`match${source}`, matchLines(stored, rails, row, plan)));
        return inEntry(row, plan.sourceWidth, () => {
          const misses = chunks(matches, WIDEST_NOR).map((some) => nor(...some));
          const wake = nand(...misses, not(readyAlready[row][0])).named(`wake${source}`);
          // An entry is free for a whole cycle before it is used again, which clears the latch.
          return srLatch(wake, not(valid[row]), phi2()).named(`woken${source}_${row}`);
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
      block(`entry${row}`, () => and(readyA[row], readyB[row], ...alsoNeeded.map((gates) => gates[row]))),
    );
  return block('wakeup', () => named('request', range(plan.entries).map(request)));
}
