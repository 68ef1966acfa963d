import { holdsState } from '../../netlist/cells.js';
import { range } from '../../netlist/collections.js';
import { InputError, quote } from '../../netlist/errors.js';
import { evaluate } from '../../netlist/expression.js';
import { SpiceParts, type Wire, railOf } from '../../netlist/formats/spice/parts.js';
import { comment, include, number, picoseconds, preamble } from '../../netlist/formats/spice/syntax.js';
import type { Levels } from '../../netlist/logic.js';
import { cellName, netName } from '../../netlist/names.js';
import { NONE, PLAIN_NET, PRECHARGED_NET, connectivityOf, inputsOf, typeOf } from '../../netlist/netlist.js';
import { fanOutOfFour } from '../../netlist/technology/cmos/cell-model.js';
import type { Layout } from '../../netlist/technology/cmos/layout.js';
import { calibratedConstants } from '../../netlist/technology/cmos/process.js';
import { SUPPLY } from '../../netlist/technology/cmos/stages.js';
import { LoadedWire } from '../../netlist/technology/cmos/wire-tree.js';
import { type Passage, passageThrough } from './sensitise.js';

/** A path through the cells of a netlist. */
export interface CellPath {
  readonly title: string;
  /** The net that it starts from, and the level that this goes to. */
  readonly net: number;
  readonly level: number;
  /** The pin by which it enters each cell. */
  readonly pins: readonly number[];
  /** The storage pin at which it ends, or NONE at an output. */
  readonly endPin: number;
  /** Each net's settled level under the witness. */
  readonly levels: Levels;
  /** What the technology gives for it, in ps. */
  readonly delay: number;
}

interface Hop extends Passage {
  readonly pin: number;
  readonly cell: number;
  /** The edge that arrives moves nothing here, so the opposite one is taken. */
  readonly isMirrored: boolean;
}

/** In delays of an inverter. */
const [START, EDGE, STEP, MARGIN] = [2, 1.5, 1 / 20, 10];
/** The run lasts this many times the expected delay. */
const [TIMES_RAW, TIMES_CALIBRATED] = [2, 4];

/** One transition through the whole path, from a start that goes to `level`. */
function hopsOf({ netlist }: Layout, path: CellPath, level: number): Hop[] {
  const { pinCell } = connectivityOf(netlist);
  return path.pins.map((pin) => {
    const cell = pinCell[pin];
    const wanted = Uint8Array.from(inputsOf(netlist, cell), (net) => path.levels[net]);
    const through = (arriving: number): Passage | undefined =>
      passageThrough(typeOf(netlist, cell), pin - netlist.pinStart[cell], arriving, wanted);
    const direct = through(level);
    const passage = direct ?? through(level ^ 1);
    if (!passage) throw new InputError(`SPICE cannot time the path: no edge passes ${quote(cellName(netlist, cell))}`);
    level = passage.output;
    return { ...passage, pin, cell, isMirrored: !direct };
  });
}

class PathDeck {
  readonly parts: SpiceParts;
  private readonly volts: number;

  constructor(
    private readonly layout: Layout,
    private readonly path: CellPath,
  ) {
    this.parts = new SpiceParts(layout, 'cell');
    this.volts = layout.process.supply.volts;
  }

  crossing(node: string, level: number): string {
    return `v(${node}) val=${number(this.volts / 2)} ${level ? 'rise' : 'fall'}=last`;
  }

  /** Adds a net that goes to `level`, with all its cells but `driver` and that of `onward`. */
  addNet(net: number, level: number, driver: number, onward?: Hop): Wire {
    const { parts, layout } = this;
    parts.lines.push(comment(netName(layout.netlist, net)));
    const wire = parts.wire(net);
    // No load can slow an ideal source that has no wire.
    if (driver === NONE && wire.nodes.length === 1) return wire;
    wire.sinks.forEach((pin, index) => {
      if (pin !== onward?.pin || onward.isMirrored) this.addSideLoad(pin, wire.nodes[wire.sinkNodes[index]], level ^ 1);
    });
    if (driver === NONE) return wire;
    wire.drivers.forEach((cell, index) => {
      if (cell !== driver)
        parts.cell(layout.models[cell], Array.from(this.turnedOff(cell), railOf), wire.nodes[wire.driverNodes[index]]);
    });
    if (layout.netlist.netKind[net] !== PLAIN_NET || holdsState(typeOf(layout.netlist, driver)))
      this.startAt(wire.nodes[0], level ^ 1);
    return wire;
  }

  addHop({ pin, cell, levels, isMirrored }: Hop, arriving: string, output: string): void {
    const { parts, layout } = this;
    const input = isMirrored ? `${arriving}:mirror` : arriving;
    if (isMirrored) parts.add('e', input, '0', SUPPLY, arriving, '1');
    parts.cell(layout.models[cell], this.inputsWith(cell, pin, input, levels), output);
  }

  /** A cell off the path, with its other inputs as in the witness and its own net as one capacitor. */
  private addSideLoad(pin: number, node: string, startLevel: number): void {
    const { parts, layout } = this;
    const { netlist } = layout;
    const cell = connectivityOf(netlist).pinCell[pin];
    const [net, type] = [netlist.cellOutput[cell], typeOf(netlist, cell)];
    const levels = this.witnessAt(cell);
    const output = parts.names.claim(`side_${netName(netlist, net)}`);
    parts.cell(layout.models[cell], this.inputsWith(cell, pin, node, levels), output);
    const routed = layout.routed(net);
    parts.capacitor(output, new LoadedWire(routed.tree, layout.loadsOn(routed), layout.process.wire).capacitance);
    if (netlist.netKind[net] === PRECHARGED_NET) {
      const isPulled =
        type.role === 'stack' && evaluate(type.function, levels.with(pin - netlist.pinStart[cell], startLevel));
      this.startAt(output, Number(!isPulled));
    } else if (netlist.netKind[net] !== PLAIN_NET || type.isCut) this.startAt(output, this.path.levels[net]);
  }

  private witnessAt(cell: number): Levels {
    return Uint8Array.from(inputsOf(this.layout.netlist, cell), (net) => this.path.levels[net]);
  }

  /** The witness's levels, but so that the cell leaves its net alone. */
  private turnedOff(cell: number): Levels {
    const type = typeOf(this.layout.netlist, cell);
    const levels = this.witnessAt(cell);
    if (type.role === 'tristate') return levels.with(type.control as number, Number(type.isActiveLow ?? false));
    return evaluate(type.function, levels) ? levels.with(0, 0) : levels;
  }

  private inputsWith(cell: number, pin: number, node: string, levels: Levels): string[] {
    const { pinStart } = this.layout.netlist;
    return range(pinStart[cell + 1] - pinStart[cell]).map((each) =>
      pinStart[cell] + each === pin ? node : railOf(levels[each]),
    );
  }

  private startAt(node: string, level: number): void {
    this.parts.lines.push(`.ic v(${node})=${number(level * this.volts)}`);
  }
}

/** A deck in which one transition runs the whole path. It measures `delay`, and the arrival at each cell's output. */
export function pathDeck(layout: Layout, path: CellPath, card = layout.process.spice.card): string {
  const { netlist, process } = layout;
  const mirrors = (hops: readonly Hop[]): number => hops.filter(({ isMirrored }) => isMirrored).length;
  const [reported, opposite] = [path.level, path.level ^ 1].map((level) => ({
    level,
    hops: hopsOf(layout, path, level),
  }));
  const { level, hops } = mirrors(opposite.hops) < mirrors(reported.hops) ? opposite : reported;
  const deck = new PathDeck(layout, path);
  const { parts } = deck;
  const gate = fanOutOfFour(process);
  const nodeOfPin = (wire: Wire, pin: number): string =>
    wire.nodes[pin === NONE ? 0 : wire.sinkNodes[wire.sinks.indexOf(pin)]];

  let wire = deck.addNet(path.net, level, NONE, hops[0]);
  const start = deck.crossing(wire.nodes[0], level);
  const [from, to] = [level ^ 1, level].map((each) => number(each * process.supply.volts));
  parts.add(
    'v',
    wire.nodes[0],
    '0',
    `pwl(0 ${from} ${picoseconds(START * gate)} ${from} ${picoseconds((START + EDGE) * gate)} ${to})`,
  );
  const arrivals = hops.flatMap((hop, index) => {
    const [arriving, net] = [nodeOfPin(wire, hop.pin), netlist.cellOutput[hop.cell]];
    wire = deck.addNet(net, hop.output, hop.cell, hops[index + 1]);
    const output = wire.nodes[wire.driverNodes[wire.drivers.indexOf(hop.cell)]];
    deck.addHop(hop, arriving, output);
    return [
      comment(netName(netlist, net)),
      `.measure tran at${index + 1} trig ${start} targ ${deck.crossing(output, hop.output)}`,
    ];
  });
  const end = deck.crossing(nodeOfPin(wire, path.endPin), hops.at(-1)?.output ?? level);
  const caveat =
    calibratedConstants(process.calibration).length === 0 ? '' : ' with its calibration, which SPICE does not have';
  return [
    comment(path.title),
    comment(`${process.name} gives ${number(path.delay)} ps${caveat}`),
    include(card),
    ...preamble(process),
    ...parts.definitions(),
    ...parts.lines,
    `.tran ${picoseconds(STEP * gate)} ${picoseconds((caveat ? TIMES_CALIBRATED : TIMES_RAW) * path.delay + MARGIN * gate)}`,
    ...arrivals,
    `.measure tran delay trig ${start} targ ${end}`,
    '.end',
    '',
  ].join('\n');
}
