// The event loop, in WebAssembly. Each round applies every change that is due at one instant, and then evaluates the
// cells that these touch. Its phases are flat loops over lists, because a branch on a logic value cannot be predicted.
import { getOrCreate } from '../../netlist/collections.js';
import { X, Z } from '../../netlist/logic.js';
import { F64, I32, I64, V128 } from '../wasm/encoder.js';
import { OP } from '../wasm/opcodes.js';
import { ModuleBuilder, type Variable, block, forRange, leaveWith, loop } from '../wasm/statements.js';
import { repeatWhile, variable, when } from '../wasm/statements.js';
import { type Term, greatest, instruction, least, select, termOf } from '../wasm/terms.js';
import { Evaluation, TOUCHED_BITS, project } from './evaluation.js';
import { EDGES_COPIED, FIELD_SHIFT, HAS_HAD_LEVEL, HISTORY_SHIFT, IS_NOTABLE, NET_SHIFT } from './layout.js';
import type { Layout } from './layout.js';
import { CHANGES, LEVEL_BITS } from './truth-tables.js';
import { earliestStamp, emptyWheel, schedule, takeDue } from './wheel.js';

export interface KernelImports {
  storesUnknown(net: number, clockMove: number): number;
  becomesUnknown(net: number): void;
  /** This many watched nets have changed, and no cell has been evaluated since. */
  observe(count: number): void;
}

export interface KernelExports {
  reset(): void;
  /** Gives a net its level at power-up, which counts as a change even if the level is x. */
  start(net: number, level: number): void;
  drive(net: number, level: number): void;
  /** Runs events up to and including a time, but stops after the round that spends the budget. Gives 1 if it did. */
  run(horizon: number, budget: number): number;
}

/** A change is the old level above the new one. In the list of notable ones, the old history's first flag follows. */
const CHANGE_BITS = 15;
const HAD_LEVEL_SHIFT = 4;

/** The lists of one round. Their lengths are in bytes, which is what a table's CHANGES flag adds. */
interface Round {
  readonly work: Variable;
  readonly notable: Variable;
  readonly candidates: Variable;
  readonly stamp: Variable;
}

/** Gives the net its new level, and copies its edges to the work list with the change added to each. */
function commit(layout: Layout, round: Round, net: Term): void {
  const { record, edge } = layout;
  const level = variable(layout.state.get(net).and(LEVEL_BITS));
  const change = variable(layout.level.get(net).shl(2).or(level));
  const history = variable(record.history.get(net));
  layout.level.set(net, level);
  record.history.set(net, history.add(1 << HISTORY_SHIFT).or(HAS_HAD_LEVEL));
  when(history.and(IS_NOTABLE), () => {
    const hadLevel = history.and(HAS_HAD_LEVEL).shl(HAD_LEVEL_SHIFT);
    layout.notableChange.set(round.notable, net.shl(NET_SHIFT).or(hadLevel).or(change));
    round.notable.increase();
  });

  const [from, to] = [variable(record.firstEdge.get(net)), variable(round.work)];
  round.work.increase(record.firstEdge.from(1).get(net).sub(from));
  const changes = variable(change.to(V128));
  loop((again) => {
    for (let bytes = 0; bytes < 4 * EDGES_COPIED; bytes += 16) {
      const edges = edge.as('v128', 1).from(bytes).get(from);
      layout.work
        .as('v128', 1)
        .from(bytes)
        .set(to, instruction(V128, OP.v128Or, edges, changes));
    }
    from.increase(4 * EDGES_COPIED);
    to.increase(4 * EDGES_COPIED);
    again(to.lt(round.work));
  });
}

/** Passes a change along one edge, and lists the cell if it would now change. A later edge may undo that. */
function pass(layout: Layout, round: Round, edge: Term, clockMove?: Term): void {
  const net = variable(edge.shr(NET_SHIFT));
  const state = variable(layout.state.get(net).add(layout.stateStep.get(edge.and(2 ** NET_SHIFT - 1))));
  layout.state.set(net, state);
  if (!layout.shape.hasCellArcs) {
    // A clock that moves sets the delay, whatever else does.
    const others = clockMove ? round.stamp : greatest(variable(layout.touched.get(net)), round.stamp);
    layout.touched.set(net, others.or(termOf(1).shl(edge.shr(FIELD_SHIFT).and(15))));
  }
  const candidate = edge.and(~CHANGE_BITS);
  layout.candidate.as('i32', 1).set(round.candidates, clockMove ? candidate.or(clockMove) : candidate);
  round.candidates.increase(layout.truth.get(clockMove ? state.or(clockMove) : state).and(CHANGES));
}

function passToClockPins(layout: Layout, round: Round, item: Term): void {
  const { firstClockEdge } = layout.notable;
  const net = item.shr(NET_SHIFT);
  const known = (level: Term): Term => least(variable(level.and(LEVEL_BITS)), X);
  const before = select(item.and(HAS_HAD_LEVEL << HAD_LEVEL_SHIFT), known(item.shr(2)), Z);
  const move = variable(before.xor(known(item)).shl(2));
  forRange(firstClockEdge.get(net), firstClockEdge.from(1).get(net), (at) =>
    pass(layout, round, variable(layout.clockEdge.get(at).or(item.and(CHANGE_BITS))), move),
  );
}

function passToWideCells(layout: Layout, listed: Variable, item: Term): void {
  const { notable, wide, wideEdge, pinsAtLevel } = layout;
  const net = item.shr(NET_SHIFT);
  forRange(notable.firstWideEdge.get(net), notable.firstWideEdge.from(1).get(net), (edge) => {
    const cell = variable(wideEdge.cell.get(edge));
    const count = (level: Term, step: number): void => {
      const row = variable(cell.shl(2).or(level.and(LEVEL_BITS)));
      pinsAtLevel.set(row, pinsAtLevel.get(row).add(step));
    };
    count(item.shr(2), -1);
    count(item, 1);
    const first = variable(wide.firstChanged.get(cell));
    wideEdge.nextChanged.set(edge, first);
    wide.firstChanged.set(cell, edge);
    layout.wideCandidate.set(listed, cell);
    listed.increase(first.eq(0));
  });
}

function nextRound({ header, touched, shape }: Layout): Variable {
  const stamp = variable(header.round.get().add(2 ** TOUCHED_BITS));
  if (shape.hasCellArcs) return stamp;
  when(stamp.eq(0), () => forRange(0, shape.nets, (net) => touched.set(net, 0)));
  header.round.set(0, stamp);
  return stamp;
}

function buildKernel(layout: Layout): WebAssembly.Module {
  const { header, shape } = layout;
  const module = new ModuleBuilder();
  const storesUnknown = module.import('storesUnknown', { params: [I32, I32], results: [I32] });
  const becomesUnknown = module.import('becomesUnknown', { params: [I32] });
  const observe = module.import('observe', { params: [I32] });
  const evaluation = new Evaluation(layout, module, { storesUnknown, becomesUnknown });
  const presentStamp = (): Term => header.now.get().to(I64).shl(1);

  /** Clock pins go after the others, so that a flip-flop takes data that changes together with its clock. */
  const passNotable = module.define({ params: [I32, I32, I32], results: [I32] }, (notable, candidates, stamp) => {
    const [watched, wideCells] = [variable(0), variable(0)];
    forRange(0, notable, (at) => {
      const item = variable(layout.notableChange.get(at));
      passToClockPins(layout, { work: notable, notable, candidates, stamp }, item);
      if (shape.hasWideCells) passToWideCells(layout, wideCells, item);
      layout.watchedChange.set(watched, item.shr(NET_SHIFT));
      watched.increase(layout.notable.isWatched.get(item.shr(NET_SHIFT)));
    });
    when(watched, () => observe(watched));
    forRange(0, wideCells, (at) => evaluation.wideCell(layout.wideCandidate.get(at), presentStamp()));
    return candidates;
  });

  module.define({ exportAs: 'run', params: [F64, I32], results: [I32] }, (horizon, budget) => {
    const last = variable(horizon.to(I64).shl(1).or(1));
    const now = variable(presentStamp());
    const events = variable(0);
    block((finished) =>
      loop((again) => {
        const due = earliestStamp(layout, now);
        finished(due.gt(last));
        const round = { work: variable(0), notable: variable(0), candidates: variable(0), stamp: nextRound(layout) };
        const before = variable(events);
        takeDue(layout, due, (net) => {
          commit(layout, round, net);
          events.increase();
        });
        again(events.eq(before));
        now.set(due.and(-2));
        header.now.set(0, due.shr(1));

        forRange(0, round.work, (at) => pass(layout, round, variable(layout.work.as('i32', 1).get(at))), 4);
        when(round.notable, () => round.candidates.set(passNotable(round.notable, round.candidates, round.stamp)));
        // Backwards, so that a flip-flop which is listed twice sees its clock's edge first.
        repeatWhile(round.candidates, () => {
          round.candidates.increase(-4);
          evaluation.tableCell(variable(layout.candidate.as('i32', 1).get(round.candidates)), now);
        });
        again(events.le(budget));
      }),
    );
    header.transitions.set(0, header.transitions.get().to(I64).add(events));
    return events.gt(budget);
  });

  module.define({ exportAs: 'drive', params: [I32, I32] }, (net, level) => {
    const state = variable(layout.state.get(net));
    when(state.and(LEVEL_BITS).eq(level), leaveWith);
    project(layout, net, state, level, presentStamp);
    const isPending = level.ne(layout.level.get(net));
    when(header.isTracing.get().and(level.ge(X)).and(isPending), () => becomesUnknown(net));
  });
  module.define({ exportAs: 'start', params: [I32, I32] }, (net, level) => {
    layout.state.set(net, layout.state.get(net).and(~LEVEL_BITS).or(level));
    schedule(layout, net, presentStamp());
  });
  module.define({ exportAs: 'reset' }, () => emptyWheel(layout));
  return module.compile();
}

const kernels = new Map<string, WebAssembly.Module>();

export function kernelFor(layout: Layout): WebAssembly.Module {
  return getOrCreate(kernels, JSON.stringify(layout.shape), () => buildKernel(layout));
}
