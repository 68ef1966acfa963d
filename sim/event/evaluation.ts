// The half of the kernel that works out a cell's next level and its delay, and schedules the change.
import { ONE, X, ZERO } from '../../netlist/logic.js';
import { I32, I64 } from '../wasm/encoder.js';
import { type Callable, type ModuleBuilder, forRange, leaveWith, loop, variable, when } from '../wasm/statements.js';
import { type Term, least, select } from '../wasm/terms.js';
import { type Layout, NET_SHIFT } from './layout.js';
import { FIRST_PIN_REGISTER } from './programs.js';
import { CHANGES, IS_UNKNOWN, LEVEL_BITS, ODD_ONES, STORES_UNKNOWN } from './truth-tables.js';
import { NEVER, cancel, schedule } from './wheel.js';

/** `touched` has a bit for each of a table's fields from the second on, below the round. */
export const TOUCHED_BITS = 9;
/** In a candidate, the bits that say how its clock has moved. They lie where its table wants them. */
export const CLOCK_MOVE = 12;

/** Binds a net for a level that differs from the one in its state. Inertia: a change of mind withdraws the event. */
export function project(layout: Layout, net: Term, state: Term, level: Term, due: () => Term): void {
  const present = variable(layout.level.get(net));
  layout.state.set(net, state.and(~LEVEL_BITS).or(level));
  when(
    state.and(LEVEL_BITS).eq(present),
    () => schedule(layout, net, due()),
    () => {
      cancel(layout, net);
      when(level.ne(present), () => schedule(layout, net, due()));
    },
  );
}

/** A change to x or z takes the shorter. */
function delayTo(level: Term, fall: Term, rise: Term): Term {
  return select(level.eq(ZERO), fall, select(level.eq(ONE), rise, least(fall, rise)));
}

export interface Host {
  /** Takes a net and its clock's move. Gives the level that storage is to have, although it evaluates to x. */
  readonly storesUnknown: Callable;
  readonly becomesUnknown: Callable;
}

/** Writes the code that evaluates cells. The rare paths are functions, which keeps the usual one short. */
export class Evaluation {
  private readonly runProgram: Callable;
  private readonly pinDelay: Callable;
  private readonly projectUnknown: Callable;
  /** Takes a wide cell and the present stamp. */
  readonly wideCell: Callable;

  constructor(
    private readonly layout: Layout,
    module: ModuleBuilder,
    private readonly host: Host,
  ) {
    this.runProgram = module.define({ params: [I32, I32], results: [I32] }, (id, stored) => this.program(id, stored));
    this.pinDelay = module.define({ params: [I32, I32], results: [I64] }, (pin, level) => this.arc(pin, level));
    this.projectUnknown = module.define({ params: [I32, I32, I64] }, (candidate, entry, due) => {
      this.unknown(candidate, entry, due);
    });
    this.wideCell = module.define({ params: [I32, I64] }, (cell, now) => this.wide(cell, now));
  }

  /** A candidate is a net, shifted as in an edge, and its clock's move. */
  tableCell(candidate: Term, now: Term): void {
    const { layout } = this;
    const net = variable(candidate.shr(NET_SHIFT));
    const state = variable(layout.state.get(net));
    const entry = variable(layout.truth.get(state.or(candidate.and(CLOCK_MOVE))));
    const level = variable(entry.and(LEVEL_BITS));
    when(
      entry.and(CHANGES | IS_UNKNOWN).eq(CHANGES),
      () => project(layout, net, state, level, () => now.add(this.tableDelay(net, level, true))),
      () =>
        when(entry.and(CHANGES), () => {
          this.projectUnknown(candidate, entry, now.add(this.tableDelay(net, level, false)));
        }),
    );
  }

  /** Of the pins that changed in this round, the quickest sets the delay. */
  private tableDelay(net: Term, level: Term, isKnown: boolean): Term {
    const { record, arc, touched, firstPin, shape } = this.layout;
    if (shape.hasCellArcs && isKnown) return record.fall.as('i32', 4).get(net.mul(record.fall.stride / 4).add(level));
    if (shape.hasCellArcs) return least(record.fall.get(net), record.rise.get(net));
    const fields = variable(touched.get(net).and(2 ** TOUCHED_BITS - 1));
    const first = variable(firstPin.get(net));
    const delay = variable(NEVER, I64);
    loop((again) => {
      const pin = variable(first.add(fields.trailingZeros()));
      const plain = (): Term => variable(arc.fall.as('i64', 8).get(pin.shl(1).add(level)));
      delay.set(least(isKnown && !shape.hasCases ? plain() : this.pinDelay(pin, level), delay));
      fields.set(fields.and(fields.sub(1)));
      again(fields);
    });
    return delay;
  }

  private arc(pin: Term, level: Term): Term {
    const { arc, arcCase, firstCase, shape } = this.layout;
    const usual = delayTo(level, arc.fall.get(pin), arc.rise.get(pin));
    if (!shape.hasCases) return usual;
    const delay = variable(NEVER, I64);
    forRange(firstCase.get(pin), firstCase.from(1).get(pin), (each) => {
      const own = variable(delayTo(level, arcCase.fall.get(each), arcCase.rise.get(each)));
      delay.set(select(this.runProgram(arcCase.program.get(each), X), least(own, delay), delay));
    });
    return select(delay.eq(NEVER), usual, delay);
  }

  private unknown(candidate: Term, entry: Term, due: Term): void {
    const { layout, host } = this;
    const net = variable(candidate.shr(NET_SHIFT));
    const level = variable(entry.and(LEVEL_BITS));
    when(entry.and(STORES_UNKNOWN), () => level.set(host.storesUnknown(net, candidate.and(CLOCK_MOVE).shr(2))));
    const state = variable(layout.state.get(net));
    when(level.eq(state.and(LEVEL_BITS)), leaveWith);
    project(layout, net, state, level, () => due);
    when(layout.header.isTracing.get().and(level.ne(layout.level.get(net))), () => host.becomesUnknown(net));
  }

  private program(id: Term, stored: Term): Term {
    const { program, step, register, operator, level, pinNet } = this.layout;
    const next = variable(FIRST_PIN_REGISTER);
    const result = variable(stored);
    const keep = (value: Term): void => {
      register.set(next, value);
      next.increase();
    };
    const first = variable(program.firstPin.get(id));
    forRange(first, first.add(program.pins.get(id)), (pin) => keep(level.get(pinNet.get(pin))));
    forRange(program.firstStep.get(id), program.endStep.get(id), (at) => {
      keep(result);
      const [a, b, c] = [step.a, step.b, step.c].map((operand) => register.get(operand.get(at)));
      result.set(operator.get(step.table.get(at).add(a).add(b.shl(2)).add(c.shl(4))));
    });
    return result;
  }

  private wide(cell: Term, now: Term): void {
    const { layout } = this;
    const { wide, wideEdge, pinsAtLevel, truth, header } = layout;
    const net = variable(wide.net.get(cell));
    const state = variable(layout.state.get(net));
    const bound = variable(state.and(LEVEL_BITS));
    const edge = variable(wide.firstChanged.get(cell));
    wide.firstChanged.set(cell, 0);

    const level = variable(0);
    const counts = [0, 1, 2, 3].map((each) => pinsAtLevel.from(each).get(cell.shl(2)));
    const tally = counts.reduce((all, count, each) => all.or(count.ne(0).shl(each)), counts[ONE].and(1).mul(ODD_ONES));
    when(
      wide.tally.get(cell),
      () => level.set(truth.get(wide.tally.get(cell).add(tally))),
      () => level.set(this.runProgram(wide.program.get(cell), bound)),
    );
    when(level.eq(bound).and(level.lt(X).or(header.isTracing.get().eq(0))), leaveWith);

    const delay = variable(NEVER, I64);
    loop((again) => {
      delay.set(least(this.pinDelay(wideEdge.pin.get(edge), level), delay));
      edge.set(wideEdge.nextChanged.get(edge));
      again(edge);
    });
    when(
      level.lt(X),
      () => project(layout, net, state, level, () => now.add(delay)),
      () => this.projectUnknown(net.shl(NET_SHIFT), level.or(wide.storesFlag.get(cell)), now.add(delay)),
    );
  }
}
