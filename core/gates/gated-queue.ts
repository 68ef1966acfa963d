import { range } from '../../netlist/collections.js';
import { type IssueQueue, NO_ENTRY, type QueueShape, Source } from '../queues/queue.js';
import type { CheckedUnit } from './checked-unit.js';
import { bitAt, lowestOne, readField, setBit, writeField } from './words.js';

const INPUTS = ['valid', 'srcA', 'rdyA', 'srcB', 'rdyB', 'dst', 'payload', 'bcastTag', 'bcastValid'] as const;
const OUTPUTS = ['accepted', 'allocated', 'grant', 'issuedValid', 'issuedTag', 'issuedPayload'] as const;

/** Where the ports of one lane start, in the inputs or the outputs. */
type Lane = Readonly<Record<(typeof INPUTS | typeof OUTPUTS)[number], number>>;

function laneOf(unit: CheckedUnit, lane: number): Lane {
  return Object.fromEntries([
    ...INPUTS.map((name) => [name, unit.offsetOf('inputs', `${name}${lane}`)]),
    ...OUTPUTS.map((name) => [name, unit.offsetOf('outputs', `${name}${lane}`)]),
  ]) as Lane;
}

/**
 * Gives each event to the gates and to the behavioural queue, and hands the core the gates' grants. A lane that is not
 * in use keeps its last tags and payload, as the register before it would.
 */
export class GatedQueue implements IssueQueue {
  readonly shape: QueueShape;
  readonly granted: Int32Array;
  readonly grantedTags: Int32Array;
  readonly grantedEntries: Int32Array;
  private readonly lanes: readonly Lane[];
  private readonly killAt: number;
  private readonly mayIssueAt: number;
  /** The inputs that last only for the cycle of their event. */
  private readonly pulses: Int32Array;
  private dispatches = 0;
  private broadcasts = 0;

  constructor(
    private readonly model: IssueQueue,
    private readonly unit: CheckedUnit,
  ) {
    const { width, entries } = (this.shape = model.shape);
    [this.granted, this.grantedTags, this.grantedEntries] = range(3).map(() => new Int32Array(width));
    this.lanes = range(width).map((lane) => laneOf(unit, lane));
    [this.killAt, this.mayIssueAt] = ['kill', 'mayIssue'].map((name) => unit.offsetOf('inputs', name));
    this.pulses = new Int32Array(unit.inputs.length);
    const flags = this.lanes.flatMap(({ valid, bcastValid }) => [valid, bcastValid]);
    for (const bit of [...flags, ...range(entries).map((entry) => this.killAt + entry)]) setBit(this.pulses, bit);
    this.allowAllBut(model.withheld);
  }

  get room(): number {
    return this.model.room;
  }

  get occupancy(): number {
    return this.model.occupancy;
  }

  get isSettled(): boolean {
    return this.model.isSettled;
  }

  get withheld(): Int32Array {
    return this.model.withheld;
  }

  dispatch(
    sourceA: number,
    sourceB: number,
    sourceC: number,
    waiting: number,
    destination: number,
    unit: number,
    payload: number,
  ): number {
    const entry = this.model.dispatch(sourceA, sourceB, sourceC, waiting, destination, unit, payload);
    const { inputs, expected } = this.unit;
    const { tagBits, payloadBits, width } = this.shape;
    if (entry === NO_ENTRY && this.dispatches === width) return entry;
    // One that finds no room is offered too, and the gates must turn it away.
    const lane = this.lanes[this.dispatches++];
    setBit(inputs, lane.valid);
    writeField(inputs, lane.srcA, tagBits, sourceA);
    writeField(inputs, lane.srcB, tagBits, sourceB);
    writeField(inputs, lane.rdyA, 1, waiting & Source.a ? 0 : 1);
    writeField(inputs, lane.rdyB, 1, waiting & Source.b ? 0 : 1);
    writeField(inputs, lane.dst, tagBits, destination);
    writeField(inputs, lane.payload, payloadBits, payload);
    if (entry === NO_ENTRY) return entry;
    setBit(expected, lane.accepted);
    setBit(expected, lane.allocated + entry);
    return entry;
  }

  broadcast(tag: number): void {
    const lane = this.lanes[this.broadcasts++];
    this.model.broadcast(tag);
    setBit(this.unit.inputs, lane.bcastValid);
    writeField(this.unit.inputs, lane.bcastTag, this.shape.tagBits, tag);
  }

  kill(entry: number): void {
    this.model.kill(entry);
    setBit(this.unit.inputs, this.killAt + entry);
  }

  step(freeUnits: Int32Array): number {
    const { model, unit, lanes, pulses } = this;
    const { inputs, expected } = unit;
    const { tagBits, payloadBits } = this.shape;
    const grants = model.step(freeUnits);
    this.allowAllBut(model.withheld);
    for (let port = 0; port < grants; port++) {
      const lane = lanes[port];
      setBit(expected, lane.issuedValid);
      setBit(expected, lane.grant + model.grantedEntries[port]);
      writeField(expected, lane.issuedTag, tagBits, model.grantedTags[port]);
      writeField(expected, lane.issuedPayload, payloadBits, model.granted[port]);
    }
    unit.clock(1);

    for (let word = 0; word < inputs.length; word++) inputs[word] &= ~pulses[word];
    for (let word = 0; word < expected.length; word++) expected[word] = 0;
    this.dispatches = this.broadcasts = 0;
    return this.takeGrants();
  }

  skip(idleCycles: number): void {
    this.model.skip(idleCycles);
    this.unit.clock(idleCycles);
  }

  private allowAllBut(withheld: Int32Array): void {
    const { entries } = this.shape;
    for (let first = 0; first < entries; first += 32)
      writeField(this.unit.inputs, this.mayIssueAt + first, Math.min(32, entries - first), ~withheld[first >> 5]);
  }

  private takeGrants(): number {
    const { lanes } = this;
    const { outputs } = this.unit;
    const { entries, tagBits, payloadBits } = this.shape;
    let port = 0;
    for (; port < lanes.length && bitAt(outputs, lanes[port].issuedValid); port++) {
      this.grantedEntries[port] = lowestOne(outputs, lanes[port].grant, entries);
      this.grantedTags[port] = readField(outputs, lanes[port].issuedTag, tagBits);
      this.granted[port] = readField(outputs, lanes[port].issuedPayload, payloadBits);
    }
    return port;
  }
}
