import { BUFFER, type CellType, freeType } from '../../cells.js';
import type { NetlistDraft } from '../../draft.js';
import { InputError } from '../../errors.js';
import { type PartLayout, layoutOf } from '../../instance-table.js';
import type { Part } from '../../library.js';
import { LIMITS } from '../../limits.js';
import { X, Z } from '../../logic.js';
import { CONSTANT_NETS, NONE, type Netlist, ROOT_SCOPE, SHARED_NET } from '../../netlist.js';
import { IntList } from '../../typed-arrays.js';
import { type Copy, FloatingNets, type Pull } from './floating-nets.js';
import { isPlainlyOn } from './supplies.js';

/** Rise and fall, in ticks. */
export type Arcs = readonly [number, number];

/** A netlist being elaborated, which keeps count of each net's drivers so that plain assignments can become aliases. */
export class Wiring {
  /** Something has tried to drive a constant, which a supply port may have been taken for. */
  hasDrivenConstant = false;
  /** Some instance's supply pin is on a net that may turn out to carry a signal. */
  hasDoubtfulSupply = false;
  /** Where new cells go. */
  private readonly where = { scope: ROOT_SCOPE, line: 0, init: X };
  private readonly drivers = new IntList();
  /** For each plain assignment: its target, source, scope and line. */
  private readonly copies = new IntList();
  /** For each assignment of a net with a delay: its buffer, scope and line. */
  private readonly delayedCopies = new IntList();
  private readonly pulls: Pull[] = [];
  private bitsWorked = 0;
  private floating = NONE;
  private unknown = NONE;

  constructor(readonly draft: NetlistDraft) {}

  get position(): number {
    return this.where.line;
  }

  moveTo(scope: number, position: number): void {
    this.where.scope = scope;
    this.where.line = position;
  }

  newNet(): number {
    if (this.draft.netKind.length > LIMITS.nets) throw new InputError(`a design may have at most ${LIMITS.nets} nets`);
    return this.draft.addNet();
  }

  /** Wide expressions can take long without making a single cell. */
  countBits(bits: number): void {
    if ((this.bitsWorked += bits) > LIMITS.expressionBits)
      throw new InputError(`a design's expressions may have at most ${LIMITS.expressionBits} bits in all`);
  }

  /** The net for a constant level. Nothing drives the one for z, and a gate that reads it gives x. */
  levelNet(level: number): number {
    if (level < X) return level;
    if (this.floating === NONE) this.floating = this.newNet();
    if (level === X && this.unknown === NONE) this.unknown = this.add(freeType(BUFFER), [this.floating]);
    return level === Z ? this.floating : this.unknown;
  }

  isZ(net: unknown): boolean {
    return net === this.floating;
  }

  /** Whether it is the constant x or z. */
  isUnknown(net: unknown): boolean {
    return net === this.floating || net === this.unknown;
  }

  isDriven(net: number): boolean {
    return net < CONSTANT_NETS || this.drivers.get(net) > 0;
  }

  add(type: CellType, inputs: readonly number[], output = this.newNet(), arcs?: Arcs, init = X): number {
    this.countDriver(output, inputs.length);
    this.where.init = init;
    const cell = this.draft.addCell(type, inputs, output, this.where);
    if (arcs) for (let pin = 0; pin < inputs.length; pin++) this.draft.setArc(cell, pin, arcs[0], arcs[1]);
    return output;
  }

  addPart(name: string, part: Part, nets: ReadonlyMap<string, number>): void {
    const layout = layoutOf(part);
    this.draft.instances.names.push(name);
    this.addNamedPart(
      layout,
      Array.from(layout.places.keys(), (pin) => nets.get(pin) ?? NONE),
    );
  }

  /** As for the draft's `addNamedInstance`. */
  addNamedPart(layout: PartLayout, connected: readonly number[]): void {
    for (const { output, isInternal } of layout.cells)
      if (!isInternal && connected[output] !== NONE) this.countDriver(connected[output]);
    for (const pin of layout.part.ignored ?? [])
      this.hasDoubtfulSupply ||= !isPlainlyOn(pin, connected[layout.places.get(pin) as number]);
    if (this.draft.instances.length >= LIMITS.cells)
      throw new InputError(`a design may have at most ${LIMITS.cells} cells`);
    this.draft.addNamedInstance(layout, connected, this.where);
  }

  /** An assignment with no logic and no delay. */
  copy(target: number, source: number): void {
    this.hasDrivenConstant ||= target < CONSTANT_NETS;
    if (this.isZ(source) || target === source) return;
    this.countDriver(target);
    if (this.copies.length >= 4 * LIMITS.nets) throw new InputError(`a design may assign at most ${LIMITS.nets} bits`);
    for (const field of [target, source, this.where.scope, this.where.line]) this.copies.push(field);
  }

  delayedCopy(target: number, source: number, arcs: Arcs): void {
    for (const field of [this.draft.cellCount, this.where.scope, this.where.line]) this.delayedCopies.push(field);
    this.add(BUFFER, [source], target, arcs);
  }

  pull(net: number, level: number): void {
    if (this.pulls.push({ net, level, where: { ...this.where } }) > LIMITS.cells)
      throw new InputError(`a design may have at most ${LIMITS.cells} cells`);
  }

  finish(warn: (position: number, cause: string) => void): Netlist {
    const { draft, drivers, pulls } = this;
    const pulled = new Set(pulls.map(({ net }) => net));
    const isContested = (net: number): boolean => drivers.get(net) > 1 || pulled.has(net);
    const oneWay: Copy[] = [];
    const copies = this.copies.view();
    for (let at = 0; at < copies.length; at += 4) {
      const target = copies[at];
      const source = copies[at + 1];
      if (isContested(target)) oneWay.push({ target, source, where: { scope: copies[at + 2], line: copies[at + 3] } });
      else draft.join(target, source);
    }
    const delayed = this.delayedCopies.view();
    const hasWork =
      oneWay.length + pulls.length > 0 ||
      delayed.some((cell, at) => at % 3 === 0 && isContested(draft.cellAt(cell).output));
    for (let at = 0; hasWork && at < delayed.length; at += 3) {
      const [buffer, scope, line] = delayed.subarray(at, at + 3);
      const { inputs, output } = draft.cellAt(buffer);
      oneWay.push({ target: output, source: inputs[0], where: { scope, line }, buffer });
    }
    const copiedTo = new Set(oneWay.map(({ target }) => target));
    for (let net = 0; net < drivers.length; net++)
      if (drivers.items[net] > 1 && !copiedTo.has(net)) draft.netKind[net] = SHARED_NET;
    const lost = "this pull does not act on a z that comes through an input or an arm of '?:', which reads x";
    if (hasWork) new FloatingNets(draft, ({ where }) => warn(where.line ?? 0, lost)).resolve(oneWay, pulls);
    return draft.finish();
  }

  private countDriver(net: number, inputs = 0): void {
    const refusal = this.draft.refusal(inputs);
    if (refusal) throw new InputError(refusal);
    this.hasDrivenConstant ||= net < CONSTANT_NETS;
    if (net < CONSTANT_NETS || this.isUnknown(net)) throw new InputError('this drives a constant');
    this.drivers.set(net, this.drivers.get(net) + 1);
  }
}
