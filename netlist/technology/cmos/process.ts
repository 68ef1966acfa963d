import type { WireModel } from './wire-tree.js';

/** Transistors of width w in series move a load C in `delay + slope * C / w`. */
export interface Switching {
  readonly delay: number;
  readonly slope: number;
}

/** Corrections to classes of delay. They change no size, load or energy. */
export interface Calibration {
  /** A factor on static gates, drivers and storage. */
  readonly gate: number;
  /** On sense inverters, and on the stacks of precharged nets other than bit lines. */
  readonly domino: number;
  /** On wires other than bit lines, with their repeaters. */
  readonly wire: number;
  /** On the bit lines of SRAM cells, which are read before they have swung fully. */
  readonly bitLineSwing: number;
  /** In ps, added to a read of any bit line. */
  readonly bitLineRead: number;
  /** In ps, added again where the RAM has one bank. */
  readonly senseAmplifier: number;
}

export const UNCALIBRATED: Calibration = {
  gate: 1,
  domino: 1,
  wire: 1,
  bitLineSwing: 1,
  bitLineRead: 0,
  senseAmplifier: 0,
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
    /** The share of the supply by which a node between two transistors in series moves. */
    readonly jointSwing: number;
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

/** The constants in which a calibration differs from none. */
export function calibratedConstants(calibration: Calibration): [name: string, value: number][] {
  return Object.entries(calibration).filter(([name, value]) => value !== UNCALIBRATED[name as keyof Calibration]);
}
