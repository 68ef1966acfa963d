import type { Instruction } from './instruction.js';

export function disassemble({ float, operation }: Instruction): string {
  return float?.name ?? operation.name;
}
