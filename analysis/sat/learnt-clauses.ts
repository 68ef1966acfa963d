import type { Literal } from '../../netlist/aig.js';

/** A clause is its length, how many thinnings it is still to outlive, and then its literals. The first two are watched. */
export const [LIVES, LITERALS] = [1, 2];
/** A watch list is its length and its room, in numbers, and then a clause and one of its literals for each watch. */
export const [ROOM, WATCHES] = [1, 2];
export const NO_LIST = 0;

const FIRST_ROOM = 8;
/** How many clauses may be added between thinnings. Those of old questions only slow the signals that they share. */
const BETWEEN_THINNINGS = 1000;
/** The newest are spared, since the question that they came from may not be over. */
const NEWEST = 200;
export const EVERLASTING = 2 ** 30;

function withRoom(numbers: Int32Array, length: number): Int32Array {
  if (length <= numbers.length) return numbers;
  const larger = new Int32Array(2 * length);
  larger.set(numbers);
  return larger;
}

/** The clauses that a solver has learnt, and their watch lists, in two flat arrays. Adding may replace either array. */
export class LearntClauses {
  clauses: Int32Array = new Int32Array(1 << 12);
  lists: Int32Array = new Int32Array(1 << 12);
  /** Per literal: where its watch list starts. */
  readonly listOf: Int32Array;
  private clausesEnd = 1;
  private listsEnd = 1;
  private count = 0;
  private limit = BETWEEN_THINNINGS;

  constructor(nodes: number) {
    this.listOf = new Int32Array(2 * nodes);
  }

  get isCrowded(): boolean {
    return this.count > this.limit;
  }

  /** Returns where the clause lies, which is never 0. */
  add(literals: Int32Array, from: number, length: number, lives: number): number {
    const clause = this.clausesEnd;
    this.clausesEnd += LITERALS + length;
    const clauses = (this.clauses = withRoom(this.clauses, this.clausesEnd));
    for (let index = 0; index < length; index++) clauses[clause + LITERALS + index] = literals[from + index];
    clauses[clause] = length;
    clauses[clause + LIVES] = lives;
    this.watch(clauses[clause + LITERALS], clause, clauses[clause + LITERALS + 1]);
    this.watch(clauses[clause + LITERALS + 1], clause, clauses[clause + LITERALS]);
    this.count++;
    return clause;
  }

  /** While `blocker` is true the clause need not be looked at. */
  watch(literal: Literal, clause: number, blocker: Literal): void {
    let list = this.listOf[literal];
    if (this.lists[list] === this.lists[list + ROOM] || list === NO_LIST) list = this.moveList(literal);
    const { lists } = this;
    lists[list + WATCHES + lists[list]] = clause;
    lists[list + WATCHES + lists[list] + 1] = blocker;
    lists[list] += 2;
  }

  /** Notes that a clause has been of use. */
  renew(clause: number): void {
    this.clauses[clause + LIVES] ||= 1;
  }

  /** Forgets the clauses that have been of no use lately and moves the rest, so none may be the reason for anything. */
  thin(): void {
    const { clauses, clausesEnd, count } = this;
    this.listOf.fill(NO_LIST);
    this.clausesEnd = this.listsEnd = 1;
    this.count = 0;
    for (let clause = 1, age = count; clause < clausesEnd; age--) {
      const length = clauses[clause];
      const lives = clauses[clause + LIVES];
      if (lives > 0 || age < NEWEST) this.add(clauses, clause + LITERALS, length, Math.max(0, lives - 1));
      clause += LITERALS + length;
    }
    this.limit = this.count + Math.max(BETWEEN_THINNINGS, this.count >> 3);
  }

  private moveList(literal: Literal): number {
    const [old, list] = [this.listOf[literal], this.listsEnd];
    const length = old === NO_LIST ? 0 : this.lists[old];
    const room = Math.max(FIRST_ROOM, 2 * length);
    this.listsEnd += WATCHES + room;
    const lists = (this.lists = withRoom(this.lists, this.listsEnd));
    for (let index = WATCHES; index < WATCHES + length; index++) lists[list + index] = lists[old + index];
    lists[list] = length;
    lists[list + ROOM] = room;
    return (this.listOf[literal] = list);
  }
}
