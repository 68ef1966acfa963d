import { and, any, block, bus, defineUnit, lanes, not, or, pathGroup, register } from '../../rtl/index.js';
import { entries, tagBits, width } from './parameters.js';
import { oneWriterEach, writeWordLines } from './row-store.js';
import { readyCorrespondence, readySources } from './wakeup-behaviour.js';
import { wakeupInputs } from './wakeup-ports.js';
import { requestsOf, wakeupArray, wakeupPlan } from './wakeup.js';

export const camUnit = defineUnit({
  name: 'cam',
  summary: 'wakeup array of CAM cells, match lines and ready latches',
  parameters: { entries, width, tagBits },
  inputs: (size) => ({ write: lanes(size.width, bus(size.entries)), ...wakeupInputs(size), free: bus(size.entries) }),

  gates(inputs, size) {
    const plan = wakeupPlan(size, 'A');
    const writeLines = block('dispatch', () => writeWordLines(inputs.write, plan.rowHeight));
    const wakeup = wakeupArray(inputs, { write: inputs.write, writeLines, release: inputs.free }, plan);
    const request = requestsOf(wakeup, plan);
    pathGroup('wakeup', { from: [...inputs.bcastTag, ...inputs.bcastValid], to: [request] });
    pathGroup('dispatch', { to: [...wakeup.cells, wakeup.valid] });
    return { readyA: wakeup.readyA, readyB: wakeup.readyB, request };
  },

  behaviour(inputs, { entries }) {
    const valid = register('valid', entries, { reset: 0 });
    valid.next(or(and(valid, not(inputs.free)), ...inputs.write));
    const [readyA, readyB] = readySources(inputs, inputs.write, valid);
    return { readyA, readyB, request: and(readyA, readyB) };
  },

  assume: ({ write }, _, state) => ({
    'only free entries are written': not(any(and(or(...write), state('valid')))),
    ...oneWriterEach(write),
  }),
  correspondence: readyCorrespondence,
});
