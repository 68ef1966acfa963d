import { netsOfPorts } from '../../netlist/netlist.js';
import { type Column, MemoryPlan } from '../wasm/columns.js';
import type { MergePlan } from './plan.js';

export const EVENT_BYTES = 8;
const MOST_BATCH_CYCLES = 1024;
const MOST_ROW_BYTES = 1 << 22;
/** Pages that no waveform reaches cost nothing. */
const POOL_BYTES = { least: 1 << 26, perNet: 1 << 10, most: 1 << 30 };

/** Where everything lies in the merging kernel's memory. */
export interface MergeLayout {
  /** In the order of evaluation. A net with no cell and no port has one with no pins. */
  readonly gate: Record<'form' | 'net' | 'table' | 'firstPin', Column>;
  readonly pinNet: Column;
  /** Four for each pin: its delay to each level, as packed in an event. */
  readonly arc: Column;
  readonly truth: Column;
  readonly inputNet: Column;
  readonly outputNet: Column;
  /** A level for each bit of each cycle of a batch. */
  readonly inputRows: Column;
  readonly outputRows: Column;
  /** A net's level and its pending event between batches. There are two copies, so that a batch may be given up. */
  readonly carried: Record<'pending' | 'level', Column>;
  /** By net, where its waveform starts in the pool and how many bytes it takes. */
  readonly wave: Record<'start' | 'bytes', Column>;
  /** A waveform is its first level, its events, and END. */
  readonly pool: Column;

  readonly inputs: number;
  readonly outputs: number;
  readonly gates: number;
  readonly nets: number;
  readonly mostCycles: number;
  readonly poolBytes: number;
  readonly bytes: number;
}

export function layOut({ explicit: { netlist }, mostCycles: fitting }: MergePlan, tableBytes: number): MergeLayout {
  const [inputs, outputs] = [netlist.inputs, netlist.outputs].map((ports) => netsOfPorts(ports).length);
  const [nets, pins] = [netlist.netCount, netlist.pinNet.length];
  const mostCycles = Math.min(fitting, MOST_BATCH_CYCLES, Math.ceil(MOST_ROW_BYTES / (inputs + outputs + 1)));
  const poolBytes = Math.min(POOL_BYTES.most, POOL_BYTES.least + POOL_BYTES.perNet * nets);
  const plan = new MemoryPlan();
  const columns = {
    gate: plan.table(nets, { form: 'i32', net: 'i32', table: 'i32', firstPin: 'i32' }),
    pinNet: plan.array(pins, 'i32'),
    arc: plan.array(4 * pins, 'i64'),
    truth: plan.array(tableBytes, 'u8'),
    inputNet: plan.array(inputs, 'i32'),
    outputNet: plan.array(outputs, 'i32'),
    inputRows: plan.array(inputs * mostCycles, 'u8'),
    outputRows: plan.array(outputs * mostCycles, 'u8'),
    carried: plan.table(2 * nets, { pending: 'i64', level: 'i64' }),
    wave: plan.table(nets, { start: 'i32', bytes: 'i32' }),
    pool: plan.array(poolBytes / EVENT_BYTES, 'i64').as('i64', 1),
  };
  return { ...columns, inputs, outputs, gates: nets - inputs, nets, mostCycles, poolBytes, bytes: plan.bytes };
}
