import { type Bus, and, any, choose, defineUnit, integer, named, not, or, pick, register } from '../../rtl/index.js';
import {
  bankSize,
  bankSizeCandidates,
  entries,
  layout,
  refineBankSize,
  tagBits,
  topology,
  width,
} from './parameters.js';
import { queueGates } from './queue-gates.js';
import { type QueueInputs, type QueueOutputs, type QueueParameters, queueInputs } from './queue-ports.js';
import { registerRows } from './row-store.js';
import { lowestFirst } from './select-behaviour.js';
import { readyCorrespondence, readySources } from './wakeup-behaviour.js';

/** Wake up, select, then dispatch: an instruction cannot issue in the cycle that it arrives. */
function queueBehaviour(inputs: QueueInputs, { entries, width }: QueueParameters): QueueOutputs {
  const valid = register('valid', entries, { reset: 0 });
  const allocated = lowestFirst(not(valid), width, 'free').map((entry, lane) =>
    named(`filled${lane}`, choose(inputs.valid[lane], entry, 0)),
  );
  const ready = readySources(inputs, allocated, valid);
  const grant = lowestFirst(named('request', and(...ready, inputs.mayIssue, not(inputs.kill))), width);
  valid.next(or(and(valid, not(or(inputs.kill, ...grant))), ...allocated));

  const issued = (name: 'dst' | 'payload'): Bus[] => {
    const rows = registerRows(name, allocated, inputs[name]).map(({ held }) => held);
    return grant.map((entry) => pick(entry, rows));
  };
  return {
    accepted: allocated.map((entry) => [any(entry)]),
    allocated,
    grant,
    issuedValid: grant.map((entry) => [any(entry)]),
    issuedTag: issued('dst'),
    issuedPayload: issued('payload'),
  };
}

const payloadBits = integer({
  min: 1,
  max: 64,
  default: 8,
  about: 'bits that an instruction carries through the queue',
});

export const issueQueueUnit = defineUnit({
  name: 'issue-queue',
  summary: 'the wakeup, select and tag-read loop, with dispatch and flush',
  parameters: { entries, width, tagBits, payloadBits, bankSize, topology, layout },
  refine: refineBankSize,
  candidates: { bankSize: bankSizeCandidates, layout: () => ['A', 'B'] as const },
  inputs: queueInputs,
  gates: queueGates,
  behaviour: queueBehaviour,
  correspondence: readyCorrespondence,
});
