// Works out each net's waveform over a batch of cycles from those of its cell's inputs. That needs no queue, and the
// loop over a cell's events has no branch in it.
import { range } from '../../netlist/collections.js';
import { I32, I64 } from '../wasm/encoder.js';
import { ModuleBuilder, type Variable, forRange, leaveWith, loop, repeatWhile } from '../wasm/statements.js';
import { variable, when } from '../wasm/statements.js';
import { type Term, greatest, select, termOf } from '../wasm/terms.js';
import { EVENT_BYTES, type MergeLayout } from './layout.js';
import { END, type MergePlan, ROUND } from './plan.js';
import { WaveWriter, forEachChange, smallest, tableIndex } from './waveforms.js';

export interface MergeExports {
  /** Reads what is carried from that row on, and writes the other copy. Gives the pool's bytes used, or 0 if full. */
  run(cycles: number, carriedFrom: number): number;
}

/** A waveform's first level and its END. */
export const WAVE_ENDS_BYTES = 2 * EVENT_BYTES;

/** What every waveform of a batch needs. `top` is where the pool is free, and `span` is the batch's length. */
type Batch = Readonly<Record<'top' | 'span' | 'from' | 'to', Variable>>;

class Kernel {
  constructor(
    private readonly plan: MergePlan,
    private readonly layout: MergeLayout,
  ) {}

  compile(forms: Iterable<number>): WebAssembly.Module {
    const { gate, nets, gates, inputs, outputs } = this.layout;
    const module = new ModuleBuilder();
    // Small functions that are called often, so that they are soon optimised.
    const step = (write: (index: Term, batch: Batch) => Term): ReturnType<ModuleBuilder['define']> =>
      module.define({ params: [I32, I32, I64, I32], results: [I32] }, (index, top, span, from) =>
        write(index, { top, span, from, to: variable(from.xor(nets)) }),
      );
    const input = step((bit, batch) => this.input(bit, batch));
    const output = step((bit, batch) => this.output(bit, batch));
    const merges = Array.from(forms, (form) => ({ form, merge: step((row, batch) => this.merge(form, row, batch)) }));
    module.define({ exportAs: 'run', params: [I32, I32], results: [I32] }, (cycles, from) => {
      const [top, span] = [variable(EVENT_BYTES), variable(cycles.to(I64).mul(this.cycle))];
      forRange(0, inputs, (bit) => top.set(input(bit, top, span, from)));
      forRange(0, gates, (row) => {
        for (const { form, merge } of merges)
          when(gate.form.get(row).eq(form), () => top.set(merge(row, top, span, from)));
        when(top.eq(0), () => leaveWith(top));
      });
      forRange(0, outputs, (bit) => output(bit, top, span, from));
      return top;
    });
    return module.compile();
  }

  private get cycle(): number {
    return this.plan.period * this.plan.tick;
  }

  /** Gives the pool's new top. `last` is where the net's last event is. */
  private close(net: Term, last: Term, level: Term, { top, to }: Batch): Term {
    const { pool, wave, carried } = this.layout;
    pool.from(EVENT_BYTES).set(last, END);
    carried.level.set(to.add(net), level);
    wave.start.set(net, top);
    wave.bytes.set(net, last.sub(top));
    return last.add(WAVE_ENDS_BYTES);
  }

  private input(bit: Term, batch: Batch): Term {
    const { pool, carried, inputNet, inputRows, inputs } = this.layout;
    const net = variable(inputNet.get(bit));
    const [last, cell] = [variable(batch.top), variable(bit)];
    const [level, time] = [variable(carried.level.get(batch.from.add(net))), variable(this.plan.rowRound, I64)];
    pool.set(last, level);
    repeatWhile(time.lt(batch.span), () => {
      const next = variable(inputRows.get(cell).to(I64));
      pool.from(EVENT_BYTES).set(last, time.or(next));
      last.increase(next.ne(level).mul(EVENT_BYTES));
      level.set(next);
      cell.increase(inputs);
      time.increase(this.cycle);
    });
    return this.close(net, last, level, batch);
  }

  /** Each turn takes one event, or ends one cycle. */
  private output(bit: Term, { span }: Batch): Term {
    const { pool, wave, outputNet, outputRows, outputs } = this.layout;
    const [at, cell] = [variable(wave.start.get(outputNet.get(bit))), variable(bit)];
    const nextRow = variable(termOf(this.cycle, I64).add(this.plan.rowRound));
    const horizon = variable(span.add(this.plan.rowRound));
    loop((again) => {
      outputRows.set(cell, pool.as('u8').get(at));
      const isEarlier = variable(pool.from(EVENT_BYTES).get(at).lt(nextRow));
      at.increase(isEarlier.mul(EVENT_BYTES));
      cell.set(select(isEarlier, cell, cell.add(outputs)));
      nextRow.set(select(isEarlier, nextRow, nextRow.add(this.cycle)));
      again(nextRow.le(horizon));
    });
    return cell;
  }

  private merge(form: number, row: Term, batch: Batch): Term {
    const { gate, pinNet, wave, pool, truth, carried, poolBytes } = this.layout;
    const { top, span, from, to } = batch;
    const [net, firstPin, table] = [gate.net, gate.firstPin, gate.table].map((column) => variable(column.get(row)));
    const sources = range(form >> 1).map((pin) => variable(pinNet.from(pin).get(firstPin)));
    // No cell has more events than its inputs have, and the one that it carries.
    const room = termOf(poolBytes - WAVE_ENDS_BYTES - EVENT_BYTES, I64);
    when(sources.reduce((sum, source) => sum.add(wave.bytes.get(source)), top.to(I64)).gt(room), () =>
      leaveWith(termOf(0)),
    );

    const [present, pending] = [carried.level, carried.pending].map((column) => variable(column.get(from.add(net))));
    const output = new WaveWriter(pool, top, present, pending);
    const places = sources.map((source) => variable(wave.start.get(source)));
    forEachChange(pool, places, (now, changed) => {
      const level = variable(truth.get(table.add(tableIndex(places.map((place) => pool.as('u8').get(place))))));
      const due = variable(this.dueTime(now, firstPin, level, form & 1 ? changed : []));
      output.takeUpTo(now);
      output.project(level, due);
    });

    const horizon = variable(span.add(this.plan.rowRound - 1));
    output.takeUpTo(horizon);
    const isOver = pending.le(horizon).or(pending.ge(END));
    carried.pending.set(to.add(net), select(isOver, present.or(END), pending.sub(span)));
    return this.close(net, output.last, present, batch);
  }

  /** Of the pins that changed, the quickest sets the delay. With none given, they all have the first one's. */
  private dueTime(now: Term, firstPin: Term, level: Term, changed: readonly Term[]): Term {
    const { tick, rowRound } = this.plan;
    const row = variable(firstPin.shl(2).add(level));
    const arcs = changed.map((has, pin): Term => variable(select(has, this.layout.arc.from(4 * pin).get(row), END)));
    const delay = arcs.length > 0 ? smallest(arcs) : this.layout.arc.get(row);
    const due = variable(now.and(-tick).add(delay));
    // A delay of zero means the next round.
    return rowRound === ROUND ? due : greatest(due, variable(now.add(level).add(1)));
  }
}

export function mergeKernel(plan: MergePlan, layout: MergeLayout, forms: Iterable<number>): WebAssembly.Module {
  return new Kernel(plan, layout).compile(forms);
}
