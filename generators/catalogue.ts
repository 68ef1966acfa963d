import type { Unit } from '../netlist/unit.js';
import { ageMatrixUnit } from './issue-queue/age-matrix.js';
import { arbiterSelectUnit } from './issue-queue/arbiter-select.js';
import { bankEnableUnit } from './issue-queue/bank-enable.js';
import { camUnit } from './issue-queue/cam.js';
import { issueQueueUnit } from './issue-queue/issue-queue.js';
import { prefixSelectUnit } from './issue-queue/prefix-select.js';
import { tagRamUnit } from './issue-queue/tag-ram.js';
import { predicatedRegfileUnit } from './predicating/predicated-regfile.js';

/** The built-in units. Every command and the catalogue-wide tests cover whatever is listed here. */
export const catalogue: readonly Unit[] = [
  camUnit,
  prefixSelectUnit,
  arbiterSelectUnit,
  bankEnableUnit,
  tagRamUnit,
  issueQueueUnit,
  ageMatrixUnit,
  predicatedRegfileUnit,
];
