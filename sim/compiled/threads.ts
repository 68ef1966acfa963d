import { Worker } from 'node:worker_threads';
import type { Batch } from './batch.js';
import { Slicer } from './slices.js';

/** The run is cut into this many shares, however long it is. */
const MOST_SHARES = 1024;
/** A thread takes some tens of milliseconds to start, so a run that is nearly over gains nothing from one. */
const WARM_UP_MILLISECONDS = 20;
const WORTH_A_THREAD_MILLISECONDS = 120;

/** The shared words: the next share to claim, a flag to stop, then for each share a flag and its two sums. */
const NEXT = 0;
const STOP = 1;
const RESULTS = 2;

/** As text, since a file would be found in one place when built and in another under a test runner. */
const WORKER = `
const { image, board, shares, shareBlocks, blocks } = process.getBuiltinModule('node:worker_threads').workerData;
const memory = new WebAssembly.Memory({ initial: image.memory.byteLength / 65536 });
const words = new Int32Array(memory.buffer);
words.set(image.memory);
const logic = new WebAssembly.Instance(image.logic, { env: { memory } }).exports;
const { digest } = new WebAssembly.Instance(image.kernels, { env: { memory, ...logic } }).exports;
const lanes = words.subarray(image.sums / 4, image.sums / 4 + 8);
for (let share; (share = Atomics.add(board, ${NEXT}, 1)) < shares; ) {
  lanes.fill(0);
  for (let block = share * shareBlocks, end = Math.min(blocks, block + shareBlocks); block < end; block += 64) {
    if (Atomics.load(board, ${STOP})) process.exit();
    digest(block, Math.min(64, end - block));
  }
  const result = ${RESULTS} + 3 * share;
  lanes.forEach((lane, index) => (board[result + 1 + (index >> 2)] += lane));
  Atomics.store(board, result, 1);
}`;

function startWorkers(count: number, workerData: unknown): Worker[] {
  const workers: Worker[] = [];
  try {
    while (workers.length < count) {
      const worker = new Worker(WORKER, { eval: true, workerData, execArgv: [] });
      worker.on('error', () => undefined).unref();
      workers.push(worker);
    }
  } catch {
    // Where threads are forbidden or have run out, those that did start share the work.
  }
  return workers;
}

/**
 * The checksum's sums over the first `blocks` blocks, on up to `mostThreads` threads. This thread never waits for
 * another: once all shares are claimed it does any that are unfinished itself, so a failed worker costs only time.
 */
export function digestOnThreads(
  batch: Batch,
  blocks: number,
  mostThreads: number,
  onAdvance: (fraction: number) => void,
): { sums: [number, number]; threads: number } {
  const shareBlocks = Math.max(1, Math.ceil(blocks / MOST_SHARES));
  const shares = Math.ceil(blocks / shareBlocks);
  const board = new Int32Array(new SharedArrayBuffer(4 * (RESULTS + 3 * shares)));
  const sums = new Int32Array(2);
  const isCounted = new Uint8Array(shares);
  const slicer = new Slicer();
  const started = performance.now();
  let workers: Worker[] | undefined;
  let blocksDone = 0;

  const add = ([first, second]: ArrayLike<number> & Iterable<number>): void => {
    sums[0] += first;
    sums[1] += second;
  };
  const advance = (count: number): void => {
    const fraction = Math.min(1, ((blocksDone += count) * (1 + (workers?.length ?? 0))) / blocks, board[NEXT] / shares);
    onAdvance(fraction);
    if (workers || mostThreads === 1) return;
    const elapsed = performance.now() - started;
    const wanted = Math.floor((elapsed * (blocks / blocksDone - 1)) / WORTH_A_THREAD_MILLISECONDS);
    if (elapsed < WARM_UP_MILLISECONDS || wanted === 0) return;
    workers = startWorkers(Math.min(mostThreads - 1, wanted), {
      image: batch.image,
      board,
      shares,
      shareBlocks,
      blocks,
    });
  };
  const runShare = (share: number): void => {
    isCounted[share] = 1;
    for (let block = share * shareBlocks, end = Math.min(blocks, block + shareBlocks); block < end;) {
      const count = slicer.take(end - block, (some) => add(batch.digest(block, some)));
      block += count;
      advance(count);
    }
  };

  try {
    for (let share; (share = Atomics.add(board, NEXT, 1)) < shares;) runShare(share);
    for (let share = shares - 1; share >= 0; share--) {
      const result = RESULTS + 3 * share;
      if (isCounted[share]) continue;
      if (Atomics.load(board, result)) add(board.subarray(result + 1, result + 3));
      else runShare(share);
    }
  } finally {
    Atomics.store(board, STOP, 1);
    for (const worker of workers ?? []) void worker.terminate();
  }
  return { sums: [sums[0], sums[1]], threads: 1 + (workers?.length ?? 0) };
}
