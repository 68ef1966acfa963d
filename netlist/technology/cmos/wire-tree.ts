/** A place that a net must reach, in micrometres. */
export interface WirePoint {
  readonly x: number;
  readonly y: number;
}

export interface WireModel {
  readonly ohmsPerMicron: number;
  readonly femtofaradsPerMicron: number;
}

/** A net's wire. Node 0 is the root, and parents come before their children. */
export interface WireTree {
  readonly parents: readonly number[];
  /** From each node to its parent, in micrometres. */
  readonly lengths: readonly number[];
  /** The node of each point. */
  readonly nodes: readonly number[];
}

/** Buffers of one size. Each drives its node, and is fed by the wire that leads there. */
export interface Repeaters {
  readonly at: ReadonlySet<number>;
  readonly pinLoad: number;
  delay(load: number): number;
}

/**
 * The shortest rectilinear spanning tree, rooted at the first point, in pieces no longer than `longestPiece`.
 * Prim's algorithm is quadratic, but the caller merges pins that share a place.
 */
export function route(points: readonly WirePoint[], longestPiece = Infinity): WireTree {
  const [parents, lengths, nodes] = [[0], [0], points.map(() => 0)];
  const distances = points.map(() => Infinity);
  const waiting = points.map((_, index) => index).slice(1);
  for (let last = 0; waiting.length > 0;) {
    let nearest = 0;
    for (let index = 0; index < waiting.length; index++) {
      const point = waiting[index];
      const distance = Math.abs(points[point].x - points[last].x) + Math.abs(points[point].y - points[last].y);
      if (distance < distances[point]) {
        distances[point] = distance;
        nodes[point] = nodes[last];
      }
      if (distances[point] < distances[waiting[nearest]]) nearest = index;
    }
    last = waiting[nearest];
    waiting[nearest] = waiting[waiting.length - 1];
    waiting.pop();
    const pieces = Math.max(1, Math.ceil(distances[last] / longestPiece));
    for (let piece = 0; piece < pieces; piece++) {
      lengths.push(distances[last] / pieces);
      nodes[last] = parents.push(nodes[last]) - 1;
    }
  }
  return { parents, lengths, nodes };
}

/** A tree with a load, in femtofarads, on each node. */
export class LoadedWire {
  /** What the root's driver sees. */
  readonly capacitance: number;
  /** What a driver at each node would see. */
  private readonly below: number[];
  /** All capacitance past the middle of the wire that leads to each node, as far as the next repeaters. */
  private readonly beyond: number[];

  constructor(
    private readonly tree: WireTree,
    loads: readonly number[],
    private readonly wire: WireModel,
    private readonly repeaters?: Repeaters,
  ) {
    const below = (this.below = loads.slice());
    const beyond = (this.beyond = loads.slice());
    for (let node = loads.length - 1; node > 0; node--) {
      const half = (tree.lengths[node] * wire.femtofaradsPerMicron) / 2;
      beyond[node] = half + (repeaters?.at.has(node) ? repeaters.pinLoad : below[node]);
      below[tree.parents[node]] += half + beyond[node];
    }
    this.capacitance = below[0];
  }

  /** In picoseconds from the root to each node: `factor` times the Elmore delay, and that of the repeaters on the way. */
  delaysFromRoot(factor = 1): number[] {
    const { beyond, below, repeaters } = this;
    return this.sumFromRoot(
      (node) =>
        factor * this.kilohms(node) * beyond[node] + (repeaters?.at.has(node) ? repeaters.delay(below[node]) : 0),
    );
  }

  /** From each node to the root, of a wire with no repeaters. */
  delaysToRoot(factor = 1): number[] {
    return this.sumFromRoot((node) => factor * this.kilohms(node) * (this.capacitance - this.beyond[node]));
  }

  private kilohms(node: number): number {
    return (this.tree.lengths[node] * this.wire.ohmsPerMicron) / 1000;
  }

  private sumFromRoot(step: (node: number) => number): number[] {
    const { parents } = this.tree;
    const sums = [0];
    for (let node = 1; node < parents.length; node++) sums.push(sums[parents[node]] + step(node));
    return sums;
  }
}
