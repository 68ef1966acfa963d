/** A max-heap of nodes. Keys are fixed on entry, and a node is in it at most once. */
export class Frontier {
  size = 0;
  private readonly nodes: Int32Array;
  private readonly keys: Float64Array;
  private readonly isInside: Uint8Array;

  constructor(capacity: number) {
    this.nodes = new Int32Array(capacity);
    this.keys = new Float64Array(capacity);
    this.isInside = new Uint8Array(capacity);
  }

  push(node: number, key: number): void {
    const { nodes, keys } = this;
    if (this.isInside[node]) return;
    this.isInside[node] = 1;
    let index = this.size++;
    for (let parent = (index - 1) >> 1; index > 0 && keys[parent] <= key; parent = (index - 1) >> 1) {
      nodes[index] = nodes[parent];
      keys[index] = keys[parent];
      index = parent;
    }
    nodes[index] = node;
    keys[index] = key;
  }

  pop(): number {
    const { nodes, keys } = this;
    const top = nodes[0];
    const size = --this.size;
    let index = 0;
    for (let child = 1; child < size; child = 2 * index + 1) {
      if (child + 1 < size && keys[child + 1] > keys[child]) child++;
      if (keys[child] <= keys[size]) break;
      nodes[index] = nodes[child];
      keys[index] = keys[child];
      index = child;
    }
    nodes[index] = nodes[size];
    keys[index] = keys[size];
    this.isInside[top] = 0;
    return top;
  }

  clear(): void {
    while (this.size > 0) this.isInside[this.nodes[--this.size]] = 0;
  }
}
