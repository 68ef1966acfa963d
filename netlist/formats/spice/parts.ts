import { getOrCreate, range } from '../../collections.js';
import { netName } from '../../names.js';
import { CONSTANT_NETS } from '../../netlist.js';
import type { CellModel } from '../../technology/cmos/cell-model.js';
import type { Layout } from '../../technology/cmos/layout.js';
import type { RoutedNet } from '../../technology/cmos/routed-net.js';
import { GROUND, OUTPUT, SUPPLY, pinNode } from '../../technology/cmos/stages.js';
import { SafeNames } from '../writers/safe-names.js';
import { apartFromModels, continued, femtofarads, number, transistorLine } from './syntax.js';

/** SPICE ignores case, and ngspice gives these names a meaning. */
const RESERVED = [
  SUPPLY,
  GROUND,
  'gnd',
  'time',
  'temper',
  'hertz',
  'all',
  'alli',
  'allv',
  'pi',
  'e',
  'not',
  'and',
  'or',
  'eq',
  'ne',
  'gt',
  'lt',
  'ge',
  'le',
  'params',
];
const LONGEST_NAME = 200;

export class SpiceNames {
  private readonly names = new SafeNames(/[^a-z0-9_]/g);

  constructor() {
    for (const name of RESERVED) this.names.claim(name);
  }

  claim(wanted: string): string {
    const short = wanted.toLowerCase().replaceAll(']', '').slice(-LONGEST_NAME);
    return this.names.claim(/^[a-z]/.test(short) ? short : `n${short}`);
  }
}

export const railOf = (level: number): string => (level ? SUPPLY : GROUND);

/** A net's wire, as the SPICE node at each node of its tree. */
export interface Wire extends RoutedNet {
  readonly nodes: readonly string[];
}

/** Writes cells and wires. Each kind and size of cell becomes a subcircuit. */
export class SpiceParts {
  readonly lines: string[] = [];
  readonly names = new SpiceNames();
  private readonly subcircuits = new Map<CellModel, string>();
  private readonly subcircuitNames = new SpiceNames();
  private readonly netNames = new Map<number, string>();
  private elements = 0;

  /** Subcircuits are named after `prefix`, so that the files of several designs can be used together. */
  constructor(
    private readonly layout: Layout,
    private readonly prefix: string,
  ) {}

  /** The node at a net's root. Its first caller may give it a name. */
  nodeOf(net: number, wanted?: string): string {
    if (net < CONSTANT_NETS) return railOf(net);
    return getOrCreate(this.netNames, net, () => this.names.claim(wanted ?? netName(this.layout.netlist, net)));
  }

  /** `kind` is the letter that SPICE knows it by. */
  add(kind: string, ...words: string[]): void {
    this.lines.push(continued([`${kind}${this.elements++}`, ...words]));
  }

  capacitor(node: string, load: number): void {
    if (load > 0) this.add('c', node, GROUND, femtofarads(load));
  }

  cell(model: CellModel, inputs: readonly string[], output: string): void {
    const name = getOrCreate(this.subcircuits, model, () => this.subcircuitNames.claim(this.nameOf(model)));
    this.add('x', ...inputs, output, SUPPLY, GROUND, name);
  }

  /** Each piece is a resistor with half its capacitance at each end. */
  wire(net: number): Wire {
    const { layout } = this;
    const { ohmsPerMicron, femtofaradsPerMicron } = layout.process.wire;
    const routed = layout.routed(net);
    const { parents, lengths } = routed.tree;
    const repeaters = layout.repeaters.get(net);
    const root = this.nodeOf(net);
    const nodes = parents.map((_, node) => (node === 0 ? root : `${root}:${node}`));
    const loads = new Map<string, number>();
    for (let node = 1; node < nodes.length; node++) {
      const isRepeated = repeaters?.at.has(node);
      const ends = [nodes[parents[node]], isRepeated ? `${nodes[node]}:in` : nodes[node]];
      this.add('r', ...ends, number(lengths[node] * ohmsPerMicron));
      for (const end of ends) loads.set(end, (loads.get(end) ?? 0) + (lengths[node] * femtofaradsPerMicron) / 2);
      if (repeaters && isRepeated) this.cell(repeaters.model, [ends[1]], nodes[node]);
    }
    for (const [node, load] of loads) this.capacitor(node, load);
    return { ...routed, nodes };
  }

  /** Of every cell that has been used. */
  definitions(): string[] {
    const { process } = this.layout;
    return [...this.subcircuits].flatMap(([{ type, transistors, pinLoads }, name]) => {
      const ports = [...range(type.pins.length).map(pinNode), OUTPUT, SUPPLY, GROUND].map((node) =>
        apartFromModels(node, process),
      );
      return [
        continued(['.subckt', name, ...ports]),
        ...transistors.map((each, index) => transistorLine(String(index), each, process)),
        ...(type.family === 'terminal' ? terminalLines(ports, pinLoads[0]) : []),
        '.ends',
      ];
    });
  }

  private nameOf({ type, stages }: CellModel): string {
    const last = stages.findLast(({ output }) => output === OUTPUT);
    const width = Math.round(Math.max(last?.down?.width ?? 0, last?.up?.width ?? 0));
    return `${this.prefix}_${type.name}_${width}`;
  }
}

/** A wire, and the load of the gate that will be attached there. */
const terminalLines = ([input, output, , ground]: readonly string[], load: number): string[] => [
  `vwire ${input} ${output} 0`,
  `cload ${output} ${ground} ${femtofarads(load)}`,
];
