import { checkHeap } from './limits.js';
import { IntList, enlarged } from './typed-arrays.js';

const ABSENT = -1;
const CHARACTERS_A_CALL = 4096;
const ROWS_BETWEEN_HEAP_CHECKS = 1 << 16;

/**
 * Numbered names, stored end to end. A million strings would cost three times the room, keep alive the text that they
 * were cut from, and slow every collection of garbage.
 */
export class NameList {
  protected characters: Uint8Array | Uint16Array = new Uint8Array(64);
  /** Name n is the characters from `starts[n]` up to `starts[n + 1]`. */
  protected readonly starts = new IntList();

  constructor() {
    this.starts.push(0);
  }

  get size(): number {
    return this.starts.length - 1;
  }

  /** Adds some text, or a part of it, and returns its number. */
  add(text: string, start = 0, end = text.length): number {
    let filled = this.starts.items[this.size];
    if (filled + end - start > this.characters.length)
      this.characters = enlarged(this.characters, 2 * (filled + end - start));
    for (let at = start; at < end; at++) {
      const code = text.charCodeAt(at);
      if (code > 0xff && this.characters instanceof Uint8Array) this.characters = new Uint16Array(this.characters);
      this.characters[filled++] = code;
    }
    return this.starts.push(filled) - 1;
  }

  nameOf(id: number): string {
    const end = this.starts.items[id + 1];
    let name = '';
    for (let at = this.starts.items[id]; at < end; at += CHARACTERS_A_CALL) {
      const codes = this.characters.subarray(at, Math.min(end, at + CHARACTERS_A_CALL));
      name += Reflect.apply(String.fromCharCode, undefined, codes);
    }
    return name;
  }

  *[Symbol.iterator](): Generator<string> {
    for (let id = 0; id < this.size; id++) yield this.nameOf(id);
  }
}

/** FNV-1a, with its high bits folded into the low ones that pick a slot. */
function hashOf(text: string, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash ^ (hash >>> 15);
}

/** Names that each have one number, and can be looked up where they stand in a text. */
export class NameTable extends NameList {
  /** Pairs of a hash and one more than a name's number. At most half are in use. */
  private slots = new Int32Array(16);

  /** The name's number, or -1. */
  find(text: string, start = 0, end = text.length): number {
    return this.slots[this.slotOf(hashOf(text, start, end), text, start, end) + 1] + ABSENT;
  }

  /** A name that is new gets the next number. */
  override add(text: string, start = 0, end = text.length): number {
    const hash = hashOf(text, start, end);
    const slot = this.slotOf(hash, text, start, end);
    if (this.slots[slot + 1] !== 0) return this.slots[slot + 1] - 1;
    const id = super.add(text, start, end);
    this.slots[slot] = hash;
    this.slots[slot + 1] = id + 1;
    if (4 * this.size > this.slots.length) this.spread();
    return id;
  }

  private slotOf(hash: number, text: string, start: number, end: number): number {
    const { slots, characters } = this;
    const starts = this.starts.items;
    const mask = slots.length - 2;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const entry = slots[slot + 1];
      if (entry === 0) return slot;
      if (slots[slot] !== hash || starts[entry] - starts[entry - 1] !== end - start) continue;
      let at = start;
      for (let stored = starts[entry - 1]; at < end && characters[stored] === text.charCodeAt(at); stored++) at++;
      if (at === end) return slot;
    }
  }

  private spread(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}

/** A name for each row of a table. Each stays in the list that a reader put it in, however many rows have it. */
export class NameColumn {
  private readonly own = new NameList();
  private readonly ids = new IntList();
  /** The rows from `firstRows[n]` on take their names from `lists[n]`. */
  private readonly firstRows = new IntList();
  private readonly lists: NameList[] = [];

  push(name: string): void {
    this.pushFrom(this.own, this.own.add(name));
  }

  pushFrom(list: NameList, id: number): void {
    const row = this.ids.push(id);
    if (row > 0 && this.lists[this.lists.length - 1] === list) return;
    this.lists.push(list);
    this.firstRows.push(row);
  }

  map<Row>(rowOf: (name: string, row: number) => Row): Row[] {
    const rows = new Array<Row>(this.ids.length);
    for (let row = 0, run = 0; row < rows.length; row++) {
      if (run + 1 < this.lists.length && this.firstRows.items[run + 1] === row) run++;
      if ((row + 1) % ROWS_BETWEEN_HEAP_CHECKS === 0) checkHeap();
      rows[row] = rowOf(this.lists[run].nameOf(this.ids.items[row]), row);
    }
    return rows;
  }
}
