import type { CellType } from '../../netlist/cells.js';
import { type Levels, ONE, X, Z, ZERO } from '../../netlist/logic.js';
import { NONE, firstDrivers, netsOfPorts } from '../../netlist/netlist.js';
import { LEVEL_BITS, isWide, tallyTable, truthTable } from '../event/truth-tables.js';
import { instantiate, memoryOf } from '../wasm/encoder.js';
import { type MergeExports, WAVE_ENDS_BYTES, mergeKernel } from './kernel.js';
import { EVENT_BYTES, type MergeLayout, layOut } from './layout.js';
import { END, type MergePlan, formOf } from './plan.js';

/** The level for each index that the kernel makes of a cell's pins. */
export function levelTable(type: CellType): Uint8Array {
  if (isWide(type)) return tallyTable(type) ?? new Uint8Array();
  const table = truthTable(type);
  return Uint8Array.from({ length: table.length / 4 }, (_, pins) => table[4 * pins] & LEVEL_BITS);
}

/** Simulates logic without storage a batch of cycles at a time, with the event engine's results. */
export class WaveMerger {
  readonly layout: MergeLayout;
  /** A row of levels for each cycle of a batch, end to end. */
  readonly inputRows: Levels;
  readonly outputRows: Levels;
  /** How many times a net, or a wire with a delay, has changed. */
  transitions = 0;

  private readonly view: DataView;
  private readonly kernel: MergeExports;
  private carriedFrom = 0;

  constructor(private readonly plan: MergePlan) {
    const { netlist } = plan.explicit;
    const tables = netlist.types.map(levelTable);
    let tableBytes = 0;
    const tableStarts = tables.map(({ length }) => (tableBytes += length) - length);
    const layout = (this.layout = layOut(plan, tableBytes));
    const memory = memoryOf(layout.bytes);
    this.view = new DataView(memory.buffer);
    this.inputRows = new Uint8Array(memory.buffer, layout.inputRows.base, layout.inputs * layout.mostCycles);
    this.outputRows = new Uint8Array(memory.buffer, layout.outputRows.base, layout.outputs * layout.mostCycles);
    tables.forEach((table, type) => new Uint8Array(memory.buffer, layout.truth.base).set(table, tableStarts[type]));
    netsOfPorts(netlist.inputs).forEach((net, bit) => layout.inputNet.write(this.view, bit, net));
    netsOfPorts(netlist.outputs).forEach((net, bit) => layout.outputNet.write(this.view, bit, net));
    this.writePins();
    const forms = this.writeGates(tables, tableStarts);
    this.kernel = instantiate<MergeExports>(mergeKernel(plan, layout, forms), memory);
  }

  /** Takes that many rows of inputs and gives as many of outputs. If their events do not fit, it does nothing. */
  run(cycles: number): boolean {
    const { nets } = this.layout;
    const top = this.kernel.run(cycles, this.carriedFrom);
    if (top === 0) return false;
    this.carriedFrom ^= nets;
    this.transitions += (top - nets * WAVE_ENDS_BYTES) / EVENT_BYTES - 1;
    return true;
  }

  private writePins(): void {
    const { view, plan } = this;
    const { netlist, rise, fall } = plan.explicit;
    const { arc, pinNet } = this.layout;
    for (let pin = 0; pin < netlist.pinNet.length; pin++) {
      pinNet.write(view, pin, netlist.pinNet[pin]);
      for (let level = 0; level <= Z; level++) {
        const ticks = level === ZERO ? fall[pin] : level === ONE ? rise[pin] : Math.min(fall[pin], rise[pin]);
        this.writeEvent(arc.base + arc.stride * (4 * pin + level), ticks * plan.tick, level);
      }
    }
  }

  /** Gives the forms that are used. Every net starts at x, and one that nothing can change gets its level at once. */
  private writeGates(tables: readonly Uint8Array[], tableStarts: readonly number[]): Set<number> {
    const { view, plan } = this;
    const { netlist } = plan.explicit;
    const { gate, carried } = this.layout;
    const drivers = firstDrivers(netlist);
    const inputs = new Set(netsOfPorts(netlist.inputs));
    const pend = (net: number, time: number, level: number): void =>
      this.writeEvent(carried.pending.base + carried.pending.stride * net, time, level);
    let row = 0;
    for (let net = 0; net < netlist.netCount; net++) {
      carried.level.write(view, net, X);
      pend(net, END, X);
      if (drivers[net] !== NONE || inputs.has(net)) continue;
      gate.net.write(view, row++, net);
      pend(net, 0, net === ZERO || net === ONE ? net : Z);
    }
    const forms = new Set([0]);
    for (let index = 0; index < plan.cells.length; index++, row++) {
      const cell = plan.cells[index];
      const form = formOf(plan.explicit, cell);
      forms.add(form);
      gate.form.write(view, row, form);
      gate.net.write(view, row, netlist.cellOutput[cell]);
      gate.table.write(view, row, tableStarts[netlist.cellType[cell]]);
      gate.firstPin.write(view, row, netlist.pinStart[cell]);
      if (form === 0) pend(netlist.cellOutput[cell], 0, tables[netlist.cellType[cell]][0]);
    }
    return forms;
  }

  /** In two parts, since a number cannot hold a late time and a level together. */
  private writeEvent(address: number, time: number, level: number): void {
    this.view.setInt32(address, time | level, true);
    this.view.setUint32(address + 4, Math.floor(time / 2 ** 32), true);
  }
}
