// The kernel's queue: a calendar of buckets, each a ring of the nets that are due within its stretch of time.
// It counts in stamps of half a tick. An odd stamp defers an event until the others of its instant have died down.
import { greatestCommonDivisor } from '../../netlist/collections.js';
import { I32, I64 } from '../wasm/encoder.js';
import { type Variable, block, forRange, loop, variable, when } from '../wasm/statements.js';
import { type Term, least, termOf } from '../wasm/terms.js';
import type { KernelShape, Layout } from './layout.js';

export const NEVER = 2n ** 63n;
const WORD_BITS = 64;
const MOST_BUCKETS = 1 << 15;
const DELAYS_SAMPLED = 4096;

/** Buckets fine enough that they seldom mix times, and enough of them that nearly every delay fits in one turn. */
export function wheelFor(stamps: Float64Array, nets: number): Pick<KernelShape, 'buckets' | 'bucketShift'> {
  const stride = Math.ceil(stamps.length / DELAYS_SAMPLED) | 1;
  const sample: number[] = [];
  for (let index = 0; index < stamps.length; index += stride) if (stamps[index] > 1) sample.push(stamps[index]);
  if (sample.length === 0) return { buckets: WORD_BITS, bucketShift: 0 };
  const sorted = Float64Array.from(sample).sort();
  const [typical, long] = [0.5, 0.99].map((share) => sorted[Math.floor(share * sorted.length)]);
  const most = Math.min(MOST_BUCKETS, Math.max(1024, 2 ** Math.ceil(Math.log2(nets))));
  const grain = sample.reduce(greatestCommonDivisor);
  const bucketShift = Math.floor(Math.log2(Math.max(grain, Math.min((2 * long) / most, typical / 8))));
  const wanted = 2 ** Math.ceil(Math.log2(long / 2 ** bucketShift + 2));
  return { buckets: Math.max(WORD_BITS, Math.min(most, wanted)), bucketShift };
}

function bucketAt({ shape }: Layout, stamp: Term): Term {
  return stamp
    .shr(shape.bucketShift)
    .to(I32)
    .and(shape.buckets - 1);
}

function emptyBucket({ record, shape }: Layout, bucket: Term): void {
  const row = variable(bucket.add(shape.nets));
  record.next.set(row, row);
  record.previous.set(row, row);
  record.due.set(row, NEVER);
}

export function emptyWheel(layout: Layout): void {
  forRange(0, layout.shape.buckets, (bucket) => emptyBucket(layout, bucket));
}

/** Read from outside the kernel. A bucket whose events were all cancelled is still marked as occupied. */
export function isWheelEmpty({ record, occupied, shape }: Layout, view: DataView): boolean {
  for (let first = 0; first < shape.buckets; first += WORD_BITS) {
    if (view.getBigUint64(occupied.base + first / 8) === 0n) continue;
    for (let row = shape.nets + first; row < shape.nets + first + WORD_BITS; row++)
      if (record.next.read(view, row) !== row) return false;
  }
  return true;
}

export function schedule(layout: Layout, net: Term, stamp: Term): void {
  const { record, occupied, shape } = layout;
  const due = variable(stamp);
  const bucket = variable(bucketAt(layout, due));
  const head = { next: record.next.from(shape.nets), due: record.due.from(shape.nets) };
  const first = variable(head.next.get(bucket));
  record.due.set(net, due);
  record.next.set(net, first);
  record.previous.set(net, bucket.add(shape.nets));
  record.previous.set(first, net);
  head.next.set(bucket, net);
  head.due.set(bucket, least(variable(head.due.get(bucket)), due));
  const word = shape.buckets > WORD_BITS ? variable(bucket.shr(6)) : 0;
  occupied.set(word, occupied.get(word).or(termOf(1, I64).shl(bucket)));
}

/** The bucket may be left with a time at which nothing is due, which taking it puts right. */
export function cancel({ record }: Layout, net: Term): void {
  const [next, previous] = [variable(record.next.get(net)), variable(record.previous.get(net))];
  record.next.set(previous, next);
  record.previous.set(next, previous);
}

/** The earliest stamp at which something may be due, or NEVER. */
export function earliestStamp(layout: Layout, now: Term): Variable {
  const { record, occupied, shape } = layout;
  const words = shape.buckets / WORD_BITS;
  const start = variable(bucketAt(layout, now));
  const turnEnd = variable(now.shr(shape.bucketShift).add(shape.buckets).shl(shape.bucketShift));
  const word = variable(start.shr(6));
  const bits = variable(occupied.get(word).and(termOf(-1, I64).shl(start)));
  const wordsLeft = variable(words);
  const earliest = variable(NEVER, I64);
  block((found) =>
    loop((again) => {
      when(bits.eq(0), () => {
        found(wordsLeft.eq(0));
        wordsLeft.increase(-1);
        word.set(word.add(1).and(words - 1));
        bits.set(occupied.get(word));
        again();
      });
      const bucket = word.shl(6).add(bits.trailingZeros());
      earliest.set(least(variable(record.due.from(shape.nets).get(bucket)), earliest));
      // A bucket that holds only events of later turns is passed over.
      bits.set(bits.and(bits.sub(1)));
      again(earliest.ge(turnEnd));
    }),
  );
  return earliest;
}

/** Takes each net that is due at exactly this stamp off the wheel. */
export function takeDue(layout: Layout, stamp: Term, take: (net: Term) => void): void {
  const { record, occupied, shape } = layout;
  const bucket = variable(bucketAt(layout, stamp));
  const net = variable(record.next.from(shape.nets).get(bucket));
  emptyBucket(layout, bucket);
  const word = variable(bucket.shr(6));
  occupied.set(word, occupied.get(word).xor(termOf(1, I64).shl(bucket)));
  when(net.lt(shape.nets), () =>
    loop((again) => {
      const [next, due] = [variable(record.next.get(net)), variable(record.due.get(net))];
      when(
        due.eq(stamp),
        () => take(net),
        () => schedule(layout, net, due),
      );
      net.set(next);
      again(net.lt(shape.nets));
    }),
  );
}
