import type { Hierarchy } from '../caches/hierarchy.js';
import { NO_PC } from '../caches/level.js';
import { Kind, isBranch } from '../isa/instruction.js';
import { Outcome } from '../isa/outcome.js';
import type { GuestProcess } from '../linux/process.js';
import type { Predictor } from '../predictors/predictor.js';
import { Op } from './op.js';

/** Executes instructions without the pipeline, showing each to the caches and the predictor. */
export class Warmer {
  /** Each access waits for the one before, so that miss registers come free for the prefetcher. */
  private time = 0;
  private line = -1;

  constructor(
    private readonly process: GuestProcess,
    private readonly caches: Hierarchy,
    private readonly predictor: Predictor,
  ) {}

  run(most: number): void {
    const { process, predictor } = this;
    const { hart } = process;
    const { instructions, data } = this.caches;
    const branch = new Op(0, hart.fetch(hart.pc));
    for (let left = most; left > 0 && process.exitCode === undefined; left--) {
      const instruction = hart.fetch(hart.pc);
      const { pc, kind, bytes } = instruction;
      const outcome = hart.execute(instruction);
      if (outcome !== Outcome.done) {
        process.handle(outcome);
        continue;
      }
      if (pc >> instructions.lineBits !== this.line) {
        this.line = pc >> instructions.lineBits;
        this.time = instructions.read(pc, NO_PC, this.time);
      }
      if (bytes !== 0) this.time = data.access(hart.address, pc, this.time, kind !== Kind.load);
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
    this.caches.resetCounts();
  }
}
