export const END = -1;

/** For each tag, a list of the operands that wait for it, so that a broadcast visits only those that it wakes. */
export class Waiters {
  private readonly first: Int32Array;
  private readonly following: Int32Array;
  private readonly tagOf: Int32Array;

  constructor(tags: number, operands: number) {
    this.first = new Int32Array(tags).fill(END);
    this.following = new Int32Array(operands);
    this.tagOf = new Int32Array(operands);
  }

  add(operand: number, tag: number): void {
    this.tagOf[operand] = tag;
    this.following[operand] = this.first[tag];
    this.first[tag] = operand;
  }

  /** Quickest for the operand added last, which is the one that a flush reaches first. */
  remove(operand: number): void {
    const { first, following } = this;
    const tag = this.tagOf[operand];
    if (first[tag] === operand) {
      first[tag] = following[operand];
      return;
    }
    let before = first[tag];
    while (following[before] !== operand) before = following[before];
    following[before] = following[operand];
  }

  /** Empties a tag's list and returns its first operand, from which `after` leads to the others. */
  take(tag: number): number {
    const operand = this.first[tag];
    this.first[tag] = END;
    return operand;
  }

  after(operand: number): number {
    return this.following[operand];
  }
}
