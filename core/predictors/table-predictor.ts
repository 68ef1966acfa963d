import type { CoreConfig } from '../config/schema.js';
import { Kind } from '../isa/instruction.js';
import { type Branch, type DirectionPredictor, type Predictor, isTaken } from './predictor.js';
import { ReturnStack } from './return-stack.js';
import { NO_TARGET, TargetBuffer } from './target-buffer.js';

const HISTORY_MASK = 2 ** 30 - 1;

const extended = (history: number, outcome: number): number => ((history << 1) | outcome) & HISTORY_MASK;

/** A direction predictor, a BTB and a return stack. History and stack move at fetch; the tables learn at commit. */
export class TablePredictor implements Predictor {
  bubbles = 0;
  declare private readonly targets: TargetBuffer;
  declare private readonly missPenalty: number;
  declare private readonly returns: ReturnStack;
  declare private readonly savedReturns: ReturnStack;
  /** Outcomes of conditional branches, the newest in bit 0. */
  private history = 0;
  private savedHistory = 0;

  constructor(
    private readonly directions: DirectionPredictor,
    { btb, returnStack }: CoreConfig,
  ) {
    this.targets = new TargetBuffer(btb.entries, btb.ways);
    this.missPenalty = btb.missPenalty;
    this.returns = new ReturnStack(returnStack.entries);
    this.savedReturns = new ReturnStack(returnStack.entries);
  }

  predict(branch: Branch): number {
    const { instruction } = branch;
    const { pc, kind } = instruction;
    const following = pc + instruction.length;
    this.bubbles = 0;
    branch.history = this.history;
    if (kind === Kind.branch) {
      branch.note = this.directions.predict(pc, this.history);
      this.history = extended(this.history, branch.note & 1);
      return branch.note & 1 ? this.directTarget(pc, instruction.target) : following;
    }
    let target = instruction.isReturn ? this.returns.pop() : NO_TARGET;
    if (instruction.isCall) this.returns.push(following);
    if (kind === Kind.jump) return this.directTarget(pc, instruction.target);
    if (target === NO_TARGET) target = this.targets.lookUp(pc);
    return target === NO_TARGET ? following : target;
  }

  checkpoint(branch: Branch): void {
    const isConditional = branch.instruction.kind === Kind.branch;
    this.savedHistory = isConditional ? extended(branch.history, isTaken(branch) ? 1 : 0) : branch.history;
    this.savedReturns.copyFrom(this.returns);
  }

  recover(): void {
    this.history = this.savedHistory;
    this.returns.copyFrom(this.savedReturns);
  }

  update(branch: Branch): void {
    const { pc, kind } = branch.instruction;
    const wasTaken = isTaken(branch);
    if (kind === Kind.branch) this.directions.update(pc, branch.history, branch.note, wasTaken);
    if (wasTaken || kind === Kind.indirect) this.targets.update(pc, branch.nextPc);
  }

  /** Decode works out a target that the BTB lacks, a little later. */
  private directTarget(pc: number, target: number): number {
    if (this.targets.lookUp(pc) !== target) this.bubbles = this.missPenalty;
    return target;
  }
}
