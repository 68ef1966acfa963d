import type { Hierarchy } from '../caches/hierarchy.js';
import { NO_PC } from '../caches/level.js';
import { Kind } from '../isa/instruction.js';
import { Outcome } from '../isa/outcome.js';
import type { GuestProcess } from '../linux/process.js';
import type { Predictor } from '../predictors/predictor.js';
import { isBranch } from './fetch.js';
import { Op } from './op.js';

/** Executes instructions without the pipeline, showing each to the caches and the predictor. */
export function warm(process: GuestProcess, caches: Hierarchy, predictor: Predictor, most: number): void {
  const { hart } = process;
  const { instructions, data } = caches;
  const branch = new Op(0, hart.fetch(hart.pc));
  // Each access waits for the one before, so that miss registers come free for the prefetcher.
  let time = 0;
  let line = -1;
  for (let left = most; left > 0 && process.exitCode === undefined; left--) {
    const instruction = hart.fetch(hart.pc);
    const { pc, kind, bytes } = instruction;
    const outcome = hart.execute(instruction);
    if (outcome !== Outcome.done) process.handle(outcome);
    if (pc >> instructions.lineBits !== line) {
      line = pc >> instructions.lineBits;
      time = instructions.read(pc, NO_PC, time);
    }
    if (bytes !== 0) time = data.access(hart.address, pc, time, kind !== Kind.load);
    else if (isBranch(kind)) {
      branch.instruction = instruction;
      branch.nextPc = hart.pc;
      if (predictor.predict(branch) !== branch.nextPc) {
        predictor.checkpoint(branch);
        predictor.recover();
      }
      predictor.update(branch);
    }
  }
  caches.settle();
  caches.resetCounts();
}
