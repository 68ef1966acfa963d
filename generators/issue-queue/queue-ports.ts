import { type Bit, type Bus, type InputShape, bit, bus, lanes } from '../../rtl/index.js';
import type { Layout, Topology } from './parameters.js';
import { type WakeupInputs, wakeupInputs } from './wakeup-ports.js';

export interface QueueParameters {
  readonly entries: number;
  readonly width: number;
  readonly tagBits: number;
  readonly payloadBits: number;
  readonly bankSize?: number;
  readonly topology: Topology;
  readonly layout: Layout;
}

export interface QueueInputs extends WakeupInputs {
  readonly valid: readonly Bit[];
  readonly dst: readonly Bus[];
  readonly payload: readonly Bus[];
  /** Entries to flush. They do not issue in this cycle either. */
  readonly kill: Bus;
  readonly mayIssue: Bus;
}

/** Each with one element for each dispatch lane or issue port. */
export type QueueOutputs = Record<
  'accepted' | 'allocated' | 'grant' | 'issuedValid' | 'issuedTag' | 'issuedPayload',
  readonly Bus[]
>;

export function queueInputs(size: QueueParameters): { [Name in keyof QueueInputs]: InputShape<QueueInputs[Name]> } {
  const { bcastTag, bcastValid, ...sources } = wakeupInputs(size);
  return {
    valid: lanes(size.width, bit()),
    ...sources,
    dst: lanes(size.width, bus(size.tagBits)),
    payload: lanes(size.width, bus(size.payloadBits)),
    bcastTag,
    bcastValid,
    kill: bus(size.entries),
    mayIssue: bus(size.entries),
  };
}
