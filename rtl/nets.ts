import { BUFFER, PRECHARGE, SENSE_AMPLIFIER, SENSE_INVERTER, TRISTATE, stackType } from '../netlist/cells.js';
import { range } from '../netlist/collections.js';
import { PLAIN_NET, PRECHARGED_NET, SHARED_NET } from '../netlist/netlist.js';
import { currentBuilder } from './builder.js';
import {
  Bit,
  type Bus,
  type Like,
  type Signal,
  addCell,
  checkedDrive,
  checkedWidth,
  commonWidth,
  netOf,
  netsOf,
} from './signals.js';
import { checkOptions, fail, trace } from './source-line.js';

/** A transistor width in lambda. */
export interface Strength {
  readonly drive?: number;
}

function checkedStrength(strength: Strength): Strength {
  checkOptions(strength, ['drive']);
  return { drive: strength.drive && checkedDrive(strength.drive) };
}

function declare(kind: number, width?: number): Signal {
  const builder = currentBuilder();
  const declaredAt = trace();
  const bit = (): Bit => new Bit(builder.declareNet(kind, declaredAt), builder);
  return width === undefined ? bit() : range(checkedWidth(width)).map(bit);
}

/** A bit or bus to use now and `connect` later, which is how feedback is written. */
export function wire(): Bit;
export function wire(width: number): Bus;
export function wire(width?: number): Signal {
  return declare(PLAIN_NET, width);
}

/** A bit or bus that may have several drivers. It is z when none drives, and x when they disagree. */
export function sharedWire(): Bit;
export function sharedWire(width: number): Bus;
export function sharedWire(width?: number): Signal {
  return declare(SHARED_NET, width);
}

function targetNets(target: Signal): number[] {
  const nets = netsOf(target);
  const isPrecharged = nets.some((net) => currentBuilder().draft.netKind[net] === PRECHARGED_NET);
  return isPrecharged ? fail('a precharged net can only be driven with pullDown()') : nets;
}

/** Joins a wire to its source. On a shared wire it adds a buffer that always drives. */
export function connect<S extends Signal>(target: S, source: Like<S>): void {
  const builder = currentBuilder();
  commonWidth('connect', [target, source]);
  const sources = netsOf(source);
  const here = trace();
  targetNets(target).forEach((net, bit) => {
    if (builder.draft.netKind[net] === PLAIN_NET) return builder.join(net, sources[bit], here);
    builder.claim(net, here);
    builder.addCell(BUFFER, [sources[bit]], net);
  });
}

/** Drives a wire with `data` while `enable` is 1, and leaves it alone otherwise. */
export function tristate<S extends Signal>(target: S, data: Like<S>, enable: Bit, strength: Strength = {}): void {
  const builder = currentBuilder();
  commonWidth('tristate', [target, data]);
  const sources = netsOf(data);
  const here = trace();
  targetNets(target).forEach((net, bit) => {
    builder.claim(net, here);
    builder.addCell(TRISTATE, [sources[bit], netOf(enable)], net, checkedStrength(strength));
  });
}

/** A dynamic node. It is 1 while `precharge` is 1, and then keeps its charge until a `pullDown` conducts. */
export function precharged(precharge: Bit, strength: Strength = {}): Bit {
  const builder = currentBuilder();
  const net = builder.draft.addNet(PRECHARGED_NET);
  builder.addCell(PRECHARGE, [netOf(precharge)], net, checkedStrength(strength));
  return new Bit(net, builder);
}

/** Transistors in series that discharge a precharged node while all their inputs are 1. */
export function pullDown(node: Bit, stack: Bus, strength: Strength = {}): void {
  const builder = currentBuilder();
  const inputs = netsOf(stack);
  if (builder.draft.netKind[netOf(node)] !== PRECHARGED_NET) fail('pullDown() needs a node made by precharged()');
  if (inputs.length === 0) fail('a stack needs at least one transistor');
  builder.addCell(stackType(inputs.length), inputs, node.net, checkedStrength(strength));
}

/** The skewed inverter that reads a precharged node. Its drive is the width of its PMOS, usually 20. */
export function sense(node: Bit): Bit {
  return addCell(SENSE_INVERTER, [node]);
}

/** The sense inverter of a RAM that has one bank. */
export function senseAmplifier(line: Bit): Bit {
  return addCell(SENSE_AMPLIFIER, [line]);
}

/** A domino gate: 0 during precharge, then 1 once all inputs of any stack are. Its inputs may only rise meanwhile. */
export function domino(precharge: Bit, stacks: readonly Bus[], strength: Strength = { drive: 20 }): Bit {
  const node = precharged(precharge);
  for (const stack of stacks) pullDown(node, stack, strength);
  return sense(node);
}
