/** 0, 1, ..., count - 1. */
export function range(count: number): number[] {
  const numbers: number[] = [];
  for (let number = 0; number + 1 <= count; number++) numbers.push(number);
  return numbers;
}

export function chunks<T>(items: readonly T[], size: number): T[][] {
  return range(Math.ceil(items.length / size)).map((index) => items.slice(index * size, (index + 1) * size));
}

export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) getOrCreate(groups, keyOf(item), () => []).push(item);
  return groups;
}

interface Store<Key, Value> {
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

export function getOrCreate<Key, Value>(store: Store<Key, Value>, key: Key, create: () => NoInfer<Value>): Value {
  let value = store.get(key);
  if (value === undefined) store.set(key, (value = create()));
  return value;
}

/** Caches a fact derived from an immutable object for as long as that object lives. */
export function cachedPer<Key extends object, Value>(derive: (key: Key) => Value): (key: Key) => Value {
  const cache = new WeakMap<Key, Value>();
  return (key) => getOrCreate(cache, key, () => derive(key));
}

/** Works a value out when it is first wanted, and then lets go of what that needed. */
export function lazily<Value>(derive: (() => Value) | undefined): () => Value {
  let value: Value;
  return () => {
    if (derive) [value, derive] = [derive(), undefined];
    return value;
  };
}

export function greatestCommonDivisor(a: number, b: number): number {
  while (b > 0) [a, b] = [b, a % b];
  return a;
}

/** Rows of integers stored end to end: row r is `items[start[r] .. start[r + 1])`. */
export interface Rows {
  readonly start: Int32Array;
  readonly items: Int32Array;
}

/** For each key below `keyCount`, the indices at which it stands in `keys`. */
export function indicesByKey(keys: ArrayLike<number>, keyCount: number): Rows {
  const start = new Int32Array(keyCount + 1);
  for (let index = 0; index < keys.length; index++) start[keys[index] + 1]++;
  for (let key = 0; key < keyCount; key++) start[key + 1] += start[key];
  const next = start.slice();
  const items = new Int32Array(keys.length);
  for (let index = 0; index < keys.length; index++) items[next[keys[index]]++] = index;
  return { start, items };
}

export function rowOf({ start, items }: Rows, row: number): Int32Array {
  return items.subarray(start[row], start[row + 1]);
}
