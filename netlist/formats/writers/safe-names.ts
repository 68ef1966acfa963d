import { LIMITS } from '../../limits.js';
import { bitName } from '../../names.js';
import { type Netlist, type Port, netsOfPorts, settablePorts } from '../../netlist.js';

const ROOM_FOR_SUFFIX = 12;

/** Hands out names that a format can hold, each of them once. */
export class SafeNames {
  /** For each name that is taken, the last suffix tried after it. */
  private readonly taken = new Map<string, number>();

  /** `unsafe` matches, globally, the characters that become underscores. */
  constructor(private readonly unsafe: RegExp) {}

  safe(wanted: string): string {
    const short = wanted.length > LIMITS.nameLength ? wanted.slice(ROOM_FOR_SUFFIX - LIMITS.nameLength) : wanted;
    return short.replace(this.unsafe, '_').replace(/[\p{Cc}\p{Cs}\uFFFD]/gu, '_') || '_';
  }

  claim(wanted: string): string {
    const stem = this.safe(wanted);
    let name = stem;
    while (this.taken.has(name)) {
      const suffix = (this.taken.get(stem) as number) + 1;
      this.taken.set(stem, suffix);
      name = this.safe(`${stem}_${suffix}`);
    }
    this.taken.set(name, 0);
    return name;
  }

  /** Names that need no change go first, so that no changed name displaces one of them. */
  claimAll(wanted: readonly string[]): string[] {
    const kept = wanted.map((name) =>
      this.safe(name) === name && !this.taken.has(name) ? this.claim(name) : undefined,
    );
    return kept.map((name, index) => name ?? this.claim(wanted[index]));
  }
}

const bitNames = (ports: readonly Port[]): string[] =>
  ports.flatMap((port) => port.nets.map((_, bit) => bitName(port, bit)));

/** A name for each bit of the inputs and reset, and of the outputs. An output that is an input may share its name. */
export function claimPortNames(netlist: Netlist, names: SafeNames): { inputs: string[]; outputs: string[] } {
  const [inputs, outputs] = [settablePorts(netlist), netlist.outputs].map(bitNames);
  const [inputNets, outputNets] = [settablePorts(netlist), netlist.outputs].map(netsOfPorts);
  const inputIndex = new Map(inputs.map((name, index) => [`${inputNets[index]} ${name}`, index]));
  const wanted = [...inputs];
  const places = outputs.map((name, index) => inputIndex.get(`${outputNets[index]} ${name}`) ?? wanted.push(name) - 1);
  const claimed = names.claimAll(wanted);
  return { inputs: claimed.slice(0, inputs.length), outputs: places.map((place) => claimed[place]) };
}
