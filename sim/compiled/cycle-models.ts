import { holdsState } from '../../netlist/cells.js';
import { cachedPer } from '../../netlist/collections.js';
import { noDelays } from '../../netlist/delays.js';
import { type Netlist, PLAIN_NET } from '../../netlist/netlist.js';
import { makeExplicit } from '../../netlist/passes/explicit.js';
import { cellOrder } from './cell-order.js';
import { type CycleModel, NotCompilable, type Unknowns } from './cycle-model.js';
import { isPlain, lowerPlain } from './plain-lowering.js';
import { lowerWaves } from './wave-lowering.js';
import { type Waves, wavesOf } from './waves.js';

function unlessRefused<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof NotCompilable)) throw error;
    return undefined;
  }
}

/** The cycle models of one netlist, each made when it is first asked for. */
export class CycleModels {
  /** With shared nets spelt out, and numbered as in the event engine. */
  readonly netlist: Netlist;
  /** Its only storage is flip-flops on the main edge, so that its first cycle is like any other. */
  readonly isPlain: boolean;
  private readonly gates: Int32Array;
  private readonly waves?: Waves;
  private readonly made = new Map<Unknowns, CycleModel | undefined>();

  constructor(original: Netlist) {
    const isExplicit = original.netKind.every((kind) => kind === PLAIN_NET);
    const netlist = (this.netlist = isExplicit ? original : makeExplicit(original, noDelays(original)).netlist);
    const { cells, hasLoop } = cellOrder(netlist, (type) => !holdsState(type));
    this.gates = cells;
    this.isPlain = !hasLoop && isPlain(netlist, cells);
    if (!hasLoop && !this.isPlain) this.waves = unlessRefused(() => wavesOf(netlist));
  }

  /** Undefined where no exact model allows for just these unknowns. */
  with(unknowns: Unknowns): CycleModel | undefined {
    const { netlist, waves, made } = this;
    const lower = (): CycleModel | undefined =>
      this.isPlain ? lowerPlain(netlist, this.gates, unknowns) : waves && lowerWaves(netlist, waves, unknowns);
    if (!made.has(unknowns)) made.set(unknowns, unlessRefused(lower));
    return made.get(unknowns);
  }
}

export const cycleModelsOf = cachedPer((netlist: Netlist) => new CycleModels(netlist));
