import type { Immutable } from 'immer';
import { z } from 'zod';
import { section } from '../../netlist/formats/checked-json.js';

function whole(least: number, most: number): z.ZodNumber {
  const error = `must be a whole number from ${least} to ${most}`;
  return z.int({ error }).min(least, { error }).max(most, { error });
}

export const isPowerOfTwo = (count: number): boolean => count >= 1 && Number.isInteger(Math.log2(count));

function powerOfTwo(least: number, most: number): z.ZodNumber {
  const error = `must be a power of two from ${least} to ${most}`;
  return z.number({ error }).refine((count) => count >= least && count <= most && isPowerOfTwo(count), { error });
}

function oneOf<const Name extends string>(...names: [Name, ...Name[]]): z.ZodEnum<{ [Key in Name]: Key }> {
  return z.enum(names, { error: `must be ${names.slice(0, -1).join(', ')} or ${names.at(-1)}` });
}

const latency = whole(1, 1000);
const unitCount = whole(1, 32);
const ways = whole(1, 256);
const missRegisters = whole(1, 1024);
/** Beyond the 32 that hold the architectural state, renaming needs one. */
const registers = whole(33, 16384);
const cache = {
  kilobytes: whole(1, 262144),
  ways,
  lineBytes: powerOfTwo(16, 1024),
  perfect: z.boolean({ error: 'must be true or false' }),
};

export const CONFIG = section({
  model: oneOf('out-of-order', 'functional'),
  width: whole(1, 32),
  reorderBuffer: section({ entries: whole(1, 8192) }),
  issueQueue: section({ entries: whole(1, 4096), order: oneOf('random', 'shift') }),
  loadStoreQueue: section({ entries: whole(1, 8192), ordering: oneOf('conservative', 'perfect') }),
  registers: section({ integer: registers, float: registers }),
  units: section({ alu: unitCount, multiply: unitCount, memory: unitCount, float: unitCount }),
  latency: section({
    alu: latency,
    multiply: latency,
    divide: latency,
    floatAdd: latency,
    floatMultiply: latency,
    floatDivide: latency,
    floatRoot: latency,
  }),
  predictor: section({
    kind: oneOf('gshare', 'perfect'),
    entries: powerOfTwo(2, 2 ** 24),
    historyBits: whole(0, 30),
    penalty: whole(2, 200),
  }),
  btb: section({ entries: whole(1, 2 ** 20), ways, missPenalty: whole(0, 200) }),
  returnStack: section({ entries: whole(0, 1024) }),
  instructionCache: section({ ...cache, missRegisters }),
  dataCache: section({ ...cache, latency, ports: unitCount, missRegisters }),
  l2Cache: section({ ...cache, latency, missRegisters }),
  memory: section({ latency: whole(1, 100_000), bytesPerCycle: whole(1, 1024) }),
  prefetcher: section({
    kind: oneOf('stride', 'stream', 'none'),
    stride: section({ entries: whole(1, 2 ** 16), ways, degree: whole(1, 64), distance: whole(1, 256) }),
    stream: section({
      entries: whole(1, 256),
      degree: whole(1, 64),
      distance: whole(1, 256),
      window: whole(1, 256),
      threshold: whole(1, 16),
    }),
  }),
});

/** A whole machine. The manual's page on the core says what each key means. */
export type CoreConfig = Immutable<z.output<typeof CONFIG>>;

type Changes<Whole> = { readonly [Key in keyof Whole]?: Whole[Key] extends object ? Changes<Whole[Key]> : Whole[Key] };
export type ConfigChanges = Changes<CoreConfig>;
