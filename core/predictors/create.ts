import type { CoreConfig } from '../config/schema.js';
import { Gshare } from './gshare.js';
import type { Predictor } from './predictor.js';
import { TablePredictor } from './table-predictor.js';

const ORACLE: Predictor = {
  bubbles: 0,
  predict: (branch) => branch.nextPc,
  checkpoint: () => undefined,
  recover: () => undefined,
  update: () => undefined,
};

export function createPredictor(config: CoreConfig): Predictor {
  const { kind, entries, historyBits } = config.predictor;
  return kind === 'perfect' ? ORACLE : new TablePredictor(new Gshare(entries, historyBits), config);
}
