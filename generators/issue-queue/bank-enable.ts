import {
  type Bit,
  type Bus,
  HIGH,
  LOW,
  and,
  any,
  atMostOne,
  bus,
  choose,
  defineUnit,
  firstOne,
  lessThan,
  nor,
  not,
  or,
  range,
  resize,
  widthFor,
} from '../../rtl/index.js';
import { width } from './parameters.js';
import type { Count } from './prefix-sum.js';

/** 1 when a count is above `value`, which is when none of its wires up to that one is high. */
export function exceeds(count: Count, value: number): Bit {
  const wires = count.slice(0, value + 1).filter((wire) => wire !== LOW);
  return wires.includes(HIGH) ? LOW : nor(...wires);
}

/** Port u's grant lies in a bank when at most u entries request before the bank, and more than u by its end. */
export function bankEnables(before: Count, through: Count): Bus {
  return through.map((_, port) => {
    const taken = exceeds(before, port);
    if (taken === LOW) return exceeds(through, port);
    const fallsShort = or(...through.slice(0, port + 1).filter((wire) => wire !== LOW));
    return nor(fallsShort, taken).drive('auto');
  });
}

/** The number that a one-hot count stands for. */
function valueOf(count: Count): Bus {
  return choose(any(count), resize(firstOne(count), widthFor(count.length)), count.length);
}

export const bankEnableUnit = defineUnit({
  name: 'bank-enable',
  summary: 'enabling logic of the banked tag RAM',
  parameters: { width },
  inputs: ({ width }) => ({ prev: bus(width), cur: bus(width) }),
  gates: ({ prev, cur }) => ({ en: bankEnables(prev, cur) }),
  behaviour({ prev, cur }, { width }) {
    const [first, end] = [valueOf(prev), valueOf(cur)];
    return { en: range(width).map((port) => and(not(lessThan(port, first)), lessThan(port, end))) };
  },
  assume: ({ prev, cur }) => ({
    'prev is one-hot or zero': atMostOne(prev),
    'cur is one-hot or zero': atMostOne(cur),
    'cur is at least prev': not(lessThan(valueOf(cur), valueOf(prev))),
  }),
});
