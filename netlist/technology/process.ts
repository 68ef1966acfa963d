import type { WireModel } from './wire-tree.js';

/** The coefficients of a CMOS process. Times are in ps, loads in fF and widths in lambda. */
export interface Process extends WireModel {
  readonly name: string;
  readonly micronsPerLambda: number;
  readonly gateLoadPerLambda: number;
  readonly drainLoadPerLambda: number;
  /** An inverter of NMOS width w takes `inverterDelay + inverterSlope * load / w`. */
  readonly inverterDelay: number;
  readonly inverterSlope: number;
  /** A two-high stack of width w takes `stackDelay + stackSlope * load / w`, for load beyond the smallest domino gate. */
  readonly stackDelay: number;
  readonly stackSlope: number;
  /** The N 4 / P 20 inverter after a precharged node rises in `senseDelay + senseSlope * load`. */
  readonly senseDelay: number;
  readonly senseSlope: number;
  /** Wire delay over Elmore delay. */
  readonly elmoreFactor: number;
}

/**
 * Fitted to ngspice runs of the 32 nm high-performance Predictive Technology Model (Zhao and Cao, "New generation of
 * predictive technology model for sub-45nm design exploration") at 0.9 V and 27 C. The slopes were taken through a
 * following inverter, so they include the cost of a slow edge and every arc can be a constant.
 */
export const PROCESS_32NM: Process = {
  name: '32nm',
  micronsPerLambda: 0.016,
  ohmsPerMicron: 11.74,
  femtofaradsPerMicron: 0.165,
  gateLoadPerLambda: 0.0185,
  drainLoadPerLambda: 0.022,
  inverterDelay: 5.6,
  inverterSlope: 26.7,
  stackDelay: 5.5,
  stackSlope: 53.7,
  senseDelay: 3.2,
  senseSlope: 2.27,
  elmoreFactor: 0.71,
};
