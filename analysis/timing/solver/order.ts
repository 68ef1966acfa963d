const GROWTH = 1 / 0.95;
const LARGEST = 1e100;

/** Variables, with those that took part in the latest conflicts first. */
export class ActivityOrder {
  size = 0;
  private readonly heap: Int32Array;
  /** One more than each variable's place in the heap, or 0. */
  private readonly places: Int32Array;
  private readonly activity: Float64Array;
  private step = 1;

  constructor(capacity: number) {
    this.heap = new Int32Array(capacity);
    this.places = new Int32Array(capacity);
    this.activity = new Float64Array(capacity);
  }

  insert(variable: number): void {
    if (this.places[variable] === 0) this.lift(variable, this.size++);
  }

  bump(variable: number): void {
    this.activity[variable] += this.step;
    if (this.places[variable] > 0) this.lift(variable, this.places[variable] - 1);
  }

  /** Makes all bumps so far count for a little less. */
  decay(): void {
    if ((this.step *= GROWTH) < LARGEST) return;
    for (let variable = 0; variable < this.activity.length; variable++) this.activity[variable] /= LARGEST;
    this.step /= LARGEST;
  }

  pop(): number {
    const { heap, places, activity } = this;
    const top = heap[0];
    const size = --this.size;
    const moved = heap[size];
    const key = activity[moved];
    let place = 0;
    for (let child = 1; child < size; child = 2 * place + 1) {
      if (child + 1 < size && activity[heap[child + 1]] > activity[heap[child]]) child++;
      if (activity[heap[child]] <= key) break;
      places[(heap[place] = heap[child])] = place + 1;
      place = child;
    }
    places[(heap[place] = moved)] = place + 1;
    places[top] = 0;
    return top;
  }

  private lift(variable: number, place: number): void {
    const { heap, places, activity } = this;
    const key = activity[variable];
    for (let parent = (place - 1) >> 1; place > 0 && activity[heap[parent]] < key; parent = (place - 1) >> 1) {
      places[(heap[place] = heap[parent])] = place + 1;
      place = parent;
    }
    places[(heap[place] = variable)] = place + 1;
  }
}
