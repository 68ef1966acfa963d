import type { Instruction } from '../isa/instruction.js';

/** A branch or jump on its way through the pipeline. */
export interface Branch {
  readonly instruction: Instruction;
  /** Where it really goes. Only an oracle may look while predicting. */
  readonly nextPc: number;
  /** What the predictor wants back when the branch commits. */
  history: number;
  note: number;
}

/** Guesses where fetch goes after each branch and jump, on the right path and the wrong one alike. */
export interface Predictor {
  /** Cycles for which fetch waits for the last prediction. */
  readonly bubbles: number;
  /** Returns the pc to fetch next. Speculative state moves on as if that were right. */
  predict(branch: Branch): number;
  /** The branch just predicted will prove wrong: keeps the speculative state that a right guess would have left. */
  checkpoint(branch: Branch): void;
  /** Goes back to the checkpoint. */
  recover(): void;
  /** Learns from a branch that commits. */
  update(branch: Branch): void;
}

/** Taken or not, for conditional branches. */
export interface DirectionPredictor {
  /** Bit 0 is the guess. The other bits are the predictor's own, and the whole comes back as `note`. */
  predict(pc: number, history: number): number;
  update(pc: number, history: number, note: number, isTaken: boolean): void;
}

export function isTaken({ instruction, nextPc }: Branch): boolean {
  return nextPc !== instruction.pc + instruction.length;
}
