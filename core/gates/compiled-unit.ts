import { clockSteps } from '../../netlist/clocking.js';
import { ZERO } from '../../netlist/logic.js';
import { type Netlist, netsOfPorts, settablePorts } from '../../netlist/netlist.js';
import type { Design } from '../../netlist/unit.js';
import { ClockedRun } from '../../sim/clocked-run.js';
import { CompiledRun } from '../../sim/compiled/compiled-run.js';
import { levelsFromState } from '../../sim/compiled/cycle-model.js';
import type { Stream } from '../../sim/compiled/stream.js';
import { EventUnit, type Snapshot, type UnitEngine } from './engine.js';

/** A stream's state is that just after the edge which opens a cycle. */
function snapshotOf(netlist: Netlist, stream: Stream): Snapshot {
  const saved = stream.savedState();
  return () => {
    const levelOf = levelsFromState(stream.model, saved());
    const [{ levels }] = clockSteps(netlist);
    return new Map([
      // Any input whose last value matters is part of the state.
      ...netsOfPorts(settablePorts(netlist)).map((net) => [net, ZERO] as const),
      ...netlist.clocks.map(({ net }, index) => [net, levels[index]] as const),
      ...stream.model.state.map(({ net }) => [net, levelOf(net)] as const),
    ]);
  };
}

/** Runs a unit with no delays: as a compiled stream, or on the event engine for as long as no stream is exact. */
export class CompiledUnit implements UnitEngine {
  outputs: Int32Array = new Int32Array();
  unknown: Int32Array = new Int32Array();
  private readonly run: CompiledRun;
  private event?: EventUnit;

  constructor(design: Design) {
    this.run = new CompiledRun(design, { delays: 'zero' });
  }

  get name(): UnitEngine['name'] {
    return this.run.engineName;
  }

  cycle(inputs: Int32Array, isRepeat: boolean): boolean {
    const engine = this.run.nextEngine();
    if (engine instanceof ClockedRun) {
      const event = (this.event ??= new EventUnit(engine));
      ({ outputs: this.outputs, unknown: this.unknown } = event);
      return event.cycle(inputs, isRepeat);
    }
    const words = engine.inputs;
    // The reset may have the last word to itself.
    words[words.length - 1] = 0;
    for (let word = 0; word < inputs.length; word++) words[word] = inputs[word];
    if (isRepeat) engine.forgetMoves();
    engine.step();
    this.outputs = engine.outputs;
    this.unknown = engine.unknownOutputs;
    return isRepeat && !engine.hasAnyMoved;
  }

  snapshot(): Snapshot {
    const { stream, netlist } = this.run;
    return stream ? snapshotOf(netlist, stream.full) : (this.event as EventUnit).snapshot();
  }
}
