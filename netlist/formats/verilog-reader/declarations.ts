import { NameTable } from '../../name-table.js';
import { IntList } from '../../typed-arrays.js';
import type { Declaration } from './ast.js';

/** What a module declares. Most of it is plain one-bit wires, which have a number and nothing more. */
export class Declarations {
  /** Also holds names that are used and never declared. */
  readonly names = new NameTable();
  /** The numbers of the declared names. */
  readonly order = new IntList();
  private readonly isDeclared = new IntList();
  private readonly details = new Map<number, Declaration>();

  /** Undefined for a plain wire. */
  get(name: string): Declaration | undefined {
    return this.at(this.names.find(name));
  }

  at(id: number): Declaration | undefined {
    return this.details.get(id);
  }

  /** All but the plain wires. */
  values(): Declaration[] {
    return [...this.details.values()];
  }

  has(name: string): boolean {
    return this.isDeclared.get(this.names.find(name)) === 1;
  }

  /** False if it is declared already. */
  addWire(id: number): boolean {
    if (this.isDeclared.get(id) === 1) return false;
    this.isDeclared.set(id, 1);
    this.order.push(id);
    return true;
  }

  /** Takes back the wires after the first `count` declarations. */
  truncate(count: number): void {
    while (this.order.length > count) this.isDeclared.set(this.order.items[--this.order.length], 0);
  }

  /** Declares a name, or adds to what is known of it. */
  add(name: string, position: number, details: Partial<Declaration>): void {
    const id = this.names.add(name);
    this.addWire(id);
    // The table's copy of the name does not keep the file's text alive.
    const known = this.details.get(id) ?? { name: this.names.nameOf(id), position };
    this.details.set(id, Object.assign(known, details));
  }
}
