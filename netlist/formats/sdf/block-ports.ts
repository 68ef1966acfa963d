import { getOrCreate, groupBy, lazily, rowOf } from '../../collections.js';
import { bitName } from '../../names.js';
import { NONE, type Netlist, ROOT_SCOPE, connectivityOf, driversOf, netsOfPorts } from '../../netlist.js';
import type { Field, Path } from './entries.js';
import { keyOf, scopePaths } from './sites.js';

type Add = (index: number, edge: number, ticks: number) => void;

/** Wires that a file gives in stretches, to and from the ports of the blocks that they cross. */
export class BlockPorts {
  private readonly stretches = new Map<string, { block: number; net: number; ticks: number[] }>();
  private readonly signalsByPath = lazily(() => {
    const scopes = scopePaths(this.netlist);
    const inBlocks = this.netlist.signals.filter(({ scope }) => scope !== ROOT_SCOPE);
    return groupBy(inBlocks, ({ scope, name }) => keyOf([...scopes[scope], name]));
  });

  constructor(private readonly netlist: Netlist) {}

  at(path: Path): { nets: Set<number>; block: number } | undefined {
    const name = path[path.length - 1];
    for (const stem of [name, name.replace(/\[-?\d+\]$/, '')]) {
      const [signal] = this.signalsByPath().get(keyOf([...path.slice(0, -1), stem])) ?? [];
      const net = signal?.nets.find((_, bit, { length }) => length === 1 || bitName(signal, bit) === name);
      if (net !== undefined) return { nets: new Set([net]), block: signal.scope };
    }
    return undefined;
  }

  /** Sets the stretch that ends at a block's port. */
  apply(block: number, net: number, values: readonly Field[], isIncrement: boolean): void {
    const { ticks } = getOrCreate(this.stretches, `${block} ${net}`, () => ({ block, net, ticks: [0, 0] }));
    [values[0], values[Math.min(1, values.length - 1)]].forEach((value, edge) => {
      if (value !== undefined) ticks[edge] = value + (isIncrement ? ticks[edge] : 0);
    });
  }

  /** Each stretch delays all that lies on the other side of its port from the net's driver. */
  addTo(addToPin: Add, addToOutput: Add): void {
    const { netlist } = this;
    const { sinks, pinCell } = connectivityOf(netlist);
    const outputs = new Set(netsOfPorts(netlist.outputs));
    for (const { block, net, ticks } of this.stretches.values()) {
      const isInside = (cell: number): boolean => {
        let scope = netlist.cellScope[cell];
        while (scope !== NONE && scope !== block) scope = netlist.scopes[scope].parent;
        return scope === block;
      };
      const isDrivenInside = driversOf(netlist, net).some(isInside);
      ticks.forEach((delay, edge) => {
        for (const pin of rowOf(sinks, net)) if (isInside(pinCell[pin]) !== isDrivenInside) addToPin(pin, edge, delay);
        if (isDrivenInside && outputs.has(net)) addToOutput(net, edge, delay);
      });
    }
  }
}
