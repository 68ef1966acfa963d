import { type Devices, femtofarads, number, transistorLine } from '../../netlist/formats/spice/syntax.js';
import { SUPPLY, type Stage, isJoint, transistorsOf } from '../../netlist/technology/cmos/stages.js';
import { staticStage } from '../../netlist/technology/cmos/static-logic.js';

export type Edge = 'rise' | 'fall';

export const opposite = (edge: Edge): Edge => (edge === 'rise' ? 'fall' : 'rise');

/** Small circuits that are simulated side by side, with what to measure on them. */
export class TestCircuits {
  readonly lines: string[] = [];
  private names = 0;

  constructor(private readonly devices: Devices) {}

  newName(): string {
    return `trial${this.names++}`;
  }

  /** Returns the stage's output. */
  add(stage: Stage, supply?: string): string {
    const prefix = this.newName();
    const own = (node: string): string => (isJoint(node) ? node + prefix : node);
    transistorsOf([stage]).forEach((each, index) => {
      const source = each.source === SUPPLY ? (supply ?? each.source) : own(each.source);
      this.lines.push(transistorLine(`${prefix}_${index}`, { ...each, drain: own(each.drain), source }, this.devices));
    });
    return stage.output;
  }

  inverter(input: string, width: number, supply?: string): string {
    return this.add(staticStage(this.newName(), input, width), supply);
  }

  capacitor(node: string, load: number): void {
    this.lines.push(`c${this.newName()} ${node} 0 ${femtofarads(load)}`);
  }

  /** A copy of a node's voltage that no load disturbs. */
  follower(node: string): string {
    const copy = this.newName();
    this.lines.push(`e${copy} ${copy} 0 ${node} 0 1`);
    return copy;
  }

  /** A node joined to this one by a source of no volts, whose current is `i(vNODE)`. */
  ammeter(node: string): string {
    const far = this.newName();
    this.lines.push(`v${far} ${node} ${far} 0`);
    return far;
  }

  /** Returns the name of the result. */
  measure(what: string): string {
    const name = this.newName();
    this.lines.push(`.measure tran ${name} ${what}`);
    return name;
  }

  /** From half the supply to half the supply. */
  delay(from: string, fromEdge: Edge, to: string, toEdge: Edge): string {
    const half = number(this.devices.supply.volts / 2);
    return this.measure(`trig v(${from}) val=${half} ${fromEdge}=1 targ v(${to}) val=${half} ${toEdge}=last`);
  }
}
