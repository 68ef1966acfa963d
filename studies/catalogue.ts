import { InputError, unknownName } from '../netlist/errors.js';
import type { Study } from './framework/study.js';
import { issueQueueDelay } from './issue-queue-delay.js';

export const studies: readonly Study[] = [issueQueueDelay];

export function findStudy(name: string): Study {
  const study = studies.find((each) => each.name === name);
  if (study) return study;
  throw new InputError(
    unknownName(
      'study',
      name,
      studies.map((each) => each.name),
    ),
  );
}
