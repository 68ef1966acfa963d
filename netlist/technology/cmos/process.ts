import type { WireModel } from './wire-tree.js';

/** Transistors of width w in series move a load C in `delay + slope * C / w`. */
export interface Switching {
  readonly delay: number;
  readonly slope: number;
}

/** Factors on classes of delay. They change no size, load or energy. */
export interface Calibration {
  /** The part of a static gate's or a repeater's delay that it has with no load. */
  readonly gateIntrinsic: number;
  /** The rest of it. */
  readonly gateEffort: number;
  /** Latches and flip-flops. */
  readonly storage: number;
  /** Stacks that discharge a precharged net. */
  readonly stack: number;
  /** The inverters that read one. */
  readonly sense: number;
  readonly wire: number;
}

export const UNCALIBRATED: Calibration = {
  gateIntrinsic: 1,
  gateEffort: 1,
  storage: 1,
  stack: 1,
  sense: 1,
  wire: 1,
};

/** A CMOS process, as a technology file holds it. Times are in ps, loads in fF and lengths in lambda. */
export interface Process {
  readonly name: string;
  /** Where the numbers come from. */
  readonly source: string;
  readonly supply: { readonly volts: number; readonly celsius: number };
  /** The model card that SPICE decks include, and the names of its two transistors. */
  readonly spice: { readonly card: string; readonly nmos: string; readonly pmos: string };
  readonly geometry: {
    readonly micronsPerLambda: number;
    readonly gateLength: number;
    readonly diffusionLength: number;
    /** Each transistor's share of the diffusion between two in series, which needs no contact. */
    readonly jointLength: number;
    /** A transistor takes `transistorPitch * (width + transistorSpacing)` of area. */
    readonly transistorPitch: number;
    readonly transistorSpacing: number;
    /** These stretch a generator's placement, across and down. */
    readonly columnScale: number;
    readonly rowScale: number;
  };
  readonly wire: WireModel & {
    /** Wire delay over Elmore delay. */
    readonly elmoreFactor: number;
  };
  readonly cells: {
    readonly gateLoadPerLambda: number;
    readonly drainLoadPerLambda: number;
    readonly drainLoadPerTransistor: number;
    /** The part of a drawn width that carries no current. */
    readonly widthLoss: number;
    /** For one transistor in series, for two, and so on. */
    readonly pullDown: readonly Switching[];
    readonly pullUp: readonly Switching[];
    /** The same on a precharged net. */
    readonly stack: readonly Switching[];
  };
  readonly energy: {
    /** The energy that switching takes over that of the transistors' loads, which leave out short-circuit current. */
    readonly switchingFactor: number;
    readonly nmosNanoampsPerLambda: number;
    readonly pmosNanoampsPerLambda: number;
    /** Drawn by a precharge device while a stack works against it. */
    readonly contentionMicroampsPerLambda: number;
  };
  readonly calibration: Calibration;
}

/** The wires of Sakai's 16 nm circuits. The built-in ones have four times their cross-section. */
export const WIRES_16NM: WireModel = { ohmsPerMicron: 46.96, femtofaradsPerMicron: 0.165 };

/** What a file holds besides its format and version. */
export function processOf<File extends object>(file: File): Omit<File, 'format' | 'version'> {
  return Object.fromEntries(Object.entries(file).filter(([key]) => key !== 'format' && key !== 'version')) as File;
}
