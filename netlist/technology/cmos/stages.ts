/** Transistors between two nodes. A name stands for one transistor, whose gate is on that node. */
export type Network = string | { readonly series: readonly Network[] } | { readonly parallel: readonly Network[] };

/** One side of a stage. The first of a series is nearest the output. */
export interface Pull {
  readonly network: Network;
  /** Of each transistor, in lambda. */
  readonly width: number;
  /** The far end, where it is not the supply. */
  readonly from?: string;
}

/** The transistors that drive one node of a cell. */
export interface Stage {
  readonly output: string;
  readonly down?: Pull;
  readonly up?: Pull;
  /** It holds a value or takes one in, and lies on no path to the cell's output. */
  readonly isUntimed?: boolean;
}

export interface Transistor {
  readonly kind: 'nmos' | 'pmos';
  readonly drain: string;
  readonly gate: string;
  readonly source: string;
  readonly width: number;
}

export const [SUPPLY, GROUND, OUTPUT] = ['vdd', 'vss', 'y'];
export const pinNode = (pin: number): string => `a${pin}`;

/** A node between two transistors in series. */
export const isJoint = (node: string): boolean => /^j\d/.test(node);

export const series = (...parts: Network[]): Network => ({ series: parts });
export const parallel = (...parts: Network[]): Network => ({ parallel: parts });

export function dual(network: Network): Network {
  if (typeof network === 'string') return network;
  return 'series' in network ? { parallel: network.series.map(dual) } : { series: network.parallel.map(dual) };
}

/** The most transistors in series. */
export function heightOf(network: Network): number {
  if (typeof network === 'string') return 1;
  return 'series' in network
    ? network.series.reduce((sum: number, part) => sum + heightOf(part), 0)
    : Math.max(...network.parallel.map(heightOf));
}

export function gatesOf(network: Network): string[] {
  if (typeof network === 'string') return [network];
  return ('series' in network ? network.series : network.parallel).flatMap(gatesOf);
}

export function transistorsOf(stages: readonly Stage[]): Transistor[] {
  const transistors: Transistor[] = [];
  let joints = 0;
  const add = (kind: Transistor['kind'], network: Network, width: number, drain: string, source: string): void => {
    if (typeof network === 'string') transistors.push({ kind, drain, gate: network, source, width });
    else if ('parallel' in network) for (const part of network.parallel) add(kind, part, width, drain, source);
    else {
      const nodes = [drain, ...network.series.slice(1).map(() => `j${joints++}`), source];
      network.series.forEach((part, index) => add(kind, part, width, nodes[index], nodes[index + 1]));
    }
  };
  for (const { output, down, up } of stages) {
    if (down) add('nmos', down.network, down.width, output, down.from ?? GROUND);
    if (up) add('pmos', up.network, up.width, output, up.from ?? SUPPLY);
  }
  return transistors;
}
