import { getOrCreate } from '../../collections.js';
import { InputError, quote } from '../../errors.js';
import type { Declaration, Direction, Module } from './ast.js';
import {
  parseBindings,
  parseDelays,
  parseExpression,
  parsePrimary,
  parseRange,
  parseTriple,
} from './expression-parser.js';
import { parseProcess } from './process-parser.js';
import { parseSpecify } from './specify-parser.js';
import type { Tokens } from './tokens.js';

const words = (text: string): Set<string> => new Set(text.split(' '));
const DIRECTIONS = words('input output inout');
const NET_TYPES = words('wire tri uwire reg logic supply0 supply1');
const PRIMITIVES = words('and nand or nor xor xnor buf not bufif0 bufif1 notif0 notif1');
const PROCESSES = words('always always_ff always_comb always_latch initial');
const PARAMETERS = words('parameter localparam specparam');
const BEYOND = words(
  'generate genvar for if case function task integer real time event defparam typedef enum struct assert wand wor',
);
const SWITCH_LEVEL = words(
  'triand trior tri0 tri1 trireg pullup pulldown nmos pmos cmos rnmos rpmos rcmos tran tranif0 tranif1 rtran',
);

class ModuleParser {
  readonly module: Module;
  private readonly nameLists = new Map<string, readonly string[]>();

  constructor(private readonly tokens: Tokens) {
    const { position, preprocessor } = tokens;
    const lists = { ports: [], parameters: [], items: [], paths: [], checks: [] };
    const { timescale } = preprocessor;
    this.module = { name: tokens.name("the module's name"), position, timescale, declarations: new Map(), ...lists };
  }

  parse(closing: string): void {
    const { tokens } = this;
    if (tokens.accept('#')) {
      tokens.expect('(');
      if (!tokens.is(')')) this.parameters();
      tokens.expect(')');
    }
    if (tokens.accept('(')) {
      if (this.isKeyword(DIRECTIONS)) this.declarations(true);
      else if (!tokens.is(')')) this.module.ports.push(...tokens.list(() => tokens.name('a port name')));
      tokens.expect(')');
    }
    tokens.expect(';');
    while (!tokens.is(closing)) this.item(closing);
  }

  private isKeyword(keywords: ReadonlySet<string>): boolean {
    return this.tokens.kind === 'word' && keywords.has(this.tokens.text);
  }

  private item(closing: string): void {
    const { tokens, module } = this;
    if (tokens.accept('specify')) return parseSpecify(tokens, module, () => [this.parameters(), tokens.expect(';')]);
    if (tokens.accept('table')) return this.table();
    if (this.isKeyword(PROCESSES)) return void module.items.push(parseProcess(tokens));
    if (this.isKeyword(BEYOND)) tokens.unsupported(quote(tokens.text));
    if (this.isKeyword(SWITCH_LEVEL))
      tokens.fail(`${quote(tokens.text)} needs drive strengths or wired logic, which are not modelled`);
    if (this.isKeyword(DIRECTIONS) || this.isKeyword(NET_TYPES)) this.declarations(false);
    else if (this.isKeyword(PARAMETERS)) this.parameters();
    else if (tokens.accept('assign')) this.assignments();
    else if (tokens.isName() && !tokens.is('module')) this.instances();
    else if (!tokens.is(';')) tokens.unexpected(`a declaration, an instance or '${closing}'`);
    tokens.expect(';');
  }

  private parameters(): void {
    const { tokens, module } = this;
    let [isLocal, range] = [false, undefined as Declaration['range']];
    tokens.list(() => {
      if (this.isKeyword(PARAMETERS)) {
        isLocal = tokens.next() !== 'parameter';
        ['integer', 'real', 'realtime', 'signed'].some((type) => tokens.accept(type));
        range = parseRange(tokens);
      }
      const [position, name] = [tokens.position, tokens.name()];
      tokens.expect('=');
      module.parameters.push({ name, position, value: parseTriple(tokens), range, isLocal });
    });
  }

  /** In a header, a new direction may follow a comma. */
  private declarations(isHeader: boolean): void {
    const { tokens, module } = this;
    let shared: Partial<Declaration> | undefined;
    let delays: ReturnType<typeof parseDelays>;
    tokens.list(() => {
      if (!shared || (isHeader && this.isKeyword(DIRECTIONS))) {
        shared = this.declarationHead();
        delays = parseDelays(tokens);
      }
      const [position, name] = [tokens.position, tokens.name()];
      if (tokens.is('[')) tokens.unsupported(`the array ${quote(name)}`);
      const known = module.declarations.get(name);
      if (known && Boolean(known.direction) === Boolean(shared.direction))
        tokens.fail(`${quote(name)} is declared twice`);
      const declaration = Object.assign(
        getOrCreate(module.declarations, name, () => ({ name, position })),
        shared,
      );
      if (isHeader) module.ports.push(name);
      if (!tokens.accept('='))
        return void (delays && tokens.fail('a delay on a net needs its assignment in the same statement'));
      const value = parseExpression(tokens);
      if (declaration.isReg) declaration.init = value;
      else module.items.push({ kind: 'assign', position, target: name, value, delays });
    });
  }

  /** Only what is stated, so that `output y; reg y;` adds up. */
  private declarationHead(): Partial<Declaration> {
    const { tokens } = this;
    const head: Partial<Declaration> = tokens.attributes ? { attributes: tokens.attributes } : {};
    if (this.isKeyword(DIRECTIONS)) head.direction = tokens.next() as Direction;
    const type = this.isKeyword(NET_TYPES) ? tokens.next() : 'wire';
    if (type === 'reg' || type === 'logic') head.isReg = true;
    if (type.startsWith('supply')) head.tiedTo = Number(type.at(-1));
    if (tokens.accept('signed')) head.isSigned = true;
    const range = parseRange(tokens);
    return range ? { ...head, range } : head;
  }

  private assignments(): void {
    const { tokens, module } = this;
    if (tokens.is('(')) tokens.fail('drive strengths are not modelled');
    const delays = parseDelays(tokens);
    const { allowsImplicitNets } = tokens.preprocessor;
    tokens.list(() => {
      const [position, target] = [tokens.position, parsePrimary(tokens)];
      tokens.expect('=');
      module.items.push({
        kind: 'assign',
        position,
        target,
        value: parseExpression(tokens),
        delays,
        allowsImplicitNets,
      });
    });
  }

  private instances(): void {
    const { tokens, module } = this;
    const isPrimitive = this.isKeyword(PRIMITIVES);
    const [type, settings] = [tokens.next(), parseDelays(tokens)];
    const { allowsImplicitNets } = tokens.preprocessor;
    tokens.list(() => {
      const { position } = tokens;
      const name = tokens.isName() ? tokens.next() : undefined;
      const [range, { values: bound, names }] = [parseRange(tokens), parseBindings(tokens)];
      if (/^(strong|weak|pull|supply|highz)[01]$/.test(String(bound[0])) && !tokens.is(';') && !tokens.is(','))
        tokens.fail('drive strengths are not modelled');
      // A million of these may be kept, so each list is cut to size and shares its names with their declarations.
      const values = bound.map((value) =>
        typeof value === 'string' ? (module.declarations.get(value)?.name ?? value) : value,
      );
      module.items.push({
        kind: 'instance',
        position,
        type,
        isPrimitive,
        name,
        range,
        settings,
        values,
        names: names && getOrCreate(this.nameLists, names.join(' '), () => names),
        allowsImplicitNets,
      });
    });
  }

  private table(): void {
    const { tokens, module } = this;
    module.table = [];
    while (!tokens.accept('endtable')) {
      const { position } = tokens;
      let text = '';
      while (!tokens.accept(';')) text += tokens.kind === 'end' ? tokens.unexpected("'endtable'") : tokens.next();
      module.table.push({ text: text.toLowerCase(), position });
    }
  }
}

/** Reads one file's modules. A module with something beyond us keeps that error, in case nothing uses it. */
export function parseModules(tokens: Tokens): Module[] {
  const modules: Module[] = [];
  for (tokens.next(); tokens.kind !== 'end';) {
    if (tokens.accept(';')) continue;
    const closing = tokens.accept('primitive') ? 'endprimitive' : 'endmodule';
    if (closing === 'endmodule' && !tokens.accept('module') && !tokens.accept('macromodule'))
      tokens.unexpected("'module'");
    const parser = new ModuleParser(tokens);
    try {
      parser.parse(closing);
    } catch (error) {
      if (!(error instanceof InputError) || !/is beyond structural|not modelled/.test(error.message)) throw error;
      parser.module.problem = error;
      tokens.unwind();
    }
    tokens.skipPast(closing);
    modules.push(parser.module);
  }
  return modules;
}
