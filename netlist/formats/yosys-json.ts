import { FLIP_FLOP } from '../cells.js';
import { getOrCreate } from '../collections.js';
import { InputError, listed, quote } from '../errors.js';
import { LIMITS } from '../limits.js';
import { type BitRange, type Netlist, unusualRange } from '../netlist.js';
import { inferClocks } from '../passes/clocks.js';
import { normaliseText } from '../text.js';
import { flatten } from './flatten.js';
import { type Json, JsonObject, parseJson } from './located-json.js';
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

class YosysJsonReader {
  readonly modules = new Map<string, Module>();
  private readonly markedTop: string[] = [];
  private readonly definitions: [string, JsonObject][];
  private readonly definedNames: Set<string>;

  constructor(
    root: Json,
    private readonly file: string,
  ) {
    if (!(root instanceof JsonObject && root.has('modules')))
      this.fail('it has no "modules", so it is not a netlist from Yosys\' write_json');
    const isDefined = ([, json]: [string, JsonObject]): boolean => !this.attribute(json, 'blackbox').includes('1');
    this.definitions = this.members(root, 'modules').filter(isDefined);
    this.definedNames = new Set(this.definitions.map(([name]) => name));
    for (const [name, json] of this.definitions) {
      this.modules.set(name, this.readModule(name, json));
      if (this.attribute(json, 'top').includes('1')) this.markedTop.push(name);
    }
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

  private members(parent: JsonObject, key: string): [string, JsonObject][] {
    const group = this.object(parent, key);
    return [...group.keys()].map((name) => {
      const member = this.object(group, name);
      if (name.length > LIMITS.nameLength)
        this.fail(`a name may have at most ${LIMITS.nameLength} characters`, member.line);
      if (name.includes('\uFFFD')) this.fail('this name is not valid UTF-8; save the file as UTF-8', member.line);
      const plain = withoutYosysEscape(name);
      if (plain !== name && group.has(plain)) this.fail(`${quote(plain)} appears twice`, member.line);
      return [plain, member];
    });
  }

  private attribute(owner: JsonObject, name: string): string {
    return digitsOf(this.object(owner, 'attributes').get(name));
  }

  private readModule(moduleName: string, json: JsonObject): Module {
    const module = new Module(moduleName, json.line);
    const numbered = new Map<number, number>();
    const netsOf = (name: string, bits: Json | undefined, line: number): number[] => {
      if (!Array.isArray(bits)) this.fail(`${quote(name)} needs a list of bits`, line);
      if (bits.length > LIMITS.busWidth) this.fail(`a bus may have at most ${LIMITS.busWidth} bits`, line);
      return bits.map((bit) => {
        if (typeof bit === 'number') return getOrCreate(numbered, bit, () => module.addNet());
        if (bit === '0' || bit === '1') return Number(bit);
        if (bit === 'x' || bit === 'z') return module.addNet();
        return this.fail(`a bit of ${quote(name)} is neither a number nor "0", "1", "x" or "z"`, line);
      });
    };

    for (const [name, port] of this.members(json, 'ports')) {
      const direction = DIRECTIONS.find((each) => each === port.get('direction'));
      if (!direction) this.fail(`port ${quote(name)} needs a direction of input, output or inout`, port.line);
      const nets = netsOf(name, port.get('bits'), port.line);
      if (nets.length === 0) continue;
      const range = rangeOf(port, nets.length);
      module.ports.push({ name, direction, nets, range, line: port.line });
      module.signals.push({ name, nets, range });
    }

    const portNames = new Set(module.ports.map(({ name }) => name));
    const madeUp: NamedNets[] = [];
    for (const [name, wire] of this.members(json, 'netnames')) {
      const nets = netsOf(name, wire.get('bits'), wire.line);
      if (nets.length > 0 && !portNames.has(name))
        (wire.get('hide_name') ? madeUp : module.signals).push({ name, nets, range: rangeOf(wire, nets.length) });
      const init = this.attribute(wire, 'init');
      nets.forEach((net, bit) => {
        const digit = init[init.length - 1 - bit];
        if (digit === '0' || digit === '1') module.initialLevels.set(net, Number(digit));
      });
    }
    // A net is reported by its first name, which should be the designer's.
    for (const signal of madeUp) module.signals.push(signal);

    for (const [name, cell] of this.members(json, 'cells')) {
      const pins = this.object(cell, 'connections');
      const connections = [...pins].map(([pin, bits]) => ({
        name: withoutYosysEscape(pin),
        nets: netsOf(pin, bits, pins.line),
      }));
      this.addCell(module, name, cell, connections);
    }
    return module;
  }

  private addCell(module: Module, name: string, cell: JsonObject, connections: NamedNets[]): void {
    const { line } = cell;
    const type = cell.get('type');
    if (typeof type !== 'string') this.fail(`cell ${quote(name)} needs a type`, line);
    const kind = withoutYosysEscape(type);
    if (this.definedNames.has(kind) && this.object(cell, 'parameters').size > 0)
      this.fail(`${quote(name)} sets parameters. In Yosys, run \`hierarchy\` to apply them`, line);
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
export function parseYosysJson(text: string, file = 'circuit.json', { top, library }: HierarchyOptions = {}): Netlist {
  const reader = new YosysJsonReader(parseJson(normaliseText(text), file), file);
  return inferClocks(flatten(new ModuleTree(reader.modules, file, library), top ?? reader.defaultTop()));
}
