// The transistors of each kind of cell. Loads, delays, energy, area and SPICE all derive from these.
import { type CellType, exactForm, forcedOutput, latchType, sramType, srLatchType } from '../../cells.js';
import { range } from '../../collections.js';
import { OUTPUT, type Stage, parallel, pinNode, series } from './stages.js';
import { SMALLEST_WIDTH, StaticLogic, staticStage, weaker } from './static-logic.js';

const USUAL_WIDTH = 10;
const USUAL_SENSE_PMOS = 20;
const SENSE_NMOS_SHARE = 0.2;
const SRAM_WRITE_WIDTH = 8;

export interface CellSize {
  /** Of the last stage: the NMOS of an equally strong inverter; a stack's NMOS; a sense or precharge PMOS. */
  readonly width: number;
  /** For a driver: the first inverter's width, and how many there are. */
  readonly chain?: { readonly first: number; readonly stages: number };
}

export interface Schematic {
  /** Each after those that it waits for. */
  readonly stages: readonly Stage[];
  /** The pins whose change sets the cell's delay. */
  readonly timedPins: readonly number[];
}

export const usualSize = ({ family }: CellType): CellSize => ({
  width: family === 'sense' ? USUAL_SENSE_PMOS : USUAL_WIDTH,
});

/** The levels that open and close a latch. */
interface Gating {
  readonly open: string;
  readonly shut: string;
}

function gatingOf(logic: StaticLogic, { control, isActiveLow }: CellType, width: number): Gating {
  const pin = pinNode(control as number);
  const inverse = logic.inverseOf(pin, weaker(width));
  return isActiveLow ? { open: inverse, shut: pin } : { open: pin, shut: inverse };
}

const reversed = ({ open, shut }: Gating): Gating => ({ open: shut, shut: open });

const clockedInverter = (output: string, input: string, { open, shut }: Gating, width: number): Stage =>
  staticStage(output, series(input, open), width, series(input, shut));

/** A clocked inverter into a node that a second one holds. Any clear or preset acts between that node and `output`. */
function addLatch(
  logic: StaticLogic,
  type: CellType,
  data: string,
  gating: Gating,
  output: string,
  width: number,
): void {
  const held = logic.newNode();
  logic.stages.push(clockedInverter(held, data, gating, Math.max(SMALLEST_WIDTH, width / 2)));
  if (type.clear || type.preset)
    logic.drive(output, forcedOutput(type), [...pinsOf(type), logic.gate(held, weaker(width))], width);
  else logic.gate(held, width, output);
  logic.stages.push({ ...clockedInverter(held, output, reversed(gating), SMALLEST_WIDTH), isUntimed: true });
}

function addFlipFlop(logic: StaticLogic, type: CellType, width: number): void {
  const gating = gatingOf(logic, type, width);
  const [master, first] = [logic.newNode(), logic.stages.length];
  const data = logic.nodeFor(type.function, [...pinsOf(type), OUTPUT], SMALLEST_WIDTH);
  addLatch(logic, type, data, reversed(gating), master, SMALLEST_WIDTH);
  logic.stages.push(...logic.stages.splice(first).map((stage) => ({ ...stage, isUntimed: true })));
  addLatch(logic, type, master, gating, OUTPUT, width);
}

/** One compound gate with the output fed back, so that setting takes two stages. */
function addSrLatch(logic: StaticLogic, width: number): void {
  const [set, clear, open] = range(3).map(pinNode);
  const kept = logic.gate(series(clear, open), SMALLEST_WIDTH);
  logic.gate(logic.gate(series(parallel(series(set, open), OUTPUT), kept), weaker(width)), width, OUTPUT);
}

/** Two inverters. A port has one data line, so it passes a 0 in at one side and writes a 1 by pulling the other down. */
function sramStages(ports: number): Stage[] {
  const inverter = (output: string, input: string): Stage => ({
    output,
    down: { network: input, width: SMALLEST_WIDTH },
    up: { network: input, width: SMALLEST_WIDTH },
  });
  const lines = range(ports).map((port) => [pinNode(2 * port), pinNode(2 * port + 1)]);
  return [
    ...lines.map((both) => ({ output: 'n0', down: { network: series(...both), width: SRAM_WRITE_WIDTH } })),
    ...lines.map(([word, data]) => ({ output: OUTPUT, down: { network: word, width: SRAM_WRITE_WIDTH, from: data } })),
    inverter(OUTPUT, 'n0'),
    { ...inverter('n0', OUTPUT), isUntimed: true },
  ];
}

function chainStages({ width, chain = { first: weaker(width), stages: 2 } }: CellSize): Stage[] {
  const { first, stages } = chain;
  const node = (index: number): string => (index === 0 ? pinNode(0) : index === stages ? OUTPUT : `n${index}`);
  const widthAt = (index: number): number => Math.round(first * (width / first) ** (index / (stages - 1)));
  return range(stages).map((index) => staticStage(node(index + 1), node(index), widthAt(index)));
}

const pinsOf = ({ pins }: CellType): string[] => range(pins.length).map(pinNode);

export function schematicOf(type: CellType, size: CellSize): Schematic {
  const { family, role, isCut = false } = type;
  const { width } = size;
  const pins = pinsOf(type);
  const logic = new StaticLogic();
  const timed = (stages: readonly Stage[], timedPins = range(pins.length)): Schematic => ({ stages, timedPins });

  if (family === 'terminal') return timed([]);
  if (family === 'driver') return timed(chainStages(size));
  if (family === 'stack') return timed([{ output: OUTPUT, down: { network: series(...pins), width } }]);
  if (family === 'sense') {
    const down = { network: pins[0], width: Math.max(SMALLEST_WIDTH, width * SENSE_NMOS_SHARE) };
    return timed([{ output: OUTPUT, down, up: { network: pins[0], width } }]);
  }
  if (family === 'sram' && type === sramType(pins.length / 2)) return timed(sramStages(pins.length / 2));

  if (family === 'precharge') {
    logic.stages.push({ output: OUTPUT, up: { network: logic.inverseOf(pins[0], weaker(width / 3)), width } });
  } else if (role === 'tristate') {
    const inverse = logic.nodeFor({ op: 'not', of: type.function }, pins, weaker(width));
    logic.stages.push(clockedInverter(OUTPUT, inverse, gatingOf(logic, type, width), width));
  } else if (role === 'flipFlop') {
    addFlipFlop(logic, type, width);
    return timed(logic.stages, [type.control as number]);
  } else if (type === latchType(isCut)) {
    addLatch(logic, type, pins[0], gatingOf(logic, type, width), OUTPUT, width);
    return timed(logic.stages, [0]);
  } else if (type === srLatchType(isCut)) {
    addSrLatch(logic, width);
    return timed(logic.stages, [0]);
  } else {
    // With all its prime implicants, a function that reads its own output holds it without a hazard.
    const next = role === 'latch' ? exactForm(type.function, pins.length + 1) : type.function;
    logic.drive(OUTPUT, next, [...pins, OUTPUT], width);
  }
  return timed(logic.stages);
}
