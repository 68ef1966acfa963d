import { type Bit, type Bus, type InputShape, bit, bus, lanes } from '../../rtl/index.js';

/** What the wakeup logic takes in, with one element for each lane. */
export interface WakeupInputs {
  readonly srcA: readonly Bus[];
  readonly rdyA: readonly Bit[];
  readonly srcB: readonly Bus[];
  readonly rdyB: readonly Bit[];
  readonly bcastTag: readonly Bus[];
  readonly bcastValid: readonly Bit[];
}

export type WakeupShapes = { [Name in keyof WakeupInputs]: InputShape<WakeupInputs[Name]> };

export function wakeupInputs({ width, tagBits }: { width: number; tagBits: number }): WakeupShapes {
  const [tags, flags] = [lanes(width, bus(tagBits)), lanes(width, bit())];
  return { srcA: tags, rdyA: flags, srcB: tags, rdyB: flags, bcastTag: tags, bcastValid: flags };
}

/** An instruction's two source operands. */
export const SOURCES = ['A', 'B'] as const;
export type Source = (typeof SOURCES)[number];
