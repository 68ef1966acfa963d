import type { Operator } from '../netlist/netlist.js';
import { currentBuilder } from './builder.js';
import { type Bus, type Signal, netsOf } from './signals.js';

/** Expands a word operator into gates, and records it so that behavioural Verilog can show the operator. */
export function operation(operator: Operator, operands: readonly Signal[], expand: () => Bus): Bus {
  const builder = currentBuilder();
  if (builder.inOperation) return expand();
  const operandNets = operands.map(netsOf);
  const firstCell = builder.draft.cellCount;
  builder.inOperation = true;
  try {
    const result = expand();
    const endCell = builder.draft.cellCount;
    if (endCell > firstCell) {
      builder.draft.operations.push({ operator, operands: operandNets, result: netsOf(result), firstCell, endCell });
    }
    return result;
  } finally {
    builder.inOperation = false;
  }
}
