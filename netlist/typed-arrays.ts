/** A list of 32-bit integers that lies outside the heap, so the garbage collector never walks it. */
export class IntList {
  /** Longer than `length`, and replaced as the list grows. */
  items: Int32Array = new Int32Array(8);
  length = 0;

  /** Returns the value's index. */
  push(value: number): number {
    if (this.length === this.items.length) this.items = enlarged(this.items, 2 * this.length);
    this.items[this.length] = value;
    return this.length++;
  }

  /** Zero outside the list. */
  get(index: number): number {
    return index >= 0 && index < this.length ? this.items[index] : 0;
  }

  /** Past the end, this fills the gap with zeros. */
  set(index: number, value: number): void {
    while (this.length <= index) this.push(0);
    this.items[index] = value;
  }

  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }
}

type TypedArray = Uint8Array | Uint16Array | Int32Array | Float32Array | Float64Array;

export function enlarged<Items extends TypedArray>(items: Items, length: number): Items {
  const larger = new (items.constructor as new (length: number) => Items)(length);
  larger.set(items);
  return larger;
}

/** Cut, or filled with zeros, to this length. */
export function fitted<Items extends TypedArray>(items: Items, length: number): Items {
  return items.length < length ? enlarged(items, length) : (items.subarray(0, length) as Items);
}

/** Sets an item, in a larger copy if it lies past the end. */
export function withItem<Items extends TypedArray>(items: Items, index: number, value: number): Items {
  const roomy = index < items.length ? items : enlarged(items, 2 * index + 8);
  roomy[index] = value;
  return roomy;
}
