// One pass over the cells in order, which makes the waveforms of one step of a cycle. It visits only the cells that a
// change has marked, and always moves forward through memory, so its speed hardly depends on what fits in cache.
import type { CellType } from '../../netlist/cells.js';
import { LEVEL_BITS } from '../event/truth-tables.js';
import { EVENT_BYTES } from '../merge/layout.js';
import { END } from '../merge/plan.js';
import { WaveWriter } from '../merge/waveforms.js';
import { F64, I32, I64 } from '../wasm/encoder.js';
import {
  ModuleBuilder,
  type Variable,
  forRange,
  leaveWith,
  loop,
  repeatWhile,
  variable,
  when,
} from '../wasm/statements.js';
import { type Term, termOf } from '../wasm/terms.js';
import { mergeFlipFlop, mergeGate, placeOf } from './cells.js';
import { FIRST_FLIP_FLOP_FORM, GROUP_SHIFT, GROUP_SIZE } from './groups.js';
import { FIRST_ORIGIN, IS_WAITING, SINKS_COPIED, STILL_WAVE_BYTES, type SweepLayout, wordsOfForm } from './layout.js';
import { dropMasked } from './masking.js';
import type { SweepPlan } from './plan.js';

export interface SweepExports {
  /** Gives a net with nothing pending an event at the start of the next sweep. `time` is within that instant. */
  pend(mark: number, time: number, level: number): void;
  /** Marks the armed flip-flops that act when this clock goes to this level. */
  trigger(clock: number, level: number): void;
  /** Runs that many ticks, the last instant included. Gives 0 if the events do not fit, or data raced a clock. */
  sweep(ticks: number): number;
}

const FIRST_FREE_BYTE = 4 * STILL_WAVE_BYTES;
/** Positions start again after so many bytes for each net, which makes the pass that clears them cheap. */
const POSITIONS = { perNet: 1024, most: 2 ** 31 };

class Kernel {
  private readonly types: readonly CellType[];

  constructor(
    private readonly plan: SweepPlan,
    private readonly layout: SweepLayout,
  ) {
    this.types = plan.explicit.netlist.types;
  }

  compile(): WebAssembly.Module {
    const { group, marked, armed, header, wave, pending } = this.layout;
    const { groups, tick } = this.plan;
    const module = new ModuleBuilder();
    const visitors = Array.from(new Set(groups.forms), (form) => ({
      form,
      visit: module.define({ params: [I32, I32, I64], results: [I32] }, (index, top, span) =>
        this.visitGroup(form, index, top, span),
      ),
    }));
    module.define({ exportAs: 'sweep', params: [F64], results: [I32] }, (ticks) => {
      const [top, span] = [variable(FIRST_FREE_BYTE), variable(ticks.to(I64).mul(tick))];
      header.events.set(0, 0);
      header.samples.set(0, 0);
      forRange(0, groups.forms.length, (index) =>
        when(marked.get(index).ne(0), () => {
          for (const { form, visit } of visitors)
            when(group.form.get(index).eq(form), () => top.set(visit(index, top, span)));
          when(top.eq(0), () => leaveWith(top));
        }),
      );
      this.checkSamples();
      this.retireWaveforms(top);
      return top;
    });
    module.define({ exportAs: 'pend', params: [I32, F64, I32] }, (mark, time, level) => {
      const slot = variable(group.firstSlot.get(mark.shr(GROUP_SHIFT)).add(mark.and(GROUP_SIZE - 1)));
      pending.set(slot, time.to(I64).or(level));
      wave.set(slot, wave.get(slot).or(IS_WAITING));
      this.mark(mark);
    });
    module.define({ exportAs: 'trigger', params: [I32, I32] }, (clock, level) =>
      forRange(0, groups.forms.length, (index) =>
        when(group.edge.get(index).eq(clock.shl(1).or(level)), () => {
          marked.set(index, marked.get(index).or(armed.get(index)));
          armed.set(index, 0);
        }),
      ),
    );
    return module.compile();
  }

  private mark(mark: Term): void {
    const { marked } = this.layout;
    const index = variable(mark.shr(GROUP_SHIFT));
    marked.set(index, marked.get(index).or(termOf(1, I64).shl(mark)));
  }

  /** Gives the pool's new top, or 0 if it is full. */
  private visitGroup(form: number, index: Term, top: Variable, span: Term): Term {
    const { layout, plan, types } = this;
    const { group, marked, header, wave, pool } = layout;
    const [bits, origin] = [variable(marked.get(index)), variable(header.origin.get())];
    const [firstSlot, firstWord] = [variable(group.firstSlot.get(index)), variable(group.firstWord.get(index))];
    const horizon = variable(span.add(plan.tick - 1));
    const [eventBytes, work] = [variable(0), variable(0)];
    marked.set(index, 0);
    dropMasked(layout, form, { bits, firstSlot, firstWord, origin });
    repeatWhile(bits.ne(0), () => {
      // No cell has more events than all before it have, and the one that it carries.
      when(top.gt(layout.poolBytes / 2 - FIRST_FREE_BYTE), () => leaveWith(termOf(0)));
      const bit = variable(bits.trailingZeros().to(I32));
      const [slot, row] = [variable(firstSlot.add(bit)), variable(firstWord.add(bit.mul(wordsOfForm(form, types))))];
      const own = variable(wave.get(slot));
      const present = variable(own.and(LEVEL_BITS).to(I64));
      const pending = variable(present.or(END));
      when(own.and(IS_WAITING), () => pending.set(layout.pending.get(slot)));
      const output = new WaveWriter(pool, top, present, pending);
      const visit = { group: index, bit, slot, row, origin, pending, output };
      if (form < FIRST_FLIP_FLOP_FORM) mergeGate(layout, plan, form, visit);
      else mergeFlipFlop(layout, plan, types[form - FIRST_FLIP_FLOP_FORM], visit);
      output.takeUpTo(horizon);
      pool.from(EVENT_BYTES).set(output.last, END);

      const bytes = variable(output.last.sub(top));
      const ifChanged = variable(termOf(0).sub(bytes.ne(0)));
      wave.set(slot, top.add(origin).and(ifChanged).or(present));
      top.increase(bytes.add(STILL_WAVE_BYTES).and(ifChanged));
      eventBytes.increase(bytes);
      when(pending.gt(horizon).and(pending.lt(END)), () => {
        layout.pending.set(slot, pending.sub(span));
        wave.set(slot, wave.get(slot).or(IS_WAITING));
        this.mark(variable(index.shl(GROUP_SHIFT).or(bit)));
      });
      this.listSinks(form, row, work, ifChanged);
      bits.set(bits.and(bits.sub(1)));
    });
    forRange(0, work, (at) => this.mark(variable(layout.work.as('i32', 1).get(at))), 4);
    header.events.set(0, header.events.get().add(eventBytes.shr(Math.log2(EVENT_BYTES))));
    return top;
  }

  /** Copies first and counts afterwards, since neither a change nor the number of sinks can be predicted. */
  private listSinks(form: number, row: Term, work: Variable, ifChanged: Term): void {
    const { word, sink } = this.layout;
    const [from, to] = [variable(word.get(row).and(ifChanged)), variable(work)];
    work.increase(word.from(wordsOfForm(form, this.types)).get(row).sub(from).and(ifChanged));
    loop((again) => {
      this.layout.work.as('v128', 1).set(to, sink.as('v128', 1).get(from));
      from.increase(4 * SINKS_COPIED);
      to.increase(4 * SINKS_COPIED);
      again(to.lt(work));
    });
  }

  private checkSamples(): void {
    const { header, sample, pool } = this.layout;
    const origin = variable(header.origin.get());
    forRange(0, header.samples.get(), (at) => {
      const place = placeOf(this.layout, sample.slot.get(at).to(I32), origin);
      when(pool.from(EVENT_BYTES).get(place).le(sample.time.get(at)), () => leaveWith(termOf(0)));
    });
  }

  /** Moving the origin past them makes every net still, without a look at any. */
  private retireWaveforms(top: Term): void {
    const { header, wave } = this.layout;
    const { netCount } = this.plan.explicit.netlist;
    header.origin.set(0, header.origin.get().add(top));
    when(header.origin.get().gt(Math.min(POSITIONS.most, POSITIONS.perNet * netCount)), () => {
      forRange(0, netCount, (slot) => wave.set(slot, wave.get(slot).and(IS_WAITING | LEVEL_BITS)));
      header.origin.set(0, FIRST_ORIGIN);
    });
  }
}

export function sweepKernel(plan: SweepPlan, layout: SweepLayout): WebAssembly.Module {
  return new Kernel(plan, layout).compile();
}
