import { freeze } from 'immer';
import { overlaid } from './changes.js';
import type { ConfigChanges, CoreConfig } from './schema.js';

export interface Preset {
  readonly name: string;
  readonly summary: string;
  readonly config: CoreConfig;
}

// Users' files give only their changes to a preset, so these values must stay as they are.
const NORMAL: CoreConfig = {
  model: 'out-of-order',
  width: 4,
  reorderBuffer: { entries: 128 },
  issueQueue: { entries: 64, order: 'random' },
  loadStoreQueue: { entries: 64, ordering: 'conservative' },
  registers: { integer: 128, float: 128 },
  units: { alu: 2, multiply: 1, memory: 2, float: 2 },
  latency: { alu: 1, multiply: 3, divide: 20, floatAdd: 2, floatMultiply: 4, floatDivide: 12, floatRoot: 24 },
  predictor: { kind: 'gshare', entries: 4096, historyBits: 16, penalty: 10 },
  btb: { entries: 8192, ways: 4, missPenalty: 2 },
  returnStack: { entries: 32 },
  instructionCache: { kilobytes: 32, ways: 8, lineBytes: 64, perfect: false, missRegisters: 4 },
  dataCache: { kilobytes: 32, ways: 8, lineBytes: 64, perfect: false, latency: 2, ports: 2, missRegisters: 16 },
  l2Cache: { kilobytes: 2048, ways: 16, lineBytes: 64, perfect: false, latency: 12, missRegisters: 64 },
  memory: { latency: 300, bytesPerCycle: 8 },
  prefetcher: {
    kind: 'stride',
    stride: { entries: 4096, ways: 4, degree: 16, distance: 1 },
    stream: { entries: 32, degree: 4, distance: 32, window: 16, threshold: 2 },
  },
};

const SHORT_STREAMS: ConfigChanges['prefetcher'] = { kind: 'stream', stream: { degree: 2, distance: 16 } };

function preset(name: string, summary: string, changes: ConfigChanges): Preset {
  return { name, summary, config: overlaid(NORMAL, changes) as CoreConfig };
}

export const PRESETS: readonly Preset[] = freeze(
  [
    preset('default', '4 wide with 4 ALUs and a 64-entry queue', { units: { alu: 4 } }),
    preset('functional', 'no timing: only runs the program', { model: 'functional', units: { alu: 4 } }),
    preset('normal', "4 wide with 2 ALUs: Sakai's NORMAL", {}),
    preset('large', "8 wide with 4 ALUs: Sakai's LARGE", { width: 8, units: { alu: 4 } }),
    preset('very-large', "8 wide with twice the units: Sakai's VERY_LARGE", {
      width: 8,
      units: { alu: 4, multiply: 2, memory: 4, float: 4 },
      dataCache: { ports: 4 },
    }),
    preset('two-step', "6 wide with a 128-entry queue: Matsuda's machine for two-step tag comparison", {
      width: 6,
      reorderBuffer: { entries: 256 },
      issueQueue: { entries: 128 },
      loadStoreQueue: { entries: 128 },
      registers: { integer: 256, float: 256 },
      units: { alu: 3 },
      predictor: { historyBits: 12 },
      instructionCache: { kilobytes: 16 },
      dataCache: { kilobytes: 16 },
      prefetcher: SHORT_STREAMS,
    }),
    preset('segmented', "8 wide with a 128-entry queue: Mori's machine for the segmented queue", {
      width: 8,
      reorderBuffer: { entries: 300 },
      issueQueue: { entries: 128 },
      loadStoreQueue: { entries: 128 },
      registers: { integer: 300, float: 300 },
      units: { alu: 4, multiply: 2, float: 3 },
      predictor: { entries: 65536 },
      prefetcher: SHORT_STREAMS,
    }),
    preset('prescheduling', "8 wide, limited only by its 32-entry queue: Uchida's machine for the two-stage window", {
      width: 8,
      reorderBuffer: { entries: 4096 },
      issueQueue: { entries: 32 },
      loadStoreQueue: { entries: 2048 },
      registers: { integer: 4128, float: 4128 },
      units: { alu: 8, multiply: 8, memory: 8, float: 8 },
      predictor: { entries: 65536, penalty: 16 },
      btb: { entries: 4096 },
      instructionCache: { kilobytes: 64, ways: 2 },
      dataCache: { kilobytes: 64, ways: 2, latency: 1, ports: 8 },
      l2Cache: { ways: 4, latency: 10 },
      memory: { latency: 100, bytesPerCycle: 4 },
      prefetcher: { kind: 'none' },
    }),
  ],
  true,
);
