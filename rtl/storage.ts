import { FLIP_FLOP, latchType, srLatchType, sramType } from '../netlist/cells.js';
import { MAIN_CLOCK } from '../netlist/clocking.js';
import { quote } from '../netlist/errors.js';
import { ROOT_SCOPE, makePort } from '../netlist/netlist.js';
import { currentBuilder } from './builder.js';
import { connect, wire } from './nets.js';
import {
  Bit,
  type Bus,
  type Like,
  type Signal,
  addCell,
  bitsOf,
  commonWidth,
  constant,
  named,
  shapedLike,
} from './signals.js';
import { checkOptions, fail } from './source-line.js';
import { choose } from './words.js';

function rootInput(name: string): number {
  const builder = currentBuilder();
  const net = builder.draft.addNet();
  builder.nameNets(name, [net], ROOT_SCOPE);
  return net;
}

/** A clock that is high from `rise` until `fall`, as fractions of the cycle. It becomes a port, driven for the user. */
export function phase(name: string, rise: number, fall: number): Bit {
  const builder = currentBuilder();
  if (!(rise >= 0 && rise < fall && fall <= 1 && fall - rise < 1)) {
    fail(`a phase rises and then falls within the cycle, from 0 to 1, not at ${rise} and ${fall}`);
  }
  const { clocks } = builder.draft;
  const known = clocks.find((clock) => clock.name === name);
  if (known && (known.rise !== rise || known.fall !== fall)) fail(`clock ${quote(name)} already has other edges`);
  const net = known?.net ?? rootInput(name);
  if (!known) clocks.push({ name, net, rise, fall });
  return new Bit(net, builder);
}

/** The clock of the flip-flops, `clk`. It rises between cycles and falls half-way through. */
export function clock(): Bit {
  return phase(MAIN_CLOCK.name, MAIN_CLOCK.rise, MAIN_CLOCK.fall);
}

/** The synchronous reset, `reset`. It is 1 for one cycle before the first. */
export function reset(): Bit {
  const builder = currentBuilder();
  builder.draft.reset ??= makePort('reset', [rootInput('reset')]);
  return new Bit(builder.draft.reset.nets[0], builder);
}

export interface RegisterOptions {
  /** The value after reset. Without one it ignores reset, and powers up as 0. */
  readonly reset?: number | bigint;
  /** It keeps its value in cycles where this is 0. */
  readonly enable?: Bit;
}

/** Flip-flops that show `data` one cycle later. */
export function flipFlop<S extends Signal>(data: S, options: RegisterOptions = {}): Like<S> {
  checkOptions(options, ['enable', 'reset']);
  const input = bitsOf(data);
  const held = options.enable && wire(input.length);
  const kept = options.enable && held ? choose(options.enable, input, held) : input;
  const next = options.reset === undefined ? kept : choose(reset(), constant(options.reset, input.length), kept);
  const output = next.map((bit) => addCell(FLIP_FLOP, [bit, clock()]));
  if (held) connect(held, output);
  return shapedLike(data, output);
}

/** A bus of flip-flops that can be read before its next value is known. */
export interface Register extends Bus {
  /** Says what it holds in the next cycle. Call it exactly once. */
  next(value: Signal): void;
}

/** Named flip-flops. The name also pairs them with the other side's storage in a proof. */
export function register(name: string, width: number, options: RegisterOptions = {}): Register {
  const next = named(`${name}_next`, wire(width));
  const value = named(name, flipFlop(next, options));
  return Object.assign([...value], { next: (source: Signal) => connect(next, bitsOf(source)) });
}

export interface LatchOptions {
  /** Timing paths end and start here. Otherwise they pass through. */
  readonly cut?: boolean;
}

function isCut(options: LatchOptions): boolean {
  checkOptions(options, ['cut']);
  return options.cut ?? false;
}

/** Latches that follow `data` while `open` is 1. */
export function latch<S extends Signal>(data: S, open: Bit, options: LatchOptions = {}): Like<S> {
  return shapedLike(
    data,
    bitsOf(data).map((bit) => addCell(latchType(isCut(options)), [bit, open])),
  );
}

/** A latch that can be set or cleared while `open` is 1. Clear wins. */
export function srLatch(set: Bit, clear: Bit, open: Bit, options: LatchOptions = {}): Bit {
  return addCell(srLatchType(isCut(options)), [set, clear, open]);
}

export interface WritePort {
  readonly wordLine: Bit;
  readonly data: Bus;
}

const MOST_WRITE_PORTS = 32;

/** A row of SRAM cells that takes a port's data while its word line is 1. The last port wins. */
export function sram(ports: readonly WritePort[]): Bus {
  commonWidth(
    'sram',
    ports.map(({ data }) => data),
  );
  if (ports.length > MOST_WRITE_PORTS) fail(`an SRAM cell may have at most ${MOST_WRITE_PORTS} write ports`);
  const type = sramType(ports.length);
  return bitsOf(ports[0].data).map((_, bit) =>
    addCell(
      type,
      ports.flatMap(({ wordLine, data }) => [wordLine, bitsOf(data)[bit]]),
    ),
  );
}
