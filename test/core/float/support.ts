import { FCSR, type FloatOperation, decodeFloat } from '../../../core/float/decode.js';
import { range } from '../../../netlist/collections.js';

/** Every operation in every rounding mode, from x or f 1, 2 and 3 to 4. */
export const OPERATIONS = [
  ...range(128).flatMap((funct7) => [0, 1, 2, 3].map((second) => (funct7 << 25) | (second << 20) | 0x53)),
  ...[0x43, 0x47, 0x4b, 0x4f].flatMap((opcode) =>
    [0, 1].map((format) => (3 << 27) | (format << 25) | (2 << 20) | opcode),
  ),
]
  .flatMap((word) => range(8).flatMap((funct3) => decodeFloat(word | (1 << 15) | (funct3 << 12) | (4 << 7)) ?? []))
  .filter(({ sourceB }) => sourceB === 0 || sourceB === 34 || sourceB === 33);

export const sourcesOf = ({ sourceA, sourceB, sourceC }: FloatOperation) => [sourceA, sourceB, sourceC].filter(Boolean);

export function registersIn(buffer: ArrayBuffer) {
  const registers = {
    words: new Int32Array(buffer),
    doubles: new Float64Array(buffer),
    singles: new Float32Array(buffer),
  };
  const bits = new BigUint64Array(buffer);
  const start = (operation: FloatOperation, operands: bigint[], fcsr: number) => {
    sourcesOf(operation).forEach((source, at) => (bits[source] = operands[at]));
    registers.words[FCSR] = fcsr;
  };
  return { registers, bits, start };
}
