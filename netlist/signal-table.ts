import { IntList } from './typed-arrays.js';
import { NameColumn, type NameList } from './name-table.js';
import type { BitRange, Signal } from './netlist.js';

/** A draft's signals, which become objects only if something asks for them. */
export class SignalTable {
  private readonly names = new NameColumn();
  private readonly scopes = new IntList();
  /** Where each signal's nets end. */
  private readonly ends = new IntList();
  private readonly nets = new IntList();
  private readonly ranges = new Map<number, BitRange>();

  get bitCount(): number {
    return this.nets.length;
  }

  push({ name, scope, nets, range }: Signal): void {
    this.names.push(name);
    this.pushNets(scope, nets, range);
  }

  pushBusFrom(list: NameList, id: number, scope: number, nets: readonly number[], range?: BitRange): void {
    this.names.pushFrom(list, id);
    this.pushNets(scope, nets, range);
  }

  /** Names one net. */
  pushFrom(list: NameList, id: number, scope: number, net: number): void {
    this.names.pushFrom(list, id);
    this.ends.push(this.nets.push(net) + 1);
    this.scopes.push(scope);
  }

  /** `finalNet` gives each net's number in the finished netlist. */
  list(finalNet: (net: number) => number = (net) => net): Signal[] {
    return this.names.map((name, row) => {
      const first = row > 0 ? this.ends.items[row - 1] : 0;
      const nets = new Array<number>(this.ends.items[row] - first);
      for (let bit = 0; bit < nets.length; bit++) nets[bit] = finalNet(this.nets.items[first + bit]);
      const scope = this.scopes.items[row];
      const range = this.ranges.get(row);
      return range ? { name, scope, nets, range } : { name, scope, nets };
    });
  }

  private pushNets(scope: number, nets: readonly number[], range?: BitRange): void {
    for (const net of nets) this.nets.push(net);
    this.ends.push(this.nets.length);
    const row = this.scopes.push(scope);
    if (range) this.ranges.set(row, range);
  }
}
