import { enlarged } from '../../../netlist/typed-arrays.js';
import { DECIDED, type Numbers, type Side, type Trail } from './trail.js';

/** A clause is its length, its glue, when it was last of use, and then a side and a bound for each literal. */
const LENGTH = 0;
const GLUE = 1;
const LAST_USED = 2;
const HEADER = 3;
/** A watch is the bound that wakes it, its clause (inverted if of two literals), and another literal of the clause. */
const WATCH = 4;
/** Learnt clauses that span no more decision levels than this are kept for good. */
const LASTING_GLUE = 2;
const USEFUL_GLUE = 6;

/** Clauses over bounds, with two watched literals each. Literals come as flat lists of side and bound. */
export class Clauses {
  private store: Numbers;
  private end = 0;
  /** Each side's watches lie together, and move to the end with twice the room when they outgrow their place. */
  private watches: Numbers;
  private watchesEnd = 0;
  /** For each side: where its watches start, where they end, and where their room does. */
  private readonly lists: Int32Array;
  private round = 0;

  constructor(private readonly trail: Trail) {
    this.store = new trail.Numbers(1 << 14);
    this.watches = new trail.Numbers(1 << 16);
    this.lists = new Int32Array(6 * trail.capacity);
  }

  /** Adds a clause that always holds. Nothing may have been decided. */
  add(literals: number[]): void {
    const { trail } = this;
    const { bounds } = trail;
    let kept = 0;
    for (let index = 0; index < literals.length; index += 2) {
      const side = literals[index];
      const at = literals[index + 1];
      if (bounds[side] >= at) return;
      if (bounds[side ^ 1] >= -at) continue;
      literals[kept++] = side;
      literals[kept++] = at;
    }
    if (kept === 0) trail.hasConflict = true;
    else if (kept === 2) trail.raise(literals[0], literals[1], DECIDED);
    else this.attach(literals, kept, 0);
  }

  /** Adds a clause whose first literal alone is open, and whose second was the last to fail, and draws the first. */
  learn(literals: readonly number[], glue: number): void {
    const reason = literals.length > 2 ? this.attach(literals, literals.length, glue) : DECIDED;
    this.trail.raise(literals[0], literals[1], reason);
  }

  /** Writes the true literals by which a clause raised `side` into `causes` from `end` on, and returns the new end. */
  explain(clause: number, side: Side, causes: number[], end: number): number {
    const { store } = this;
    for (let index = clause + HEADER, last = index + store[clause + LENGTH]; index < last; index += 2) {
      if (store[index] === side) continue;
      causes[end++] = store[index] ^ 1;
      causes[end++] = 0 - store[index + 1];
    }
    return end;
  }

  markUsed(clause: number): void {
    this.store[clause + LAST_USED] = this.round;
  }

  /** Visits the clauses in which a literal failed as a side's bound went from `before` to `after`. */
  propagate(raised: Side, before: number, after: number): void {
    const { trail, store, lists } = this;
    const { bounds } = trail;
    let { watches } = this;
    let end = lists[3 * raised + 1];
    for (let index = lists[3 * raised]; index < end; index += WATCH) {
      const wake = watches[index];
      if (wake > after || wake <= before || bounds[watches[index + 2]] >= watches[index + 3]) continue;
      const clause = watches[index + 1];
      if (clause < 0) trail.raise(watches[index + 2], watches[index + 3], ~clause);
      else {
        const first = clause + HEADER;
        const failed = store[first] === (raised ^ 1) ? first : first + 2;
        const side = (watches[index + 2] = store[2 * first + 2 - failed]);
        const at = (watches[index + 3] = store[2 * first + 3 - failed]);
        if (bounds[side] >= at) continue;
        const last = first + store[clause + LENGTH];
        let spare = first + 4;
        while (spare < last && bounds[store[spare] ^ 1] + store[spare + 1] >= 0) spare += 2;
        if (spare === last) trail.raise(side, at, clause);
        else if (bounds[store[spare]] >= store[spare + 1]) {
          watches[index + 2] = store[spare];
          watches[index + 3] = store[spare + 1];
        } else {
          this.watch(store[spare], store[spare + 1], clause, side, at);
          watches = this.watches;
          store[failed] = store[spare];
          store[failed + 1] = store[spare + 1];
          store[spare] = raised ^ 1;
          store[spare + 1] = 0 - wake;
          end -= WATCH;
          for (let field = 0; field < WATCH; field++) watches[index + field] = watches[end + field];
          index -= WATCH;
        }
      }
      if (trail.hasConflict) break;
    }
    lists[3 * raised + 1] = end;
  }

  /** Drops the less promising half of the learnt clauses, and all that are satisfied. Nothing may have been decided. */
  reduce(): void {
    const { store, end, round } = this;
    const { bounds } = this.trail;
    const next = (clause: number): number => clause + HEADER + store[clause + LENGTH];
    const doubtful: number[] = [];
    for (let clause = 0; clause < end; clause = next(clause)) {
      const glue = store[clause + GLUE];
      if (glue > LASTING_GLUE && round - store[clause + LAST_USED] >= (glue > USEFUL_GLUE ? 0 : 2))
        doubtful.push(clause);
    }
    doubtful.sort((a, b) => store[a + LAST_USED] - store[b + LAST_USED] || store[b + GLUE] - store[a + GLUE] || a - b);
    const dropped = new Set(doubtful.slice(0, (3 * doubtful.length) >> 2));

    for (let list = 0; list < 6 * this.trail.variables; list += 3) this.lists[list + 1] = this.lists[list];
    this.end = 0;
    const literals: number[] = [];
    for (let clause = 0, following; clause < end; clause = following) {
      following = next(clause);
      let isNeeded = store[clause + GLUE] <= LASTING_GLUE || !dropped.has(clause);
      let length = 0;
      for (let index = clause + HEADER; isNeeded && index < following; index += 2) {
        isNeeded = bounds[store[index]] < store[index + 1];
        if (bounds[store[index] ^ 1] + store[index + 1] >= 0) continue;
        literals[length++] = store[index];
        literals[length++] = store[index + 1];
      }
      const lastUsed = store[clause + LAST_USED];
      if (isNeeded) store[this.attach(literals, length, store[clause + GLUE]) + LAST_USED] = lastUsed;
    }
    this.round++;
  }

  private attach(literals: readonly number[], length: number, glue: number): number {
    const clause = this.end;
    this.end += HEADER + length;
    if (this.end > this.store.length) this.store = enlarged(this.store, 2 * this.end);
    const { store } = this;
    store[clause + LENGTH] = length;
    store[clause + GLUE] = glue;
    store[clause + LAST_USED] = this.round;
    for (let index = 0; index < length; index++) store[clause + HEADER + index] = literals[index];
    const mark = length === 4 ? ~clause : clause;
    this.watch(literals[0], literals[1], mark, literals[2], literals[3]);
    this.watch(literals[2], literals[3], mark, literals[0], literals[1]);
    return clause;
  }

  private watch(side: Side, at: number, clause: number, otherSide: Side, otherAt: number): void {
    const { lists } = this;
    const list = 3 * (side ^ 1);
    if (lists[list + 1] === lists[list + 2]) this.makeRoom(list);
    const { watches } = this;
    const end = lists[list + 1];
    watches[end] = 0 - at;
    watches[end + 1] = clause;
    watches[end + 2] = otherSide;
    watches[end + 3] = otherAt;
    lists[list + 1] = end + WATCH;
  }

  private makeRoom(list: number): void {
    const { lists, watchesEnd: start } = this;
    const length = lists[list + 1] - lists[list];
    this.watchesEnd += Math.max(2 * length, 2 * WATCH);
    if (this.watchesEnd > this.watches.length) this.watches = enlarged(this.watches, 2 * this.watchesEnd);
    if (length > 0) this.watches.copyWithin(start, lists[list], lists[list + 1]);
    lists[list] = start;
    lists[list + 1] = start + length;
    lists[list + 2] = this.watchesEnd;
  }
}
