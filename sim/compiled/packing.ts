import type { Columns } from './arrays.js';
import type { CycleModel } from './cycle-model.js';
import { groupSimilarNodes } from './grouping.js';
import type { Groups } from './groups.js';
import { dissolveCostlyGroups } from './pruning.js';
import { groupByRows } from './row-grouping.js';

/** The sets of gates that are worth working out as one word. */
export function packedGroups(model: CycleModel, columns?: Columns): Groups {
  const groups = (columns && groupByRows(model, columns)) ?? groupSimilarNodes(model);
  dissolveCostlyGroups(model, groups);
  return groups;
}
