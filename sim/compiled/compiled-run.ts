import { type Levels, ONE, X } from '../../netlist/logic.js';
import { clockSteps } from '../../netlist/clocking.js';
import { type Netlist, firstDrivers, netsOfPorts } from '../../netlist/netlist.js';
import { DEFAULTS } from '../../netlist/defaults.js';
import type { Design } from '../../netlist/unit.js';
import { ClockedRun, type SimulationOptions, storedLevels } from '../clocked-run.js';
import { emptyRow } from '../rows.js';
import type { RecordedRun } from '../run-record.js';
import { BLOCK_CYCLES } from './blocks.js';
import { type CycleModel, type LevelOf, levelsFromState, stateFromLevels } from './cycle-model.js';
import { type CycleModels, cycleModelsOf } from './cycle-models.js';
import { SkippingStream } from './skipping-stream.js';
import type { Stream } from './stream.js';

/**
 * A run with no delays, on the fastest engine that is exact for its present state: a two-valued stream, a
 * four-valued one, or the event engine. It only ever moves up that list.
 */
export class CompiledRun implements RecordedRun {
  readonly netlist: Netlist;
  /** Undefined while the event engine is in charge. */
  stream?: SkippingStream;
  /** Whether no faster engine can come. */
  private isFinal = false;
  buildingSeconds = 0;
  private readonly models: CycleModels;
  private readonly outputs: Levels;
  private event?: ClockedRun;
  private cycles = 0;
  private nextLook = 1;

  /** The options' delays must be zero. Unless `unknownInputs` is set, no row may hold x or z. */
  constructor(
    design: Design,
    private readonly options: SimulationOptions,
    readonly notes: readonly string[] = [],
    readonly unknownInputs = false,
  ) {
    const netlist = (this.netlist = design.gates);
    const models = (this.models = cycleModelsOf(netlist));
    this.outputs = new Uint8Array(netsOfPorts(netlist.outputs).length);
    if (models.isPlain) {
      const stored = storedLevels(netlist, options) ?? ((_net, declared) => declared);
      const drivers = firstDrivers(models.netlist);
      this.handOver((net) => stored(net, models.netlist.cellInit[drivers[net]]));
      if (netlist.reset) this.stream?.cycle(emptyRow(netlist).fill(ONE, -1), this.outputs);
    } else {
      // Power-up has rules of its own for latches and clocks, so the first cycle is the event engine's.
      this.event = new ClockedRun(design, options);
      if (netlist.reset) this.reconsider();
    }
    this.buildingSeconds = 0;
  }

  get engine(): ClockedRun['engine'] | undefined {
    return this.event?.engine;
  }

  get engineName(): 'compiled' | 'event' {
    return this.stream ? 'compiled' : 'event';
  }

  /** The returned levels are reused. */
  cycle(row: Levels): Levels {
    this.reconsiderIfDue();
    this.cycles++;
    return this.stream ? this.stream.cycle(row, this.outputs) : (this.event as ClockedRun).cycle(row);
  }

  /** For a caller that runs cycles itself, in place of `cycle`: the engine that is to run the next one. */
  nextEngine(): Stream | ClockedRun {
    this.reconsiderIfDue();
    this.cycles++;
    return this.stream?.full ?? (this.event as ClockedRun);
  }

  /** Whether `digest` may be called now. */
  get isAtBlock(): boolean {
    return this.stream !== undefined && this.cycles % BLOCK_CYCLES === 0;
  }

  /** Runs whole blocks of random inputs, and gives what they add to the checksum's sums. */
  digest(blocks: number): [number, number] {
    this.reconsiderIfDue();
    const sums = (this.stream as SkippingStream).digest(this.cycles / BLOCK_CYCLES, blocks);
    this.cycles += blocks * BLOCK_CYCLES;
    return sums;
  }

  /** Leaving a four-valued stream is a gain but no need, so it is looked into ever less often. */
  private reconsiderIfDue(): void {
    if (this.isFinal || this.cycles < this.nextLook) return;
    this.reconsider();
    this.nextLook = this.stream ? Math.max(BLOCK_CYCLES, 2 * this.cycles) : this.cycles + BLOCK_CYCLES;
  }

  private reconsider(): void {
    if (this.stream) return this.handOver(levelsFromState(this.stream.model, this.stream.state));
    const { engine } = this.event as ClockedRun;
    const [{ levels }] = clockSteps(this.netlist);
    // The next cycle would begin with this edge, and finds it given.
    this.netlist.clocks.forEach(({ net }, index) => engine.drive(net, levels[index]));
    engine.runUntil(engine.now);
    this.handOver((net) => engine.levels[net]);
  }

  private handOver(levelOf: LevelOf): void {
    const started = performance.now();
    const best = this.models.with(this.unknownInputs ? 'state and inputs' : 'none');
    const fits = best && (this.unknownInputs || best.state.every(({ net }) => levelOf(net) < X));
    const model: CycleModel | undefined = fits || this.unknownInputs ? best : this.models.with('state');
    this.isFinal = !best || model === best;
    if (model && model !== this.stream?.model) {
      this.stream = new SkippingStream(this.netlist, model, this.options.seed ?? DEFAULTS.seed);
      this.stream.state = stateFromLevels(model, levelOf);
      this.event = undefined;
    }
    this.buildingSeconds += (performance.now() - started) / 1000;
  }
}
