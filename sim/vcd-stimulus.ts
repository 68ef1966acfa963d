import { groupBy } from '../netlist/collections.js';
import { InputError, listed, quote } from '../netlist/errors.js';
import { type BoundBit, bindInputs } from '../netlist/formats/vcd-inputs.js';
import { textPieces } from '../netlist/formats/vcd-text.js';
import { type VcdHeader, type VcdListener, VcdParser, levelOfDigit } from '../netlist/formats/vcd.js';
import { ONE, X, ZERO } from '../netlist/logic.js';
import { type Netlist, allInputPorts, netsOfPorts, settablePorts } from '../netlist/netlist.js';
import { type Design, designOf } from '../netlist/unit.js';
import { ClockedRun } from './clocked-run.js';
import { FreeClock, nextEdge, withNamedClocks } from './free-clocks.js';
import { type RunOptions, RunRecord, type SimulationResult } from './run-record.js';

export interface VcdRunOptions extends RunOptions {
  /** The dotted path of the scope that holds the inputs. The default is the one with most of their names. */
  readonly scope?: string;
  /** Hears of inputs that the file lacks, and of a timescale that had to be guessed. */
  readonly onWarning?: (message: string) => void;
}

const NANOSECOND = 1e6;
const SECOND = 1e15;

/** Applies a dump's changes to the inputs as the parser finds them, one instant at a time. */
class VcdPlayer implements VcdListener {
  private readonly netlist: Netlist;
  private readonly dataNets: number[];
  /** By net: the level that each input has, and the one that it takes in the instant being read. */
  private readonly applied: Uint8Array;
  private readonly wanted: Uint8Array;
  private bitsOfCode = new Map<string, BoundBit[]>();
  private freeClocks: FreeClock[] = [];
  /** The edges that end a cycle, each as a clock and its new level. */
  private cycleEdges: { net: number; level: number }[] = [];
  private ticksPerUnit = NANOSECOND;
  private now = 0;
  private hasChanges = false;
  private hasStarted = false;
  private running?: { run: ClockedRun; record: RunRecord };

  constructor(
    private readonly design: Design,
    private readonly file: string,
    private readonly options: VcdRunOptions,
  ) {
    this.netlist = withNamedClocks(design.gates, options.clocks);
    this.dataNets = netsOfPorts(settablePorts(this.netlist));
    this.applied = new Uint8Array(this.netlist.netCount).fill(X);
    this.wanted = new Uint8Array(this.netlist.netCount);
  }

  header({ timescale, variables }: VcdHeader): void {
    const { netlist, file } = this;
    const { clocks, period, scope, onWarning } = this.options;
    // One second is what Verilog gives a bench with no `timescale, and would use up simulated time in nine steps.
    if (timescale !== undefined && timescale !== SECOND) this.ticksPerUnit = timescale;
    else
      onWarning?.(
        `${file}: it has ${timescale ? "Verilog's default timescale of 1 s" : 'no timescale'}; taken as 1 ns`,
      );

    const timings = new Map(Object.entries(clocks ?? {}));
    const ports = allInputPorts(netlist).filter(({ name }) => !timings.has(name));
    const binding = bindInputs(variables, ports, file, scope);
    this.bitsOfCode = groupBy(binding.bits, ({ code }) => code);
    for (const { net } of binding.bits) this.wanted[net] = X;

    const isLacking = (name: string): boolean => binding.missing.includes(name);
    for (const { name } of netlist.clocks) if (period !== undefined && isLacking(name)) timings.set(name, { period });
    this.freeClocks = netlist.clocks.flatMap((clock) => {
      const timing = timings.get(clock.name);
      return timing ? [new FreeClock(clock, timing)] : [];
    });
    const held = binding.missing.filter((name) => !timings.has(name));
    const where = binding.scope && ` in ${quote(binding.scope)}`;
    if (held.length > 0) onWarning?.(`${file}: no variable${where} for ${listed(held)}; held at 0`);

    const moving = netlist.clocks.filter(({ name }) => !held.includes(name));
    const rising = moving.filter(({ rise }) => rise === 0).map(({ net }) => ({ net, level: ONE }));
    // A design that has only phases ends its cycle where the last of them falls.
    const falling = moving.filter(({ fall }) => fall === 1).map(({ net }) => ({ net, level: ZERO }));
    this.cycleEdges = rising.length > 0 ? rising : falling;
  }

  time(time: number, line: number): void {
    const ticks = time * this.ticksPerUnit;
    if (!Number.isSafeInteger(ticks))
      throw new InputError(`#${time} is past the limit on simulated time of about 9 seconds`, {
        file: this.file,
        line,
      });
    if (ticks === this.now) return;
    if (this.hasChanges || !this.running) this.applyInstant();
    for (let edge = nextEdge(this.freeClocks, this.now); edge <= ticks; edge = nextEdge(this.freeClocks, edge)) {
      this.now = edge;
      if (edge < ticks) this.applyInstant();
      else this.hasChanges = true;
    }
    this.now = ticks;
  }

  change(code: string, digits: string): void {
    const bits = this.bitsOfCode.get(code);
    if (!bits) return;
    for (const { net, bit } of bits) this.wanted[net] = levelOfDigit(digits, bit);
    this.hasChanges = true;
  }

  finish(): SimulationResult {
    const { run, record } = this.running ?? this.start();
    // An edge of our own that falls on the file's last time would open a cycle that the file does not have.
    this.freeClocks = [];
    // A file that ends on a change leaves it no time to take effect.
    if (this.applyInstant()) run.engine.settle();
    record.sample(run.outputLevels());
    return record.finish();
  }

  private start(): { run: ClockedRun; record: RunRecord } {
    for (const clock of this.freeClocks) this.wanted[clock.net] = clock.levelAt(0);
    const givenClocks = new Map(this.netlist.clocks.map(({ name, net }) => [name, this.wanted[net]]));
    const options = { ...this.options, clocks: undefined, period: undefined };
    const setup = { givenClocks, hasOwnTiming: true, tracesUnknowns: options.whyX !== undefined };
    const run = new ClockedRun({ ...this.design, gates: this.netlist }, options, setup);
    return (this.running = { run, record: new RunRecord(run, this.options) });
  }

  /** Returns whether any input changed. */
  private applyInstant(): boolean {
    const { applied, wanted, dataNets, cycleEdges, now } = this;
    const { run, record } = this.running ?? this.start();
    const { engine } = run;
    const { clocks } = this.netlist;
    for (const clock of this.freeClocks) wanted[clock.net] = clock.levelAt(now);
    const changes = (net: number): boolean => wanted[net] !== applied[net];
    const isNewData = dataNets.some(changes);
    const isChange = isNewData || clocks.some(({ net }) => changes(net));
    const isEdge = cycleEdges.some(({ net, level }) => applied[net] === (level ^ 1) && wanted[net] === level);
    engine.runUntil(now);
    if (cycleEdges.length > 0 ? isEdge : isNewData && this.hasStarted) record.sample(run.outputLevels());
    this.hasStarted ||= this.hasChanges;
    this.hasChanges = false;

    // After reset a clock rests at its level until the file first gives it one.
    for (const { net } of clocks) if (changes(net)) engine.drive(net, (applied[net] = wanted[net]));
    // Flip-flops must see an edge before the inputs that change with it.
    engine.runUntil(now);
    for (const net of dataNets) engine.drive(net, (applied[net] = wanted[net]));
    return isChange;
  }
}

/** Runs a design on the inputs in a value change dump, gzipped or not. Memory does not grow with its length. */
export async function simulateVcd(
  source: Design | Netlist,
  file: string,
  options: VcdRunOptions = {},
): Promise<SimulationResult> {
  const player = new VcdPlayer(designOf(source), file, options);
  const parser = new VcdParser(file, player);
  for await (const text of textPieces(file)) parser.feed(text);
  parser.end();
  return player.finish();
}
