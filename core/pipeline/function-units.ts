import type { CoreConfig } from '../config/schema.js';
import { Kind } from '../isa/instruction.js';
import { Unit } from '../queues/queue.js';
import { NEVER } from './op.js';

type Latency = keyof CoreConfig['latency'];

/** The load-store queue times the accesses, which here take the one cycle of their address. */
const NEEDS: Record<keyof typeof Kind, { unit: number; latency?: Latency; blocks?: true }> = {
  alu: { unit: Unit.alu, latency: 'alu' },
  branch: { unit: Unit.alu, latency: 'alu' },
  jump: { unit: Unit.alu, latency: 'alu' },
  indirect: { unit: Unit.alu, latency: 'alu' },
  system: { unit: Unit.alu, latency: 'alu' },
  illegal: { unit: Unit.alu, latency: 'alu' },
  multiply: { unit: Unit.multiply, latency: 'multiply' },
  divide: { unit: Unit.multiply, latency: 'divide', blocks: true },
  load: { unit: Unit.memory },
  store: { unit: Unit.memory },
  atomic: { unit: Unit.memory },
  floatAdd: { unit: Unit.float, latency: 'floatAdd' },
  floatMultiply: { unit: Unit.float, latency: 'floatMultiply' },
  floatDivide: { unit: Unit.float, latency: 'floatDivide', blocks: true },
  floatRoot: { unit: Unit.float, latency: 'floatRoot', blocks: true },
};

function byKind(value: (needs: (typeof NEEDS)[keyof typeof Kind]) => number): Int32Array {
  const table = new Int32Array(Object.keys(Kind).length);
  for (const [name, kind] of Object.entries(Kind)) table[kind] = value(NEEDS[name as keyof typeof Kind]);
  return table;
}

export const UNIT_OF_KIND = byKind(({ unit }) => unit);
const BLOCKS_ITS_UNIT = byKind(({ blocks }) => (blocks ? 1 : 0));

/** Each unit takes an instruction a cycle, except that a division or square root holds its unit until it ends. */
export class FunctionUnits {
  /** By class. */
  declare readonly free: Int32Array;
  /** The next cycle in which a held unit falls free. */
  releaseAt = NEVER;
  declare private readonly latencies: Int32Array;
  declare private readonly heldUnit: Int32Array;
  declare private readonly heldUntil: Float64Array;
  private held = 0;

  constructor({ units, latency }: CoreConfig) {
    this.free = Int32Array.of(units.alu, units.multiply, units.memory, units.float);
    this.latencies = byKind((needs) => (needs.latency ? latency[needs.latency] : 1));
    this.heldUnit = new Int32Array(units.multiply + units.float);
    this.heldUntil = new Float64Array(this.heldUnit.length);
  }

  /** Returns the cycle in which the result is due. */
  start(kind: Kind, now: number): number {
    const dueAt = now + this.latencies[kind];
    if (BLOCKS_ITS_UNIT[kind]) this.hold(UNIT_OF_KIND[kind], dueAt);
    return dueAt;
  }

  release(now: number): void {
    const { heldUnit, heldUntil, held } = this;
    this.held = 0;
    this.releaseAt = NEVER;
    for (let index = 0; index < held; index++) {
      this.free[heldUnit[index]]++;
      if (heldUntil[index] > now) this.hold(heldUnit[index], heldUntil[index]);
    }
  }

  private hold(unit: number, until: number): void {
    this.free[unit]--;
    this.heldUnit[this.held] = unit;
    this.heldUntil[this.held++] = until;
    this.releaseAt = Math.min(this.releaseAt, until);
  }
}
