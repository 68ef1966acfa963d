import { expect } from 'vitest';
import { type Settings, loadConfig } from '../../../core/config/load.js';
import type { CoreConfig } from '../../../core/config/schema.js';
import { type QueueGates, queueInGates } from '../../../core/gates/issue-queue.js';
import { GateMismatch } from '../../../core/gates/mismatch.js';
import { GuestProcess } from '../../../core/linux/process.js';
import { Core, type CoreOptions } from '../../../core/pipeline/core.js';
import { type Design, parseVectors } from '../../../index.js';

/** Few registers and a short window keep the tags and payloads narrow, and so the netlist small. */
export const smallCore = (entries: number, width: number, settings: Settings = {}) =>
  loadConfig('default', {
    width,
    'issueQueue.entries': entries,
    'reorderBuffer.entries': 48,
    'registers.integer': 80,
    'registers.float': 40,
    'memory.latency': 40,
    ...settings,
  });

export function coreOn(workload: string, config: CoreConfig, wrapQueue?: CoreOptions['wrapQueue']) {
  return new Core(new GuestProcess(workload, { onOutput() {} }), config, { wrapQueue });
}

export function runOn(workload: string, config: CoreConfig, cycles: number, gates?: QueueGates) {
  const core = coreOn(workload, config, gates?.wrap);
  try {
    core.run({ cycles });
  } finally {
    gates?.finish();
  }
  return core.statistics();
}

/** Gathers a run's vector file. */
export function vectorSink() {
  let text = '';
  return {
    onVectors: (bytes: Uint8Array) => void (text += Buffer.from(bytes).toString()),
    text: () => text,
    vectors: ({ gates }: Design) => parseVectors(text, gates).vectors,
  };
}

export function mismatchIn(work: () => unknown) {
  try {
    work();
  } catch (error) {
    if (error instanceof GateMismatch) return error;
    throw error;
  }
  return expect.fail('there was no mismatch');
}

export async function mismatchOf(config: CoreConfig, options: Parameters<typeof queueInGates>[1], cycles = 20_000) {
  const gates = await queueInGates(config, options);
  return mismatchIn(() => runOn('compress', config, cycles, gates));
}

export function vcdOf(mismatch: GateMismatch) {
  let text = '';
  mismatch.writeVcd((piece) => (text += piece));
  return text;
}
