import { type CellType, constant, holdsState, not, operand, presetAlone } from '../../cells.js';
import { type Expression, operandsOf } from '../../expression.js';
import { X } from '../../logic.js';
import { CONSTANT_NETS, NONE, type Netlist, PLAIN_NET, firstDrivers, inputsOf, typeOf } from '../../netlist.js';
import { bestForm, inverse, substitute, truthTableOf } from '../../truth-table.js';

const MOST_INPUTS = 8;
const MOST_TRISTATE_INPUTS = 6;
const MOST_TERMS = 200;

/** One cell that stands for several of a model's. Its operands are `nets`, and then any stored value. */
export interface MergedCell {
  readonly behaviour: Omit<CellType, 'name' | 'pins'>;
  readonly nets: readonly number[];
  readonly init?: number;
}

/** Follows nets back through plain gates, to the inputs, storage and other nets that those read. */
export class Cone {
  readonly leaves: number[] = [];
  private terms = 0;

  constructor(private readonly netlist: Netlist) {}

  get isSmall(): boolean {
    return this.terms <= MOST_TERMS && this.leaves.length <= MOST_INPUTS;
  }

  functionOf(net: number): Expression {
    const { netlist, leaves } = this;
    if (net < CONSTANT_NETS) return constant(net as 0 | 1);
    const cell = firstDrivers(netlist)[net];
    if (cell === NONE || typeOf(netlist, cell).role !== 'gate' || netlist.netKind[net] !== PLAIN_NET)
      return operand(leaves.includes(net) ? leaves.indexOf(net) : leaves.push(net) - 1);
    if (++this.terms > MOST_TERMS) return constant(0);
    return substitute(typeOf(netlist, cell).function, (pin) => this.functionOf(inputsOf(netlist, cell)[pin]));
  }
}

/** The net that this one only repeats or inverts, if there is one. */
function sourceOf(netlist: Netlist, net: number): { source: number; isInverted: boolean } | undefined {
  const cone = new Cone(netlist);
  const expression = cone.functionOf(net);
  if (!cone.isSmall || cone.leaves.length !== 1) return undefined;
  const [whenLow, whenHigh] = truthTableOf(expression, 1);
  return whenLow === whenHigh ? undefined : { source: cone.leaves[0], isInverted: whenLow === 1 };
}

/** Storage or a tri-state driver with the gates before it. With `isInverted`, storage holds the complement. */
function mergedControlled(netlist: Netlist, cell: number, isInverted: boolean): MergedCell | undefined {
  const [type, inputs, output] = [typeOf(netlist, cell), inputsOf(netlist, cell), netlist.cellOutput[cell]];
  const control = type.control === undefined ? undefined : sourceOf(netlist, inputs[type.control]);
  const cone = new Cone(netlist);
  const ofPins = Array.from(inputs, (net) => cone.functionOf(net));
  const nets = cone.leaves.filter((net) => net !== output);
  const readsItself = nets.length < cone.leaves.length;
  if (!cone.isSmall || (type.control !== undefined && !nets.includes(control?.source ?? NONE))) return undefined;
  if (!holdsState(type) && (readsItself || nets.length > MOST_TRISTATE_INPUTS)) return undefined;

  const stored = isInverted ? not(operand(nets.length)) : operand(nets.length);
  const leaf = (index: number): Expression =>
    cone.leaves[index] === output ? stored : operand(nets.indexOf(cone.leaves[index]));
  const merged = (expression: Expression): Expression =>
    substitute(expression, (pin) => (pin < ofPins.length ? substitute(ofPins[pin], leaf) : stored));
  const [clear, preset] = [type.clear, type.preset].map((when) => when && merged(when));
  if ([clear, preset].some((when) => when && operandsOf(when).includes(nets.length))) return undefined;
  const [toZero, toOne] = (isInverted ? [presetAlone({ clear, preset }), clear] : [clear, preset]).map((when) => {
    const form = when && bestForm(when, nets.length);
    return form?.op === 'constant' && form.value === 0 ? undefined : form;
  });
  const next = isInverted ? inverse(merged(type.function)) : merged(type.function);
  const init = netlist.cellInit[cell];
  return {
    nets,
    init: isInverted && init !== X ? init ^ 1 : init,
    behaviour: {
      ...type,
      function: type.role === 'latch' ? next : bestForm(next, nets.length + Number(holdsState(type))),
      control: control && nets.indexOf(control.source),
      isActiveLow: control && Boolean(type.isActiveLow) !== control.isInverted,
      clear: toZero,
      preset: toOne,
      storesInverse: isInverted,
    },
  };
}

/**
 * What drives a net of a cell's model, as one cell that reads the model's inputs wherever it can, as a Liberty cell
 * would. Each path and each SDF arc then has a pin of its own. Undefined where that would be too large.
 */
export function mergedCell(netlist: Netlist, net: number): MergedCell | undefined {
  const { source = NONE, isInverted = false } = sourceOf(netlist, net) ?? {};
  const driver = netlist.netKind[source] === PLAIN_NET ? firstDrivers(netlist)[source] : NONE;
  // A gate after a tri-state driver would turn its z into x.
  if (driver !== NONE && (source === net || holdsState(typeOf(netlist, driver)))) {
    const controlled = mergedControlled(netlist, driver, isInverted);
    if (controlled || source === net) return controlled;
  }
  const cone = new Cone(netlist);
  const expression = cone.functionOf(net);
  if (!cone.isSmall) return undefined;
  return {
    nets: cone.leaves,
    behaviour: { role: 'gate', family: 'logic', function: bestForm(expression, cone.leaves.length) },
  };
}
