import { chunks } from '../../netlist/collections.js';
import { type Bit, type Bus, and, at, block, bus, defineUnit, named, not, or, range } from '../../rtl/index.js';
import { rowHeight } from '../ram/geometry.js';
import { entries, width } from './parameters.js';
import { lowestFirst } from './select-behaviour.js';

const RADIX = 4;
/** In lambda. No layout is published; this is about five gates. */
const CELL_WIDTH = 200;

/** Grants the first of its requests while enabled. The root has no enable. */
function arbiterCell(requests: Bus, enable?: Bit): Bus {
  const absent = requests.slice(0, -1).map((request) => not(request));
  return requests.map((request, slot) => and(request, ...absent.slice(0, slot), ...(enable ? [enable] : [])));
}

/** Requests are ORed on the way up the tree, and one grant finds its way down. `spacing` is their distance apart. */
function arbiterTree(requests: Bus, spacing: number, level = 1): Bus {
  const groups = chunks(requests, RADIX);
  const inCell = <T>(index: number, build: () => T): T =>
    at({ x: level * CELL_WIDTH, y: (index * RADIX + groups[index].length / 2) * spacing }, () =>
      block(`level${level}_cell${index}`, build),
    );
  if (groups.length === 1) return inCell(0, () => named('grant', arbiterCell(requests)));
  const anyRequest = groups.map((group, index) => inCell(index, () => or(...group).named('any')));
  const enables = arbiterTree(anyRequest, spacing * RADIX, level + 1);
  return groups.flatMap((group, index) => inCell(index, () => named('grant', arbiterCell(group, enables[index]))));
}

/** Palacharla, Jouppi and Smith's select. Each tree gives one grant and sees what the trees before it left. */
export const arbiterSelectUnit = defineUnit({
  name: 'arbiter-select',
  summary: 'select by chained trees of four-input arbiters',
  parameters: { entries, width },
  inputs: ({ entries }) => ({ request: bus(entries) }),
  gates({ request }, { entries, width }) {
    const spacing = rowHeight(width);
    const treeWidth = (Math.ceil(Math.log2(entries) / Math.log2(RADIX)) + 1) * CELL_WIDTH;
    let waiting = request;
    const grant = range(width).map((port) =>
      at({ x: port * treeWidth }, () =>
        block(`tree${port}`, () => {
          const granted = arbiterTree(waiting, spacing);
          if (port === width - 1) return granted;
          const passOn = (asks: Bit, entry: number): Bit =>
            at({ y: entry * spacing }, () => and(asks, not(granted[entry])));
          waiting = named('left', waiting.map(passOn));
          return granted;
        }),
      ),
    );
    return { grant };
  },
  behaviour: ({ request }, { width }) => ({ grant: lowestFirst(request, width) }),
});
