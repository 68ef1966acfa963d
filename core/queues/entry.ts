import { Source } from './queue.js';

const TWO_SOURCES = Source.a | Source.b;

/** Thirty-two entries, with a bit for each in every field. */
export class Group {
  /** Filled in an earlier cycle, and neither granted nor killed. */
  valid = 0;
  /** Filled in this cycle. */
  fresh = 0;
  /** Closed to this cycle's dispatches. */
  taken = 0;
  bothReady = 0;
  lacksThird = 0;

  release(granted: number): void {
    this.bothReady &= ~granted;
    this.valid &= ~granted;
  }

  endCycle(): void {
    this.taken = this.valid |= this.fresh;
    this.fresh = 0;
  }
}

/** One source of an entry. While it waits, it is in its tag's list. */
class Operand {
  tag = 0;
  next: Operand | null = null;
  declare readonly entry: Entry;
  declare readonly source: number;

  constructor(entry: Entry, source: number) {
    this.entry = entry;
    this.source = source;
  }
}

export class Entry {
  /** The `Source` bits of the operands that are not ready. */
  waiting = 0;
  unit = 0;
  destination = 0;
  payload = 0;
  readonly a: Operand = new Operand(this, Source.a);
  readonly b: Operand = new Operand(this, Source.b);
  readonly c: Operand = new Operand(this, Source.c);
  declare readonly group: Group;
  declare readonly bit: number;

  constructor(group: Group, bit: number) {
    this.group = group;
    this.bit = bit;
  }
}

/** For each tag, a list of the operands that wait for it, so that a broadcast visits only those that it wakes. */
export class Wakeup {
  declare private readonly lists: (Operand | null)[];

  constructor(tags: number) {
    this.lists = Array.from({ length: tags }, () => null);
  }

  add(entry: Entry, waiting: number, sourceA: number, sourceB: number, sourceC: number): void {
    entry.waiting = waiting;
    if ((waiting & TWO_SOURCES) === 0) entry.group.bothReady |= entry.bit;
    if (waiting & Source.a) this.link(entry.a, sourceA);
    if (waiting & Source.b) this.link(entry.b, sourceB);
    if (waiting & Source.c) {
      this.link(entry.c, sourceC);
      entry.group.lacksThird |= entry.bit;
    }
  }

  remove(entry: Entry): void {
    if (entry.waiting & Source.c) this.unlink(entry.c);
    if (entry.waiting & Source.b) this.unlink(entry.b);
    if (entry.waiting & Source.a) this.unlink(entry.a);
    entry.group.bothReady &= ~entry.bit;
    entry.group.lacksThird &= ~entry.bit;
  }

  wake(tag: number): void {
    for (let operand = this.lists[tag]; operand !== null; operand = operand.next) {
      const { entry, source } = operand;
      entry.waiting &= ~source;
      if (source === Source.c) entry.group.lacksThird &= ~entry.bit;
      else if ((entry.waiting & TWO_SOURCES) === 0) entry.group.bothReady |= entry.bit;
    }
    this.lists[tag] = null;
  }

  private link(operand: Operand, tag: number): void {
    operand.tag = tag;
    operand.next = this.lists[tag];
    this.lists[tag] = operand;
  }

  /** Quickest for the operand linked last, which is the one that a flush reaches first. */
  private unlink(operand: Operand): void {
    let earlier = this.lists[operand.tag];
    if (earlier === operand) this.lists[operand.tag] = operand.next;
    else {
      while (earlier !== null && earlier.next !== operand) earlier = earlier.next;
      if (earlier !== null) earlier.next = operand.next;
    }
  }
}
