import { block, bus, defineUnit } from '../../rtl/index.js';
import { rowHeight } from '../ram/geometry.js';
import { entries, topology, width } from './parameters.js';
import { phi1 } from './phases.js';
import { prefixSelect } from './prefix-sum.js';
import { lowestFirst } from './select-behaviour.js';

export const prefixSelectUnit = defineUnit({
  name: 'prefix-select',
  summary: 'select by one-hot saturating prefix-sum adders',
  parameters: { entries, width, topology },
  inputs: ({ entries }) => ({ request: bus(entries) }),
  gates({ request }, { width, topology }) {
    const plan = { width, topology, rowHeight: rowHeight(width), precharge: phi1() };
    return { grant: block('select', () => prefixSelect(request, plan).grants) };
  },
  behaviour: ({ request }, { width }) => ({ grant: lowestFirst(request, width) }),
});
