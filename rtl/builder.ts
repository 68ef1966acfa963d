import type { CellType } from '../netlist/cells.js';
import { getOrCreate } from '../netlist/collections.js';
import { type CellAttributes, NetlistDraft } from '../netlist/draft.js';
import { formatLocation, quote } from '../netlist/errors.js';
import { LIMITS } from '../netlist/limits.js';
import { CONSTANT_NETS, type Netlist, PLAIN_NET, ROOT_SCOPE, type Signal, allInputPorts } from '../netlist/netlist.js';
import { type Trace, fail, generatorLine, trace } from './source-line.js';

/** A net that was declared before anything drove it. */
interface Declaration {
  readonly declaredAt: Trace;
  drivenAt?: Trace;
}

let active: Builder | undefined;

export function currentBuilder(): Builder {
  return active ?? fail('hardware can only be built inside a unit or circuit(), and not asynchronously');
}

export function checkName(name: string): void {
  if (typeof name === 'string' && name.length > 0 && name.length <= LIMITS.nameLength) return;
  fail(`a name must be text of 1 to ${LIMITS.nameLength} characters, not ${quote(String(name))}`);
}

/** The netlist that a generator is writing, and where in it the generator stands. */
export class Builder {
  readonly draft: NetlistDraft;
  scope = ROOT_SCOPE;
  x = 0;
  y = 0;
  /** Set while a word operator is being expanded, so that only the outermost is recorded. */
  inOperation = false;
  private readonly declarations = new Map<number, Declaration>();
  private readonly signals: Signal[] = [];
  private readonly scopeByPath = new Map<string, number>();

  constructor(name: string) {
    checkName(name);
    this.draft = new NetlistDraft(name);
  }

  build(body: () => void): Netlist {
    const outer = active;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- gates find their builder here
    active = this;
    try {
      body();
    } finally {
      active = outer;
    }
    this.checkAllDriven();
    for (const signal of this.uniquelyNamedSignals()) this.draft.signals.push(signal);
    return this.draft.finish();
  }

  addCell(type: CellType, inputs: readonly number[], output: number, attributes?: CellAttributes): number {
    const refusal = this.draft.refusal(inputs.length);
    if (refusal) fail(refusal);
    return this.draft.addCell(type, inputs, output, { scope: this.scope, x: this.x, y: this.y, ...attributes });
  }

  declareNet(kind: number, declaredAt: Trace): number {
    const net = this.draft.addNet(kind);
    this.declarations.set(net, { declaredAt });
    return net;
  }

  /** Notes a new driver on a net that already exists, and refuses one too many. */
  claim(net: number, at: Trace = trace()): void {
    const declaration = this.declarations.get(net);
    if (!declaration || (declaration.drivenAt && this.draft.netKind[net] === PLAIN_NET)) {
      const first = declaration?.drivenAt && generatorLine(declaration.drivenAt);
      const other = first ? `, after the one at ${formatLocation(first)}` : '';
      fail(`a second driver on ${this.describe(net)}${other}. Only a sharedWire() may have several`, at);
    }
    declaration.drivenAt = at;
  }

  join(wire: number, source: number, at: Trace): void {
    this.claim(wire, at);
    if (this.draft.canonical(source) === wire) fail(`${this.describe(wire)} is connected only to itself`, at);
    this.draft.join(wire, source);
  }

  /** Opening the same name again adds to the same block. */
  childScope(name: string): number {
    checkName(name);
    const { scopes } = this.draft;
    let depth = 0;
    for (let scope = this.scope; scope !== ROOT_SCOPE; scope = scopes[scope].parent) depth++;
    if (depth >= LIMITS.blockDepth) fail(`blocks may nest at most ${LIMITS.blockDepth} deep`);
    return getOrCreate(this.scopeByPath, `${this.scope}/${name}`, () => scopes.push({ name, parent: this.scope }) - 1);
  }

  nameNets(name: string, nets: readonly number[], scope = this.scope): void {
    checkName(name);
    if (nets.length > 0) this.signals.push({ name, scope, nets });
  }

  private describe(net: number): string {
    if (net < CONSTANT_NETS) return 'a constant';
    const signal = this.signals.find(({ nets }) => nets.includes(net));
    if (!signal) return 'this net';
    return quote(signal.nets.length > 1 ? `${signal.name}[${signal.nets.indexOf(net)}]` : signal.name);
  }

  private checkAllDriven(): void {
    for (const [net, { declaredAt, drivenAt }] of this.declarations) {
      if (!drivenAt) fail(`nothing drives ${this.describe(net)}`, declaredAt);
    }
  }

  /** Ports keep their names. A helper that is called twice in one block gets `name` and `name_2`. */
  private uniquelyNamedSignals(): Signal[] {
    const { draft } = this;
    const contents = (nets: readonly number[]): string => nets.map((net) => this.draft.canonical(net)).join();
    const owners = new Map<string, readonly number[]>();
    for (const { name, nets } of [...allInputPorts(draft), ...draft.outputs]) {
      if (owners.has(`${ROOT_SCOPE}/${name}`)) fail(`two ports of ${quote(draft.name)} are named ${quote(name)}`);
      owners.set(`${ROOT_SCOPE}/${name}`, nets);
    }
    const uses = new Map<string, number>();
    return this.signals.map((signal): Signal => {
      const key = `${signal.scope}/${signal.name}`;
      if (contents(getOrCreate(owners, key, () => signal.nets)) === contents(signal.nets)) return signal;
      let count = (uses.get(key) ?? 1) + 1;
      while (owners.has(`${key}_${count}`)) count++;
      uses.set(key, count);
      owners.set(`${key}_${count}`, signal.nets);
      return { ...signal, name: `${signal.name}_${count}` };
    });
  }
}
