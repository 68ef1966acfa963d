import type { CellFamily, CellType } from '../cells.js';
import type { Process } from './process.js';

/** Widths in lambda. A static gate's width is that of the NMOS in an inverter as strong; its PMOS is twice that. */
const DEFAULT_WIDTH = 10;
const SMALLEST_WIDTH = 4;
const PRECHARGE_WIDTH = 10;
const SENSE_PMOS = 20;
const SENSE_NMOS_SHARE = 0.2;
/** Each stage of a compound gate is this much stronger than the one before. */
const TAPER = 3;

/** One cell at one strength, seen from outside. */
export interface CellModel {
  /** At each input pin. */
  readonly pinLoad: number;
  /** What it hangs on a net that others drive too. */
  readonly drainLoad: number;
  /** Delays into the given load on its net, leaving out its own drain. */
  rise(load: number): number;
  fall(load: number): number;
}

/** Logical effort and parasitic delay, both relative to an inverter (Sutherland, Sproull and Harris, "Logical Effort"). */
type Stage = readonly [effort: number, parasitic: number];

const INVERT: Stage = [1, 1];
const PASS_MUX: Stage = [2, 2];
const nand = (inputs: number): Stage => [(inputs + 2) / 3, inputs];
const nor = (inputs: number): Stage => [(2 * inputs + 1) / 3, inputs];
const parity = (inputs: number): Stage[] =>
  inputs === 1 ? [INVERT, INVERT] : new Array<Stage>(Math.ceil(Math.log2(inputs))).fill([4, 4]);

const STATIC_STAGES: Partial<Record<CellFamily, (pins: number) => Stage[]>> = {
  not: () => [INVERT],
  buf: () => [INVERT, INVERT],
  nand: (pins) => [nand(pins)],
  nor: (pins) => [nor(pins)],
  and: (pins) => [nand(pins), INVERT],
  or: (pins) => [nor(pins), INVERT],
  xor: parity,
  xnor: parity,
  mux: () => [[2, 4], INVERT],
  andOr: (pins) => [nand(2), nand(pins / 2)],
  logic: (pins) => [nand(Math.max(1, pins)), INVERT],
  tristate: () => [INVERT, PASS_MUX],
  latch: () => [PASS_MUX, INVERT],
  srLatch: () => [nand(2), nand(2)],
  sram: () => [PASS_MUX, INVERT],
  flipFlop: () => [INVERT, PASS_MUX, INVERT],
};

function inverterLoad(process: Process, width: number): number {
  return 3 * width * process.gateLoadPerLambda;
}

function stageDelay(process: Process, [, parasitic]: Stage, width: number, load: number): number {
  // Only part of an inverter's fixed delay comes from its own drains, and only that part grows with fan-in.
  const perDrain = process.inverterSlope * 3 * process.drainLoadPerLambda;
  return process.inverterDelay + (parasitic - 1) * perDrain + (process.inverterSlope * load) / width;
}

function staticGate(process: Process, stages: readonly Stage[], width: number): CellModel {
  const widths = stages.map((_, index) => Math.max(SMALLEST_WIDTH, width / TAPER ** (stages.length - 1 - index)));
  widths[widths.length - 1] = width;
  const loads = stages.map(([effort], index) => effort * inverterLoad(process, widths[index]));
  const delay = (load: number): number =>
    stages.reduce((sum, stage, index) => sum + stageDelay(process, stage, widths[index], loads[index + 1] ?? load), 0);
  return { pinLoad: loads[0], drainLoad: 3 * width * process.drainLoadPerLambda, rise: delay, fall: delay };
}

/** The fastest even chain of inverters that starts with one of the given width. */
function taperedDriver(process: Process, width: number): CellModel {
  const pinLoad = inverterLoad(process, width);
  const chain = (stages: number, load: number): number =>
    stages * stageDelay(process, INVERT, width, pinLoad * (load / pinLoad) ** (1 / stages));
  const delay = (load: number): number => Math.min(chain(2, load), chain(4, load), chain(6, load));
  return { pinLoad, drainLoad: 0, rise: delay, fall: delay };
}

function senseInverter(process: Process, pmos: number): CellModel {
  const nmos = pmos * SENSE_NMOS_SHARE;
  return {
    pinLoad: (pmos + nmos) * process.gateLoadPerLambda,
    drainLoad: 0,
    rise: (load) => process.senseDelay + (process.senseSlope * SENSE_PMOS * load) / pmos,
    fall: (load) => stageDelay(process, INVERT, nmos, load),
  };
}

function pullDown(process: Process, height: number, width: number): CellModel {
  const includedLoad = senseInverter(process, SENSE_PMOS).pinLoad + PRECHARGE_WIDTH * process.drainLoadPerLambda;
  const delay = (load: number): number =>
    (height / 2) * (process.stackDelay + (process.stackSlope * Math.max(0, load - includedLoad)) / width);
  const { gateLoadPerLambda, drainLoadPerLambda } = process;
  return { pinLoad: width * gateLoadPerLambda, drainLoad: width * drainLoadPerLambda, rise: delay, fall: delay };
}

/** It has the whole node to charge when it turns on, and nothing when it turns off. */
function pullUp(process: Process, pmos: number): CellModel {
  const delay = (load: number): number => stageDelay(process, INVERT, pmos / 2, load);
  const { gateLoadPerLambda, drainLoadPerLambda } = process;
  return { pinLoad: pmos * gateLoadPerLambda, drainLoad: pmos * drainLoadPerLambda, rise: delay, fall: () => delay(0) };
}

/** `drive` is the generator's choice of width, or 0 for the usual one. */
export function cellModel(process: Process, { family, pins, isFree }: CellType, drive: number): CellModel {
  if (family === 'stack') return pullDown(process, pins.length, drive || DEFAULT_WIDTH);
  if (family === 'precharge') return pullUp(process, drive || PRECHARGE_WIDTH);
  if (family === 'sense') return senseInverter(process, drive || SENSE_PMOS);
  if (family === 'driver') return taperedDriver(process, drive || DEFAULT_WIDTH);
  const stages = isFree ? undefined : STATIC_STAGES[family]?.(pins.length);
  if (stages) return staticGate(process, stages, drive || DEFAULT_WIDTH);
  // A free cell stands for the gate that will be attached there.
  return { pinLoad: inverterLoad(process, DEFAULT_WIDTH), drainLoad: 0, rise: () => 0, fall: () => 0 };
}
