import { FLIP_FLOP } from '../cells.js';
import { getOrCreate } from '../collections.js';
import { InputError, listed, quote } from '../errors.js';
import { LIMITS } from '../limits.js';
import { NameTable } from '../name-table.js';
import { type BitRange, type Netlist, unusualRange } from '../netlist.js';
import { inferClocks } from '../passes/clocks.js';
import type { Text } from '../text.js';
import { flatten } from './flatten.js';
import { type Json, JsonObject, JsonReader } from './located-json.js';
import { type HierarchyOptions, ModuleTree } from './module-tree.js';
import { IMPLIED_CLOCK, Module, type NamedNets } from './module.js';
import { withoutYosysEscape } from './yosys-names.js';

const DIRECTIONS = ['input', 'output', 'inout'] as const;
/** Cells that only record something about the source. */
const PASSED_OVER = new Set(['$scopeinfo', '$specify2', '$specify3', '$specrule']);

/** Yosys writes a number as binary digits, or with `-compat-int` as a number. */
function digitsOf(value: Json | undefined): string {
  return typeof value === 'number'
    ? (value >>> 0).toString(2).padStart(32, '0')
    : typeof value === 'string'
      ? value
      : '';
}

/** `offset` is the lowest index, and `upto` says that it is the most significant bit's. */
function rangeOf(wire: JsonObject, width: number): BitRange | undefined {
  const offset = wire.get('offset');
  const low = Number.isSafeInteger(offset) ? (offset as number) : 0;
  return wire.get('upto') ? unusualRange(low, low + width - 1) : unusualRange(low + width - 1, low);
}

/** A module as far as it has been read. Its sections may come in any order. */
interface OpenModule {
  readonly module: Module;
  readonly numbered: Map<number, number>;
  readonly named: NamedNets[];
  readonly madeUp: NamedNets[];
}

class YosysJsonReader {
  readonly modules = new Map<string, Module>();
  private readonly markedTop: string[] = [];
  /** The first cell of each kind that sets parameters. */
  private readonly withParameters = new Map<string, { name: string; line: number }>();
  private readonly json: JsonReader;
  private items = 0;

  constructor(
    text: Text,
    private readonly file: string,
  ) {
    const json = (this.json = new JsonReader(text, file));
    let hasModules = false;
    const readSection = (key: string): void => {
      if (key !== 'modules') return void json.value();
      hasModules = true;
      this.forEachMember(key, (name) => this.readModule(name));
    };
    if (json.isAtObject()) json.forEachMember(readSection);
    else json.value();
    json.end();
    if (!hasModules) this.fail('it has no "modules", so it is not a netlist from Yosys\' write_json');
    for (const [kind, { name, line }] of this.withParameters)
      if (this.modules.has(kind))
        this.fail(`${quote(name)} sets parameters. In Yosys, run \`hierarchy\` to apply them`, line);
  }

  defaultTop(): string {
    const used = new Set([...this.modules.values()].flatMap(({ kinds }) => [...kinds.keys()]));
    const names = [...this.modules.keys()];
    const tops = this.markedTop.length > 0 ? this.markedTop : names.filter((name) => !used.has(name));
    if (tops.length > 1) this.fail(`several modules could be the top (${listed(tops.map(quote))}); choose one`);
    return tops[0] ?? names[0] ?? this.fail('it defines no module, so there is no circuit to work on');
  }

  private fail(cause: string, line?: number): never {
    throw new InputError(cause, { file: this.file, line });
  }

  private object(parent: JsonObject, key: string): JsonObject {
    const value = parent.get(key) ?? new JsonObject(parent.line);
    return value instanceof JsonObject ? value : this.fail(`${quote(key)} must be an object`, parent.line);
  }

  /** `visit` gets each name without its escape, and must pass the object that goes with it. */
  private forEachMember(section: string, visit: (name: string) => void): void {
    const { json } = this;
    const names = new NameTable();
    if (!json.isAtObject()) this.fail(`${quote(section)} must be an object`, json.line);
    json.forEachMember((key) => {
      const [name, { size }] = [withoutYosysEscape(key), names];
      if (!json.isAtObject()) this.fail(`${quote(key)} must be an object`, json.line);
      if (key.length > LIMITS.nameLength)
        this.fail(`a name may have at most ${LIMITS.nameLength} characters`, json.line);
      if (key.includes('\uFFFD')) this.fail('this name is not valid UTF-8; save the file as UTF-8', json.line);
      if (names.add(name) < size) this.fail(`${quote(name)} appears twice`, json.line);
      if (++this.items > LIMITS.cells + LIMITS.nets)
        this.fail(`a design may have at most ${LIMITS.cells} cells and ${LIMITS.nets} nets`, json.line);
      visit(name);
    });
  }

  private readModule(name: string): void {
    const { json } = this;
    const open: OpenModule = { module: new Module(name, json.line), numbered: new Map(), named: [], madeUp: [] };
    const { module } = open;
    const rest = new JsonObject(json.line);
    const member = (): JsonObject => json.value() as JsonObject;
    json.forEachMember((key) => {
      if (key === 'ports') this.forEachMember(key, (port) => this.addPort(open, port, member()));
      else if (key === 'netnames') this.forEachMember(key, (wire) => this.addWire(open, wire, member()));
      else if (key === 'cells') this.forEachMember(key, (cell) => this.addCell(open, cell, member()));
      else rest.set(key, json.value());
    });
    // A net is reported by its first name, which should be a port's, or else the designer's.
    const portNames = new Set(module.ports.map((port) => port.name));
    for (const signals of [open.named, open.madeUp])
      for (const signal of signals) if (!portNames.has(signal.name)) module.signals.push(signal);
    if (this.attribute(rest, 'blackbox').includes('1')) return;
    this.modules.set(name, module);
    if (this.attribute(rest, 'top').includes('1')) this.markedTop.push(name);
  }

  private attribute(owner: JsonObject, name: string): string {
    return digitsOf(this.object(owner, 'attributes').get(name));
  }

  private netsOf({ module, numbered }: OpenModule, name: string, bits: Json | undefined, line: number): number[] {
    if (!Array.isArray(bits)) this.fail(`${quote(name)} needs a list of bits`, line);
    if (bits.length > LIMITS.busWidth) this.fail(`a bus may have at most ${LIMITS.busWidth} bits`, line);
    if (module.netCount > LIMITS.nets) this.fail(`a design may have at most ${LIMITS.nets} nets`, line);
    return bits.map((bit) => {
      if (typeof bit === 'number') return getOrCreate(numbered, bit, () => module.addNet());
      if (bit === '0' || bit === '1') return Number(bit);
      if (bit === 'x' || bit === 'z') return module.addNet();
      return this.fail(`a bit of ${quote(name)} is neither a number nor "0", "1", "x" or "z"`, line);
    });
  }

  private addPort(open: OpenModule, name: string, port: JsonObject): void {
    const direction = DIRECTIONS.find((each) => each === port.get('direction'));
    if (!direction) this.fail(`port ${quote(name)} needs a direction of input, output or inout`, port.line);
    const nets = this.netsOf(open, name, port.get('bits'), port.line);
    if (nets.length === 0) return;
    const range = rangeOf(port, nets.length);
    open.module.ports.push({ name, direction, nets, range, line: port.line });
    open.module.signals.push({ name, nets, range });
  }

  private addWire(open: OpenModule, name: string, wire: JsonObject): void {
    const nets = this.netsOf(open, name, wire.get('bits'), wire.line);
    if (nets.length > 0)
      (wire.get('hide_name') ? open.madeUp : open.named).push({ name, nets, range: rangeOf(wire, nets.length) });
    const init = this.attribute(wire, 'init');
    nets.forEach((net, bit) => {
      const digit = init[init.length - 1 - bit];
      if (digit === '0' || digit === '1') open.module.initialLevels.set(net, Number(digit));
    });
  }

  private addCell(open: OpenModule, name: string, cell: JsonObject): void {
    const [{ module }, { line }, pins] = [open, cell, this.object(cell, 'connections')];
    const connections = [...pins].map(([pin, bits]) => ({
      name: withoutYosysEscape(pin),
      nets: this.netsOf(open, pin, bits, pins.line),
    }));
    const type = cell.get('type');
    if (typeof type !== 'string') this.fail(`cell ${quote(name)} needs a type`, line);
    const kind = withoutYosysEscape(type);
    if (this.object(cell, 'parameters').size > 0) getOrCreate(this.withParameters, kind, () => ({ name, line }));
    if (kind === '$_FF_') {
      const [data, output] = ['D', 'Q'].map((pin) => {
        const nets = connections.find((each) => each.name === pin)?.nets;
        return nets?.length === 1 ? nets[0] : this.fail(`${quote(name)} needs one bit on ${pin}`, line);
      });
      module.addCell(FLIP_FLOP, [data, IMPLIED_CLOCK], output, line);
    } else if (!PASSED_OVER.has(kind)) {
      module.addUse(name, kind, connections, line);
    }
  }
}

/** Reads what Yosys' `write_json` gives for a design of gates. `file` appears in messages. */
export function parseYosysJson(text: Text, file = 'circuit.json', { top, library }: HierarchyOptions = {}): Netlist {
  const reader = new YosysJsonReader(text, file);
  return inferClocks(flatten(new ModuleTree(reader.modules, file, library), top ?? reader.defaultTop()));
}
