import { cachedPer, getOrCreate } from './collections.js';
import { IntList } from './typed-arrays.js';
import type { Part, PartOutput } from './library.js';
import { NameColumn } from './name-table.js';
import { type Instance, NONE, type PinNets } from './netlist.js';

/** A part with its pins numbered: outputs, inputs and ignored pins, which can be connected, then its inner nets. */
export interface PartLayout {
  readonly part: Part;
  readonly places: ReadonlyMap<string, number>;
  /** How many of the places can be connected. */
  readonly terminals: number;
  readonly cells: readonly {
    readonly source: PartOutput;
    readonly inputs: readonly number[];
    readonly output: number;
    readonly isInternal: boolean;
  }[];
}

export const layoutOf = cachedPer((part: Part): PartLayout => {
  const { inputs, outputs, ignored = [], internals = [] } = part;
  const places = new Map<string, number>();
  const placeOf = (pin: string): number => getOrCreate(places, pin, () => places.size);
  [...outputs.map(({ pin }) => pin), ...inputs, ...ignored].forEach(placeOf);
  const terminals = places.size;
  const cells = [...internals, ...outputs].map((source, index) => ({
    source,
    inputs: source.type.pins.map(placeOf),
    output: placeOf(source.pin),
    isInternal: index < internals.length,
  }));
  return { part, places, terminals, cells };
});

/** One instance's stretch of the nets of all instances. A `Map` would take six times the room. */
class NetsInPlace implements PinNets {
  constructor(
    private readonly places: ReadonlyMap<string, number>,
    private readonly nets: Int32Array,
    private readonly first: number,
  ) {}

  get(pin: string): number | undefined {
    const place = this.places.get(pin);
    return place === undefined || this.nets[this.first + place] === NONE ? undefined : this.nets[this.first + place];
  }

  has(pin: string): boolean {
    return this.get(pin) !== undefined;
  }

  *[Symbol.iterator](): Generator<[string, number]> {
    for (const pin of this.places.keys()) if (this.has(pin)) yield [pin, this.get(pin) as number];
  }
}

/** A draft's library instances, which become objects only if something asks for them. */
export class InstanceTable {
  /** Whoever adds an instance adds its name. */
  readonly names = new NameColumn();
  private readonly layouts: PartLayout[] = [];
  private readonly scopes = new IntList();
  private readonly nets = new IntList();

  get length(): number {
    return this.scopes.length;
  }

  /** `nets` has a net, or NONE, for each place of the layout. */
  push(layout: PartLayout, scope: number, nets: ArrayLike<number>): void {
    this.layouts.push(layout);
    this.scopes.push(scope);
    for (let place = 0; place < layout.places.size; place++) this.nets.push(nets[place]);
  }

  /** `finalNet` gives each net's number in the finished netlist. */
  list(finalNet: (net: number) => number): Instance[] {
    const nets = this.nets.view().map((net) => (net === NONE ? NONE : finalNet(net)));
    let end = 0;
    return this.names.map((name, row) => {
      const { part, places } = this.layouts[row];
      end += places.size;
      return { name, scope: this.scopes.items[row], part, nets: new NetsInPlace(places, nets, end - places.size) };
    });
  }
}
