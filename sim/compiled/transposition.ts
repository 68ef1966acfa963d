import { I32, V128 } from '../wasm/encoder.js';
import { OP } from '../wasm/opcodes.js';
import { type Callable, type ModuleBuilder, forRange, variable } from '../wasm/statements.js';
import { type Term, instruction, termOf } from '../wasm/terms.js';
import { PLANE_BYTES, load, shiftedDown, store, xor } from './blocks.js';

/** 32 planes, which make one word of a row. */
export const GROUP_BYTES = 32 * PLANE_BYTES;

const SWAPS = [
  [16, 0x0000ffff],
  [8, 0x00ff00ff],
  [4, 0x0f0f0f0f],
  [2, 0x33333333],
  [1, 0x55555555],
];

/**
 * Defines a function of an address and a count of groups, which turns planes into the words of rows, or back. Each lane
 * of a group is a square of bits, and is mirrored by swapping ever smaller quarters.
 */
export function defineTransposition(module: ModuleBuilder): Callable {
  return module.define({ params: [I32, I32] }, (first, groups) => {
    const masks = SWAPS.map(([, mask]) => variable(termOf(mask).to(V128)));
    forRange(
      first,
      first.add(groups.mul(GROUP_BYTES)),
      (group) => {
        const planes = Array.from({ length: 32 }, (_, plane) => variable(load(V128, group, plane * PLANE_BYTES)));
        const swapQuarters = (start: number, level: number): void => {
          if (level === SWAPS.length) return store(group, start * PLANE_BYTES, planes[start]);
          const [half] = SWAPS[level];
          for (let plane = start; plane < start + half; plane++) {
            const [upper, lower] = [planes[plane], planes[plane + half]];
            const differing = variable(
              instruction(V128, OP.v128And, xor(shiftedDown(upper, half), lower), masks[level]),
            );
            lower.set(xor(lower, differing));
            upper.set(xor(upper, instruction(V128, OP.i32x4Shl, differing, termOf(half))));
          }
          swapQuarters(start, level + 1);
          swapQuarters(start + half, level + 1);
        };
        swapQuarters(0, 0);
      },
      GROUP_BYTES,
    );
    return undefined;
  });
}

/** Where a transposed group keeps a cycle's word. */
export const wordOfCycle = (cycle: Term): Term => cycle.and(31).mul(PLANE_BYTES).add(cycle.shr(5).mul(4));
