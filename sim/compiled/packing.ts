import type { CycleModel } from './cycle-model.js';
import { groupSimilarNodes } from './grouping.js';
import type { Groups } from './groups.js';
import { dissolveCostlyGroups } from './pruning.js';

/** The sets of gates that are worth working out as one word. */
export function packedGroups(model: CycleModel): Groups {
  const groups = groupSimilarNodes(model);
  dissolveCostlyGroups(model, groups);
  return groups;
}
