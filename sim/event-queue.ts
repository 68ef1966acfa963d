const WHEEL_SLOTS = 1 << 16;
const EMPTY = -1;

/** `place` holds a wheel slot, or one of these. */
const NOWHERE = -1;
const IN_HEAP = -2;
/** Two more lists beside the wheel's slots, for events at the present instant. */
const IMMEDIATE = WHEEL_SLOTS;
const DEFERRED = WHEEL_SLOTS + 1;

/**
 * A timing wheel that holds at most one event for each net, as inertial delay needs, so nets are their own list
 * nodes and nothing is allocated. Events beyond the wheel's span, or between its slots, wait in a binary heap.
 * Times go in and out through fields, because a fractional or large number passed to a call may be boxed.
 */
export class EventQueue {
  now = 0;
  /** Set a net's entry, then call `schedule`. */
  readonly due: Float64Array;
  /** The nets that the last `takeNext` returned. */
  readonly taken: Int32Array;
  /** `takeNext` leaves events after this time alone. */
  horizon = Infinity;

  private readonly place: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private readonly head = new Int32Array(WHEEL_SLOTS + 2).fill(EMPTY);
  /** One bit per slot, set while it may hold events, so that empty stretches are skipped 32 slots at a time. */
  private readonly occupied = new Int32Array(WHEEL_SLOTS / 32 + 1);
  private onWheel = 0;
  private cursor = 0;
  private cursorTime = 0;
  private readonly heap: Int32Array;
  private readonly heapIndex: Int32Array;
  private heapSize = 0;

  /** `grain` is the time from one slot to the next; it should divide most delays. */
  constructor(
    nets: number,
    private readonly grain: number,
  ) {
    this.due = new Float64Array(nets);
    this.taken = new Int32Array(nets);
    this.place = new Int32Array(nets).fill(NOWHERE);
    this.next = new Int32Array(nets);
    this.previous = new Int32Array(nets);
    this.heap = new Int32Array(nets);
    this.heapIndex = new Int32Array(nets);
  }

  /** With no delay, a `deferred` event waits until the others of this instant have died down. */
  schedule(net: number, deferred: boolean): void {
    const time = this.due[net];
    if (time === this.now) return this.link(net, deferred ? DEFERRED : IMMEDIATE);
    if (this.onWheel === 0) this.cursorTime = this.now;
    const ahead = (time - this.cursorTime) / this.grain;
    if (ahead < WHEEL_SLOTS && ahead === (ahead | 0)) {
      const slot = (this.cursor + ahead) & (WHEEL_SLOTS - 1);
      this.occupied[slot >> 5] |= 1 << slot;
      this.onWheel++;
      this.link(net, slot);
    } else {
      this.place[net] = IN_HEAP;
      this.siftUp(net, this.heapSize++);
    }
  }

  cancel(net: number): void {
    const place = this.place[net];
    if (place === NOWHERE) return;
    this.place[net] = NOWHERE;
    if (place === IN_HEAP) return this.removeFromHeap(net);
    const { next, previous } = this;
    if (previous[net] === EMPTY) this.head[place] = next[net];
    else next[previous[net]] = next[net];
    if (next[net] !== EMPTY) previous[next[net]] = previous[net];
    if (place < WHEEL_SLOTS) this.onWheel--;
  }

  /** Moves to the earliest events within the horizon and puts their nets in `taken`. Returns how many. */
  takeNext(): number {
    if (this.head[IMMEDIATE] !== EMPTY) return this.takeList(IMMEDIATE);
    if (this.head[DEFERRED] !== EMPTY) return this.takeList(DEFERRED);
    const slot = this.onWheel > 0 ? this.nextOccupiedSlot() : EMPTY;
    const wheelTime = slot === EMPTY ? Infinity : this.due[this.head[slot]];
    const time = this.heapSize > 0 ? Math.min(wheelTime, this.due[this.heap[0]]) : wheelTime;
    if (time === Infinity || time > this.horizon) return 0;

    this.now = time;
    let count = 0;
    if (time === wheelTime) {
      this.cursor = slot;
      this.cursorTime = time;
      count = this.takeList(slot);
      this.onWheel -= count;
    }
    while (this.heapSize > 0 && this.due[this.heap[0]] === time) {
      this.taken[count++] = this.heap[0];
      this.cancel(this.heap[0]);
    }
    return count;
  }

  private link(net: number, list: number): void {
    const first = this.head[list];
    this.place[net] = list;
    this.previous[net] = EMPTY;
    this.next[net] = first;
    if (first !== EMPTY) this.previous[first] = net;
    this.head[list] = net;
  }

  private takeList(list: number): number {
    let count = 0;
    for (let net = this.head[list]; net !== EMPTY; net = this.next[net]) {
      this.place[net] = NOWHERE;
      this.taken[count++] = net;
    }
    this.head[list] = EMPTY;
    return count;
  }

  private nextOccupiedSlot(): number {
    const { occupied } = this;
    let word = this.cursor >> 5;
    let bits = occupied[word] & (-1 << this.cursor);
    for (;;) {
      while (bits === 0) bits = occupied[(word = (word + 1) & (WHEEL_SLOTS / 32 - 1))];
      const lowest = bits & -bits;
      const slot = (word << 5) + 31 - Math.clz32(lowest);
      if (this.head[slot] !== EMPTY) return slot;
      occupied[word] ^= lowest;
      bits ^= lowest;
    }
  }

  private removeFromHeap(net: number): void {
    const { heap, due } = this;
    const moved = heap[--this.heapSize];
    if (moved === net) return;
    let index = this.heapIndex[net];
    for (let child = 2 * index + 1; child < this.heapSize; child = 2 * index + 1) {
      if (child + 1 < this.heapSize && due[heap[child + 1]] < due[heap[child]]) child++;
      if (due[heap[child]] >= due[moved]) break;
      this.heapIndex[(heap[index] = heap[child])] = index;
      index = child;
    }
    this.siftUp(moved, index);
  }

  private siftUp(net: number, from: number): void {
    const { heap, due } = this;
    let index = from;
    for (let parent = (index - 1) >> 1; index > 0 && due[heap[parent]] > due[net]; parent = (index - 1) >> 1) {
      this.heapIndex[(heap[index] = heap[parent])] = index;
      index = parent;
    }
    this.heapIndex[(heap[index] = net)] = index;
  }
}
