/** A place that a net must reach, in micrometres, and the load there in femtofarads. */
export interface WirePoint {
  readonly x: number;
  readonly y: number;
  readonly load: number;
}

export interface WireModel {
  readonly ohmsPerMicron: number;
  readonly femtofaradsPerMicron: number;
}

/** A net routed as the shortest rectilinear spanning tree over its points, rooted at the first. */
export class WireTree {
  /** Wire and pins together. */
  readonly capacitance: number;
  /** Parents before children. */
  private readonly order: number[] = [0];
  private readonly parent: Int32Array;
  private readonly length: Float64Array;
  /** All capacitance past the middle of the wire that leads to each point. */
  private readonly beyond: Float64Array;

  constructor(
    points: readonly WirePoint[],
    private readonly wire: WireModel,
  ) {
    this.parent = new Int32Array(points.length);
    this.length = new Float64Array(points.length).fill(Infinity);
    this.length[0] = 0;
    this.route(points);

    const below = Float64Array.from(points, (point) => point.load);
    this.beyond = new Float64Array(points.length);
    for (let index = points.length - 1; index > 0; index--) {
      const point = this.order[index];
      const own = this.length[point] * wire.femtofaradsPerMicron;
      this.beyond[point] = below[point] + own / 2;
      below[this.parent[point]] += below[point] + own;
    }
    this.capacitance = below[0];
  }

  /** Elmore delay in picoseconds from the root to each point. */
  delaysFromRoot(): Float64Array {
    return this.elmore((point) => this.beyond[point]);
  }

  /** Elmore delay in picoseconds from each point to the root. */
  delaysToRoot(): Float64Array {
    return this.elmore((point) => this.capacitance - this.beyond[point]);
  }

  private elmore(chargedThrough: (point: number) => number): Float64Array {
    const delay = new Float64Array(this.order.length);
    for (const point of this.order.slice(1)) {
      const kilohms = (this.length[point] * this.wire.ohmsPerMicron) / 1000;
      delay[point] = delay[this.parent[point]] + kilohms * chargedThrough(point);
    }
    return delay;
  }

  /** Prim's algorithm. Quadratic, but the caller merges pins that share a place. */
  private route(points: readonly WirePoint[]): void {
    const waiting = points.map((_, index) => index).slice(1);
    for (let last = 0; waiting.length > 0;) {
      let nearest = 0;
      for (let index = 0; index < waiting.length; index++) {
        const point = waiting[index];
        const distance = Math.abs(points[point].x - points[last].x) + Math.abs(points[point].y - points[last].y);
        if (distance < this.length[point]) {
          this.length[point] = distance;
          this.parent[point] = last;
        }
        if (this.length[point] < this.length[waiting[nearest]]) nearest = index;
      }
      last = waiting[nearest];
      waiting[nearest] = waiting[waiting.length - 1];
      waiting.pop();
      this.order.push(last);
    }
  }
}
