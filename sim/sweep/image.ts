import { ONE, X, Z, ZERO } from '../../netlist/logic.js';
import { NONE, firstDrivers, typeOf } from '../../netlist/netlist.js';
import { truthTable } from '../event/truth-tables.js';
import { EVENT_BYTES } from '../merge/layout.js';
import { levelTable } from '../merge/merger.js';
import { END } from '../merge/plan.js';
import type { Column } from '../wasm/columns.js';
import { memoryOf } from '../wasm/encoder.js';
import { FIRST_FLIP_FLOP_FORM, GROUP_SHIFT, type Groups } from './groups.js';
import { ARCS_PER_PIN, ARCS_WORD, DECIDING_ARC, FIRST_ORIGIN, FIRST_PIN_ARC, FIRST_PIN_WORD } from './layout.js';
import { STILL_WAVE_BYTES, type SweepLayout, layOut, wordsOfForm } from './layout.js';
import { decidingLevels } from './masking.js';
import type { SweepPlan } from './plan.js';

function marksOf({ nets, starts }: Groups): Int32Array {
  const marks = new Int32Array(nets.length);
  for (let group = 0; group + 1 < starts.length; group++)
    for (let slot = starts[group]; slot < starts[group + 1]; slot++)
      marks[nets[slot]] = (group << GROUP_SHIFT) + slot - starts[group];
  return marks;
}

/** A netlist and its delays, written into a memory as the sweeping kernel reads them. Every net is at x. */
export class SweepImage {
  readonly layout: SweepLayout;
  readonly memory: WebAssembly.Memory;
  readonly view: DataView;
  /** Each net's group, above its number in that. */
  readonly marks: Int32Array;

  private readonly tableStarts: number[];
  private readonly deciding: number[];
  private readonly arcs: Uint32Array;
  /** The last row of arcs that was made for each type. Cells that are alike share one, which then stays in cache. */
  private readonly lastArcs = new Map<number, number>();
  private arcsUsed = 0;

  constructor(private readonly plan: SweepPlan) {
    const { netlist } = plan.explicit;
    const tables = netlist.types.map((type) => (type.role === 'flipFlop' ? truthTable(type) : levelTable(type)));
    let tableBytes = 0;
    this.tableStarts = tables.map(({ length }) => (tableBytes += length) - length);
    this.deciding = netlist.types.map(decidingLevels);
    const layout = (this.layout = layOut(plan, tableBytes));
    const { buffer } = (this.memory = memoryOf(layout.bytes));
    const view = (this.view = new DataView(buffer));
    this.arcs = this.wordsOf(layout.arc);
    this.marks = marksOf(plan.groups);
    tables.forEach((table, type) => new Uint8Array(buffer, layout.truth.base).set(table, this.tableStarts[type]));
    layout.header.origin.write(view, 0, FIRST_ORIGIN);
    this.wordsOf(layout.wave).fill(X, 0, netlist.netCount);
    for (let level = 0; level <= Z; level++) {
      layout.pool.write(view, level * STILL_WAVE_BYTES, level);
      layout.pool.write(view, level * STILL_WAVE_BYTES + EVENT_BYTES, END);
    }
    this.writeGroups(this.writeSinks());
  }

  wordsOf({ base }: Column): Uint32Array {
    return new Uint32Array(this.memory.buffer, base);
  }

  private writeGroups(firstSink: Uint32Array): void {
    const { view, plan } = this;
    const { netlist } = plan.explicit;
    const { nets, slotOf, starts, forms, clocks } = plan.groups;
    const { pinStart, pinNet } = netlist;
    const { group } = this.layout;
    const [words, drivers] = [this.wordsOf(this.layout.word), firstDrivers(netlist)];
    for (let index = 0, row = 0; index < forms.length; index++) {
      const form = forms[index];
      const isActiveLow = clocks[index] !== NONE && netlist.types[form - FIRST_FLIP_FLOP_FORM].isActiveLow;
      group.edge.write(view, index, 2 * clocks[index] + (isActiveLow ? ZERO : ONE));
      group.form.write(view, index, form);
      group.firstSlot.write(view, index, starts[index]);
      group.firstWord.write(view, index, row);
      for (let slot = starts[index]; slot < starts[index + 1]; slot++, row += wordsOfForm(form, netlist.types)) {
        words[row + wordsOfForm(form, netlist.types)] = firstSink[slot + 1];
        const cell = drivers[nets[slot]];
        if (cell === NONE) continue;
        const [first, pins] = [pinStart[cell], pinStart[cell + 1] - pinStart[cell]];
        words[row + ARCS_WORD] = this.arcsFor(
          cell,
          form >= FIRST_FLIP_FLOP_FORM || form & 1 ? pins : Math.min(pins, 1),
        );
        for (let pin = 0; pin < pins; pin++) words[row + FIRST_PIN_WORD + pin] = slotOf[pinNet[first + pin]];
      }
    }
  }

  /** Gives a row with the arcs of the cell's first pins. A change to x or z takes the shorter. */
  private arcsFor(cell: number, pins: number): number {
    const { arcs, arcsUsed: row } = this;
    const { netlist, rise, fall } = this.plan.explicit;
    const [type, first] = [netlist.cellType[cell], netlist.pinStart[cell]];
    const key = 2 * type + Number(pins > 1);
    const last = this.lastArcs.get(key);
    let isSame = last !== undefined;
    for (let pin = 0, at = (last ?? 0) + FIRST_PIN_ARC; isSame && pin < pins; pin++, at += ARCS_PER_PIN)
      isSame = arcs[at] === fall[first + pin] && arcs[at + 1] === rise[first + pin];
    if (isSame) return last as number;

    arcs[row] = this.tableStarts[type];
    arcs[row + DECIDING_ARC] = this.deciding[type];
    this.arcsUsed += FIRST_PIN_ARC;
    for (let pin = first; pin < first + pins; pin++, this.arcsUsed += ARCS_PER_PIN) {
      arcs[this.arcsUsed] = fall[pin];
      arcs[this.arcsUsed + 1] = rise[pin];
      arcs[this.arcsUsed + X] = arcs[this.arcsUsed + Z] = Math.min(fall[pin], rise[pin]);
    }
    this.lastArcs.set(key, row);
    return row;
  }

  /** Data only arms a flip-flop, and a clock that is wired straight to one marks it only if it is armed. */
  private sinkMarks(): Int32Array {
    const { explicit, isData, groups } = this.plan;
    const { netlist } = explicit;
    const { cellOutput, pinStart, pinNet } = netlist;
    const sinks = new Int32Array(pinNet.length);
    for (let cell = 0; cell < netlist.cellCount; cell++) {
      const mark = this.marks[cellOutput[cell]];
      const isDirect = groups.clocks[mark >> GROUP_SHIFT] !== NONE;
      const dataMark = isDirect ? mark + (groups.forms.length << GROUP_SHIFT) : NONE;
      for (let pin = pinStart[cell]; pin < pinStart[cell + 1]; pin++) sinks[pin] = isData[pin] ? dataMark : mark;
      if (isDirect) sinks[pinStart[cell] + (typeOf(netlist, cell).control as number)] = NONE;
    }
    return sinks;
  }

  /** Gives the byte at which each slot's sinks start. */
  private writeSinks(): Uint32Array {
    const { netCount, pinNet } = this.plan.explicit.netlist;
    const { slotOf } = this.plan.groups;
    const [firstSink, sinks] = [new Uint32Array(netCount + 1), this.wordsOf(this.layout.sink)];
    const { stride } = this.layout.sink;
    const marks = this.sinkMarks();
    // Each list's end is found first, and moves to its start as it is filled.
    for (let pin = 0; pin < pinNet.length; pin++) if (marks[pin] !== NONE) firstSink[slotOf[pinNet[pin]]] += stride;
    for (let slot = 0; slot < netCount; slot++) firstSink[slot + 1] += firstSink[slot];
    for (let pin = pinNet.length - 1; pin >= 0; pin--)
      if (marks[pin] !== NONE) sinks[(firstSink[slotOf[pinNet[pin]]] -= stride) / stride] = marks[pin];
    return firstSink;
  }
}
