import { holdsState } from '../../netlist/cells.js';
import { getOrCreate } from '../../netlist/collections.js';
import { InputError } from '../../netlist/errors.js';
import type { Expression } from '../../netlist/expression.js';
import { ONE, X } from '../../netlist/logic.js';
import { type Netlist, connectivityOf, typeOf } from '../../netlist/netlist.js';
import type { ExplicitNetlist } from '../../netlist/passes/explicit.js';
import type { Column } from '../wasm/columns.js';
import { memoryOf } from '../wasm/encoder.js';
import { arcStamps, stampsOf } from './arcs.js';
import { FIELD_SHIFT, IS_NOTABLE, type Layout, MOST_NETS, NET_SHIFT, layOut } from './layout.js';
import { FIRST_PIN_REGISTER, type Step, operatorTables, programFor } from './programs.js';
import { STORES_UNKNOWN, firstPinField, isWide, tallyTable, truthTable } from './truth-tables.js';
import { wheelFor } from './wheel.js';

/** Leaves room for one more, since lists end where the next row's begins. */
const roundedUp = (size: number): number => 2 ** Math.max(10, Math.ceil(Math.log2(size + 1)));

/** Everything at x, so that a state word can hold any number of pins at x by masking. */
const ALL_UNKNOWN = 0xaaaaaaaa;

/** A netlist and its delays, written into a memory as the event kernel reads them. Every net is at x. */
export class KernelImage {
  readonly layout: Layout;
  readonly memory: WebAssembly.Memory;
  readonly view: DataView;
  /** The truth tables of cells that are not wide, which come first. */
  readonly truthTables: Uint8Array;

  private readonly netlist: Netlist;
  private readonly tableStart: number[] = [];
  private readonly steps: Step[] = [];
  private readonly stepsOf = new Map<Expression, Map<number, readonly [first: number, end: number]>>();
  private programs = 0;

  constructor(private readonly explicit: ExplicitNetlist) {
    const netlist = (this.netlist = explicit.netlist);
    if (netlist.netCount >= MOST_NETS)
      throw new InputError(`the event engine takes at most ${MOST_NETS - 1} nets, each wire with a delay included`);
    const { types } = netlist;
    const tables = types.map((type) => (isWide(type) ? tallyTable(type) : truthTable(type)));
    // Longest first, so that each starts at a multiple of its length, and an index's fields stay clear of the start.
    const order = types.map((_, type) => type).filter((type) => tables[type]);
    const rank = (type: number): number => (isWide(types[type]) ? 0 : (tables[type]?.length ?? 0));
    let [tableBytes, truthBytes] = [0, 0];
    for (const type of order.sort((a, b) => rank(b) - rank(a))) {
      // No tally table may start at 0, which marks a cell that has none.
      this.tableStart[type] = tableBytes ||= rank(type) > 0 ? 0 : 1;
      tableBytes += tables[type]?.length ?? 0;
      if (rank(type) > 0) truthBytes = tableBytes;
    }

    const { stamps, hasCellArcs } = arcStamps(explicit);
    const layout = (this.layout = layOut({
      nets: roundedUp(netlist.netCount),
      pins: roundedUp(netlist.pinNet.length),
      tableBytes: roundedUp(tableBytes),
      extras: roundedUp(this.planExtras()),
      ...wheelFor(stamps, netlist.netCount),
      hasCellArcs,
      hasCases: explicit.cases.size > 0,
      hasWideCells: types.some(isWide),
    }));
    this.memory = memoryOf(layout.bytes);
    this.view = new DataView(this.memory.buffer);
    for (const type of order) this.bytesOf(layout.truth).set(tables[type] ?? [], this.tableStart[type]);
    this.truthTables = this.bytesOf(layout.truth).subarray(0, truthBytes);
    this.writeLookups();
    this.writeEdges(this.writeCells(stamps));
    if (!hasCellArcs || layout.shape.hasWideCells) this.writePins(stamps);
  }

  bytesOf({ base }: Column): Uint8Array {
    return new Uint8Array(this.memory.buffer, base);
  }

  private stepsFor(expression: Expression, pins: number): readonly [first: number, end: number] {
    const byPins = getOrCreate(this.stepsOf, expression, () => new Map());
    return getOrCreate(byPins, pins, () => {
      const first = this.steps.length;
      for (const step of programFor(expression, pins)) this.steps.push(step);
      return [first, this.steps.length] as const;
    });
  }

  /** Compiles every program. Gives a size that will do for each of the small tables. */
  private planExtras(): number {
    const { netlist, explicit } = this;
    const { pinCell } = connectivityOf(netlist);
    let rows = FIRST_PIN_REGISTER + 1;
    for (const type of netlist.types)
      if (isWide(type) && !tallyTable(type)) this.stepsFor(type.function, type.pins.length);
    for (let cell = 0; cell < netlist.cellCount; cell++)
      if (isWide(typeOf(netlist, cell))) rows += typeOf(netlist, cell).pins.length;
    for (const [pin, cases] of explicit.cases) {
      const pins = typeOf(netlist, pinCell[pin]).pins.length;
      for (const { when } of cases) this.stepsFor(when, pins);
      rows += cases.length + pins;
    }
    return rows + this.steps.length;
  }

  private addProgram(expression: Expression, cell: number): number {
    const { view, netlist, programs: id } = this;
    const { program } = this.layout;
    const pins = typeOf(netlist, cell).pins.length;
    const [first, end] = this.stepsFor(expression, pins);
    program.firstPin.write(view, id, netlist.pinStart[cell]);
    program.pins.write(view, id, pins);
    program.firstStep.write(view, id, first);
    program.endStep.write(view, id, end);
    return this.programs++;
  }

  private writeLookups(): void {
    const { view, layout } = this;
    for (let code = 0; code < 2 ** NET_SHIFT; code++) {
      const [field, before, after] = [(code >> FIELD_SHIFT) + 1, (code >> 2) & 3, code & 3];
      layout.stateStep.write(view, code, (after - before) << (2 * field));
    }
    this.bytesOf(layout.operator).set(operatorTables());
    layout.register.write(view, ONE, ONE);
    const { table, a, b, c } = layout.step;
    this.steps.forEach((step, row) => [table, a, b, c].forEach((column, at) => column.write(view, row, step[at])));
  }

  /** Gives each cell's row among the wide ones. */
  private writeCells(stamps: Float64Array): Int32Array {
    const { view, netlist } = this;
    const { state, firstPin, record, wide, pinsAtLevel, level, shape } = this.layout;
    this.bytesOf(level).fill(X, 0, netlist.netCount);
    for (let net = 0; net < netlist.netCount; net++) state.write(view, net, X);
    const wideRow = new Int32Array(netlist.cellCount);
    for (let cell = 0, row = 0; cell < netlist.cellCount; cell++) {
      const [type, net, first] = [typeOf(netlist, cell), netlist.cellOutput[cell], netlist.pinStart[cell]];
      const start = this.tableStart[netlist.cellType[cell]];
      if (isWide(type)) {
        wide.net.write(view, row, net);
        wide.storesFlag.write(view, row, holdsState(type) ? STORES_UNKNOWN : 0);
        if (start === undefined) wide.program.write(view, row, this.addProgram(type.function, cell));
        else wide.tally.write(view, row, start);
        pinsAtLevel.write(view, 4 * row + X, type.pins.length);
        wideRow[cell] = row++;
        continue;
      }
      const field = firstPinField(type);
      state.write(view, net, start + X + ((ALL_UNKNOWN & ((1 << (2 * type.pins.length)) - 1)) << (2 * field)));
      if (!shape.hasCellArcs) firstPin.write(view, net, first + 1 - field);
      else if (type.pins.length > 0) {
        record.fall.write(view, net, stamps[2 * first]);
        record.rise.write(view, net, stamps[2 * first + 1]);
      }
    }
    return wideRow;
  }

  private writeEdges(wideRow: Int32Array): void {
    const { view, netlist } = this;
    const { record, notable, edge, clockEdge, wideEdge } = this.layout;
    const { sinks, pinCell } = connectivityOf(netlist);
    // Wide edge 0 is left out, to mark the end of a list.
    let [edges, clockEdges, wideEdges] = [0, 0, 1];
    for (let net = 0; net <= netlist.netCount; net++) {
      record.firstEdge.write(view, net, edges * edge.stride);
      notable.firstClockEdge.write(view, net, clockEdges);
      notable.firstWideEdge.write(view, net, wideEdges);
      const notableBefore = clockEdges + wideEdges;
      for (let sink = sinks.start[net]; sink < (sinks.start[net + 1] ?? 0); sink++) {
        const pin = sinks.items[sink];
        const cell = pinCell[pin];
        const [type, own] = [typeOf(netlist, cell), pin - netlist.pinStart[cell]];
        const code = (netlist.cellOutput[cell] << NET_SHIFT) | ((firstPinField(type) - 1 + own) << FIELD_SHIFT);
        if (isWide(type)) {
          wideEdge.cell.write(view, wideEdges, wideRow[cell]);
          wideEdge.pin.write(view, wideEdges++, pin);
        } else if (type.role === 'flipFlop' && own === type.control) clockEdge.write(view, clockEdges++, code);
        else edge.write(view, edges++, code);
      }
      if (clockEdges + wideEdges > notableBefore) record.history.write(view, net, IS_NOTABLE);
    }
  }

  private writePins(stamps: Float64Array): void {
    const { view, netlist } = this;
    const { arc, arcCase, firstCase, pinNet, shape } = this.layout;
    const { pinCell } = connectivityOf(netlist);
    for (let pin = 0, row = 0; pin < netlist.pinNet.length; pin++) {
      pinNet.write(view, pin, netlist.pinNet[pin]);
      arc.fall.write(view, pin, stamps[2 * pin]);
      arc.rise.write(view, pin, stamps[2 * pin + 1]);
      if (!shape.hasCases) continue;
      for (const { when, rise, fall } of this.explicit.cases.get(pin) ?? []) {
        arcCase.fall.write(view, row, stampsOf(fall, typeOf(netlist, pinCell[pin])));
        arcCase.rise.write(view, row, stampsOf(rise, typeOf(netlist, pinCell[pin])));
        arcCase.program.write(view, row++, this.addProgram(when, pinCell[pin]));
      }
      firstCase.write(view, pin + 1, row);
    }
  }
}
