import { getOrCreate, groupBy, range } from '../collections.js';
import { InputError, listed, quote, unknownName } from '../errors.js';
import { LIMITS } from '../limits.js';
import { bitName } from '../names.js';
import type { Port } from '../netlist.js';
import { type VcdVariable, vcdName } from './vcd.js';

/** One bit of a variable, counted from its last digit, and the net that follows it. */
export interface BoundBit {
  readonly code: string;
  readonly bit: number;
  readonly net: number;
}

export interface InputBinding {
  readonly bits: readonly BoundBit[];
  readonly scope: string;
  /** The ports, or bits of them, that no variable drives. */
  readonly missing: readonly string[];
}

interface PortMatch {
  readonly bits: BoundBit[];
  /** A variable with the port's name that cannot drive it. */
  readonly misfit?: VcdVariable;
}

/** A name in the form in which a dump would hold it. */
const spelling = (name: string): string => vcdName(name.replace(/^\\/, ''));
const LAST_INDEX = /^(.*)\[(-?\d+)\]$/;

/** The variables of one scope that share a name: a whole bus, or its bits and slices. */
class Namesakes {
  private byIndex?: Map<number, Omit<BoundBit, 'net'>>;

  constructor(private readonly variables: readonly VcdVariable[]) {}

  /** For a port that is named as one bit of a bus. */
  matchBit({ nets: [net] }: Port, index: number): PortMatch | undefined {
    const found = this.indexed().get(index);
    return found && { bits: [{ ...found, net }] };
  }

  matchPort({ width, nets, range: declared }: Port): PortMatch {
    const whole = this.variables.find((variable) => variable.width === width);
    if (whole) return { bits: nets.map((net, bit) => ({ code: whole.code, bit, net })) };
    const [first] = this.variables;
    const misfit = { bits: [], misfit: first };
    if (!first.range || first.width > width || (this.variables.length === 1 && first.width > 1)) return misfit;
    const pieces = [...this.indexed()].sort(([a], [b]) => a - b);
    // Only a full set shows where the port's own indices start.
    const isAscending = declared !== undefined && declared[0] < declared[1];
    const lowest = pieces.length === width ? pieces[0][0] : 0;
    if (pieces.some(([index]) => index < lowest || index >= lowest + width)) return misfit;
    return {
      bits: pieces.map(([index, piece]) => ({
        ...piece,
        net: nets.at(isAscending ? lowest - index - 1 : index - lowest) as number,
      })),
    };
  }

  private indexed(): Map<number, Omit<BoundBit, 'net'>> {
    return (this.byIndex ??= new Map(
      this.variables
        .filter(({ width }) => width <= LIMITS.busWidth)
        .flatMap(({ code, width, range: [left, right] = [width - 1, 0] }) =>
          range(width).map((bit) => [left >= right ? right + bit : right - bit, { code, bit }] as const),
        ),
    ));
  }
}

/** Matches by exact name, or else in any letter case where no other port could be meant. */
function scopeMatcher(ports: readonly Port[]): (variables: readonly VcdVariable[]) => Map<Port, PortMatch> {
  const wanted = new Map<string, { port: Port; index?: number }[]>();
  for (const port of ports) {
    getOrCreate(wanted, spelling(port.name), () => []).push({ port });
    const [, stem, index] = (port.width === 1 && LAST_INDEX.exec(spelling(port.name))) || [];
    if (stem) getOrCreate(wanted, stem, () => []).push({ port, index: Number(index) });
  }
  const folded = groupBy(wanted.keys(), (name) => name.toLowerCase());
  return (variables) => {
    const matches = new Map<Port, PortMatch>();
    const groups = groupBy(variables, ({ name }) => spelling(name));
    for (const [name, group] of groups) {
      const alike = folded.get(name.toLowerCase()) ?? [];
      const meant = alike.length === 1 && !groups.has(alike[0]) ? alike[0] : name;
      const namesakes = new Namesakes(group);
      for (const { port, index } of wanted.get(meant) ?? []) {
        const match = index === undefined ? namesakes.matchPort(port) : namesakes.matchBit(port, index);
        if (match) matches.set(port, match);
      }
    }
    return matches;
  };
}

/** A scope goes by its whole path, or by the end of it where no other shares that. */
function namedScope(paths: readonly string[], name: string, file: string): string {
  const dotted = name.replaceAll('/', '.').replace(/^\./, '');
  const found = paths.includes(dotted) ? [dotted] : paths.filter((path) => path.endsWith(`.${dotted}`));
  if (found.length === 1) return found[0];
  const cause = found.length
    ? `${quote(name)} names several scopes: ${listed(found)}`
    : unknownName('scope', name, paths);
  throw new InputError(cause, { file });
}

/** Finds the variables that drive some ports, in the given scope or else in the first that has most of them. */
export function bindInputs(
  variables: readonly VcdVariable[],
  ports: readonly Port[],
  file: string,
  scope?: string,
): InputBinding {
  const scopes = groupBy(variables, (variable) => variable.scope);
  const paths = scope === undefined ? [...scopes.keys()] : [namedScope([...scopes.keys()], scope, file)];
  const matchScope = scopeMatcher(ports);
  let best = { path: '', matches: new Map<Port, PortMatch>(), score: 0 };
  for (const path of paths) {
    const matches = matchScope(scopes.get(path) ?? []);
    const score = [...matches.values()].reduce((sum, { misfit }) => sum + (misfit ? 0.5 : 1), 0);
    if (score > best.score) best = { path, matches, score };
  }
  if (best.score === 0 && ports.length > 0) {
    const where = scope === undefined ? '' : ` in ${quote(scope)}`;
    throw new InputError(`no variable${where} is named like an input: ${listed(ports.map(({ name }) => name))}`, {
      file,
    });
  }
  for (const [port, { misfit }] of best.matches) {
    if (!misfit) continue;
    const cause = `${quote(misfit.name)}, of width ${misfit.width}, does not fit the input of width ${port.width}`;
    throw new InputError(cause, { file, line: misfit.line });
  }
  const bits = [...best.matches.values()].flatMap((match) => match.bits);
  const bound = new Set(bits.map(({ net }) => net));
  const missing = (port: Port): string[] =>
    best.matches.has(port)
      ? port.nets.flatMap((net, bit) => (bound.has(net) ? [] : [bitName(port, bit)]))
      : [port.name];
  return { bits, scope: best.path, missing: ports.flatMap(missing) };
}
