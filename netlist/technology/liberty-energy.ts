import { type Rows, cachedPer, indicesByKey } from '../collections.js';
import { type EnergyModel, INTERNAL, LEAKAGE, type MeteredRun, SWITCHING } from '../energy.js';
import { InputError, listed, quote } from '../errors.js';
import { evaluate } from '../expression.js';
import { type LibertyCell, type LibertyLibrary, findCell } from '../formats/liberty/read.js';
import { lookUp } from '../formats/liberty/table.js';
import { EDGES, type Edge } from '../formats/liberty/timing.js';
import { ONE, X } from '../logic.js';
import { CONSTANT_NETS, type Netlist } from '../netlist.js';
import type { LoadedNets } from './liberty-nets.js';
import { type PowerRules, type Share, leakageIn, powerRulesOf, sharesIn } from './liberty-power-rules.js';

/** The change of an input that an output is about to follow. */
interface Cause {
  readonly pin: number;
  readonly edge: Edge;
  readonly shares: readonly Share[];
}

/** One library instance. */
interface Use {
  readonly instance: number;
  readonly rules: PowerRules;
  readonly account: number;
  /** By pin of the rules; a pin that is not connected has none. */
  readonly nets: readonly (number | undefined)[];
  readonly levels: Uint8Array;
  /** By output. */
  readonly causes: (Cause | undefined)[];
  leakage: number;
  changedAt: number;
}

const edgeTo = (level: number): Edge => (level === ONE ? 'rise' : 'fall');

/** Energy from the libraries' loads and power tables, at the slews that their delays were worked out with. */
export class LibertyEnergy implements EnergyModel {
  readonly notes: string[] = [];
  /** By net, in fF; and half the square of its supply. */
  private readonly loads: Record<Edge, Float64Array>;
  private readonly perLoad: Float64Array;
  private readonly uses: Use[] = [];
  /** For each net, the places in `pinUse` and `pinIndex` of the pins on it. */
  private readonly pinsOn: Rows;
  private readonly pinUse: Use[] = [];
  private readonly pinIndex: number[] = [];
  private instants = 0;

  /** `gates` is the netlist as the libraries have timed it. */
  constructor(
    private readonly run: MeteredRun,
    gates: Netlist,
    libraries: readonly LibertyLibrary[],
    private readonly nets: LoadedNets,
  ) {
    const { netCount } = gates;
    const [rise, fall] = EDGES.map((edge) =>
      Float64Array.from({ length: netCount }, (_, net) => {
        const { near, far } = net < CONSTANT_NETS ? { near: 0, far: 0 } : this.nets.loadOf(net, edge);
        return near + far;
      }),
    );
    this.loads = { rise, fall };
    this.perLoad = new Float64Array(netCount);
    this.addUses(gates, libraries);
    const pinNets: number[] = [];
    for (const use of this.uses) {
      const { volts, inputCount } = use.rules;
      use.nets.forEach((net, pin) => {
        if (net === undefined) return;
        pinNets.push(net);
        this.pinUse.push(use);
        this.pinIndex.push(pin);
        // A net swings by its driver's supply, and a port by that of a cell that reads it.
        if (pin >= inputCount || this.perLoad[net] === 0) this.perLoad[net] = volts ** 2 / 2;
      });
      this.updateLeakage(use, 0);
    }
    this.pinsOn = indicesByKey(pinNets, netCount);
  }

  changed(nets: Int32Array, count: number, time: number): void {
    const { levels, earlier, ledger } = this.run;
    const instant = ++this.instants;
    const touched: Use[] = [];
    for (let index = 0; index < count; index++) {
      const net = nets[index];
      if (net >= this.perLoad.length) continue;
      const energy = this.perLoad[net] * this.loads[edgeTo(levels[net])][net];
      if (earlier[net] !== X) ledger.add(ledger.accountOfNet(net), SWITCHING, energy);
      for (let at = this.pinsOn.start[net]; at < this.pinsOn.start[net + 1]; at++) {
        const use = this.pinUse[this.pinsOn.items[at]];
        if (use.changedAt !== instant) touched.push(use);
        use.changedAt = instant;
      }
    }
    for (const use of touched) this.follow(use, time);
  }

  endCycle(): void {
    // Nothing is put off.
  }

  private addUses(gates: Netlist, libraries: readonly LibertyLibrary[]): void {
    const untabled = new Set<string>();
    const rulesOf = cachedPer((cell: LibertyCell) => {
      const { volts, internal } = cell.power();
      if (volts === undefined) {
        const file = libraries.find(({ cells }) => cells.has(cell.name))?.file as string;
        throw new InputError(`energy needs the supply of ${quote(cell.name)}: give the library a nom_voltage`, {
          file,
        });
      }
      const { inputs, outputs } = cell.part();
      if (internal.length === 0 && inputs.length > 0 && outputs.length > 0) untabled.add(cell.name);
      return powerRulesOf(cell, volts);
    });
    gates.instances.forEach(({ part, scope, nets: pinNets }, instance) => {
      const cell = findCell(libraries, part.name);
      if (!cell) return;
      const rules = rulesOf(cell);
      const nets = rules.pins.map((name) => pinNets.get(name));
      const levels = new Uint8Array(nets.length).fill(X);
      const account = this.run.ledger.accountOfScope(scope);
      const use = { instance, rules, account, nets, levels, causes: [], leakage: 0, changedAt: 0 };
      nets.forEach((_, pin) => (levels[pin] = this.levelOf(use, pin)));
      this.uses.push(use);
    });
    if (untabled.size > 0) this.notes.push(`no internal_power, and so no internal energy: ${listed([...untabled])}`);
  }

  /** An output that is not connected has no net, but it switches all the same. */
  private levelOf({ nets, levels, rules }: Use, pin: number): number {
    const net = nets[pin];
    if (net !== undefined) return this.run.levels[net];
    const output = pin < rules.inputCount ? undefined : rules.outputs[pin - rules.inputCount];
    if (output?.formula) return evaluate(output.formula, levels);
    const opposite = output?.complement === undefined ? undefined : nets[output.complement];
    return opposite === undefined || this.run.levels[opposite] === X ? X : this.run.levels[opposite] ^ 1;
  }

  /** Takes the pins that have changed one at a time, inputs first. */
  private follow(use: Use, time: number): void {
    const { nets, levels, rules } = use;
    for (let pin = 0; pin < nets.length; pin++) {
      const level = this.levelOf(use, pin);
      if (level === levels[pin] || level === X) continue;
      const isToggle = levels[pin] !== X;
      if (pin < rules.inputCount) this.changeInput(use, pin, level);
      levels[pin] = level;
      if (!isToggle) continue;
      const isInput = pin < rules.inputCount;
      const cause = isInput ? undefined : use.causes[pin - rules.inputCount];
      if (cause) this.charge(use, pin, cause);
      // A group that names no cause serves those that have none of their own.
      if (cause && cause.shares.length > 0) continue;
      const shares = sharesIn((cause ? rules.unrelated : rules.all)[pin], levels, edgeTo(level), !isInput);
      if (shares.length > 0) this.charge(use, pin, { pin, edge: edgeTo(level), ...cause, shares });
    }
    this.updateLeakage(use, time);
  }

  /** Notes the input as the cause of each output that it can move. */
  private changeInput({ rules, levels, causes }: Use, pin: number, level: number): void {
    const [before, edge] = [levels[pin], edgeTo(level)];
    rules.outputs.forEach(({ formula, movers, byCause }, output) => {
      if (!movers[edge].has(pin)) return;
      levels[pin] = before;
      const value = formula && evaluate(formula, levels);
      levels[pin] = level;
      if (formula && evaluate(formula, levels) === value) return;
      const coming = formula ? evaluate(formula, levels) : levels[rules.inputCount + output] ^ 1;
      causes[output] = { pin, edge, shares: sharesIn(byCause[pin], levels, edgeTo(coming), true) };
    });
  }

  private charge(use: Use, pin: number, cause: Cause): void {
    const { rules, nets, levels, instance } = use;
    const edge = edgeTo(levels[pin]);
    const loadOn = (output?: number): number => {
      const net = output === undefined ? undefined : nets[output];
      return net === undefined ? 0 : this.loads[edge][net];
    };
    const sink = this.nets.sinkOf(instance, rules.pins[cause.pin]);
    const [loaded, other] = rules.loadPins[pin];
    const point = {
      slew: sink === undefined ? 0 : this.nets.slew[cause.edge][sink],
      load: loadOn(loaded),
      otherLoad: loadOn(other),
    };
    for (const { group, weight } of cause.shares) {
      const table = group[edge];
      if (table) this.run.ledger.add(use.account, INTERNAL, weight * lookUp(table, point));
    }
  }

  private updateLeakage(use: Use, time: number): void {
    const leakage = leakageIn(use.rules, use.levels);
    this.run.ledger.addPower(use.account, LEAKAGE, leakage - use.leakage, time);
    use.leakage = leakage;
  }
}
