import type { TestContext } from 'vitest';
import { type Settings, loadConfig } from '../../../core/config/load.js';
import { GuestProcess } from '../../../core/linux/process.js';
import { Core, type CoreOptions } from '../../../core/pipeline/core.js';
import { assemble, bareProgram } from '../../support/riscv.js';

/** Every instruction takes four bytes. */
export const kernel = (context: TestContext, body: string, data = '') =>
  assemble(context, bareProgram(`.option norvc\n${body}`, data));

export const repeated = (times: number, body: string) => `.rept ${times}\n${body}\n.endr`;

/** Leaves only what a kernel is about. */
export const IDEAL_FETCH = { 'predictor.kind': 'perfect', 'instructionCache.perfect': true };

export function start(program: string, settings: Settings = {}, preset = 'default', options: CoreOptions = {}) {
  const output: Uint8Array[] = [];
  const process = new GuestProcess(program, { onOutput: (_, bytes) => output.push(Buffer.from(bytes)) });
  const config = loadConfig(preset, settings);
  return { process, config, core: new Core(process, config, options), stdout: () => Buffer.concat(output).toString() };
}

/** The statistics of `count` instructions that follow the first `warmUp`. */
export function measure(program: string, preset: string, settings: Settings, warmUp: number, count: number) {
  const { core, process, config } = start(program, settings, preset);
  core.run({ instructions: warmUp });
  core.resetStatistics();
  core.run({ instructions: count });
  process.close();
  return { ...core.statistics(), config };
}

/** Machines that differ in every figure that the manual's formulas use. */
export const MACHINES: [preset: string, settings: Settings][] = [
  ['default', {}],
  ['normal', {}],
  ['prescheduling', {}],
  [
    'default',
    {
      width: 2,
      'latency.alu': 2,
      'latency.multiply': 5,
      'latency.divide': 7,
      'latency.floatAdd': 3,
      'latency.floatMultiply': 6,
      'latency.floatDivide': 9,
      'latency.floatRoot': 11,
      'predictor.penalty': 2,
      'btb.missPenalty': 5,
      'dataCache.latency': 4,
      'l2Cache.latency': 21,
      'memory.latency': 1500,
      'memory.bytesPerCycle': 3,
    },
  ],
  ['two-step', { 'predictor.penalty': 37, 'btb.missPenalty': 0, 'memory.bytesPerCycle': 64 }],
];
