import { InputError, quote } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import type { Bindings, Declaration, Direction, Module } from './ast.js';
import { Declarations } from './declarations.js';
import {
  parseBindings,
  parseDelays,
  parseExpression,
  parsePrimary,
  parseRange,
  parseTriple,
} from './expression-parser.js';
import { BEYOND, DIRECTIONS, NET_TYPES, PARAMETERS, PRIMITIVES, PROCESSES, SWITCH_LEVEL } from './keywords.js';
import { PackedStatements } from './packed.js';
import { Packer } from './packer.js';
import { type PortExpression, declarePort } from './port-expressions.js';
import { parseProcess } from './process-parser.js';
import { parseSpecify } from './specify-parser.js';
import type { Tokens } from './tokens.js';

const STRENGTH = /^(strong|weak|pull|supply|highz)[01]$/;

class ModuleParser {
  readonly module: Module;
  private readonly packer: Packer;
  private readonly portExpressions: PortExpression[] = [];

  constructor(private readonly tokens: Tokens) {
    const { position, preprocessor } = tokens;
    const lists = { ports: [], parameters: [], defparams: [], items: [], paths: [], checks: [] };
    const tables = { declarations: new Declarations(), packed: new PackedStatements() };
    const { timescale } = preprocessor;
    this.module = { name: tokens.name("the module's name"), position, timescale, ...tables, ...lists };
    this.packer = new Packer(this.module);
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
      else if (!tokens.is(')')) tokens.list(() => this.port());
      const seen = new Set<string>();
      const twice = this.module.ports.find((name) => seen.size === seen.add(name).size);
      if (twice !== undefined) tokens.unsupported(`listing port ${quote(twice)} twice`);
      tokens.expect(')');
    }
    this.endStatement();
    while (!tokens.is(closing)) this.item(closing);
    const inner = this.portExpressions.flatMap((port) =>
      tokens.sources.at(port.position, () => declarePort(port, this.module)),
    );
    const ports = new Set(inner.length > 0 ? this.module.ports : []);
    for (const declaration of inner) if (!ports.has(declaration.name)) declaration.direction = undefined;
  }

  /** Passes a semicolon, and all the plain statements that follow it. */
  private endStatement(): void {
    const { tokens, packer } = this;
    const { scanner, allowsImplicitNets } = tokens.preprocessor;
    if (!tokens.is(';')) tokens.unexpected("';'");
    packer.read(scanner.cursor, allowsImplicitNets);
    tokens.next();
    this.checkSize();
  }

  private checkSize(): void {
    if (this.packer.isFull())
      this.tokens.fail(`a design may have at most ${LIMITS.cells} cells and ${LIMITS.nets} nets`);
  }

  private port(): void {
    const { tokens, module } = this;
    const { position } = tokens;
    const isNamed = tokens.accept('.');
    const given = isNamed ? tokens.name('a port name') : undefined;
    if (isNamed) tokens.expect('(');
    const nets = tokens.is(',') || tokens.is(')') ? undefined : parsePrimary(tokens);
    if (isNamed) tokens.expect(')');
    const name = given ?? (typeof nets === 'string' ? nets : `port$${module.ports.length + 1}`);
    module.ports.push(name);
    if (nets === undefined) module.declarations.add(name, position, { direction: 'input' });
    else if (nets !== name) this.portExpressions.push({ name, position, nets });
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
    else if (tokens.accept('defparam')) tokens.list(() => this.defparam());
    else if (tokens.isName() && !tokens.is('module')) this.instances();
    else if (!tokens.is(';')) tokens.unexpected(`a declaration, an instance or '${closing}'`);
    this.endStatement();
  }

  private defparam(): void {
    const { tokens, module } = this;
    const [position, path] = [tokens.position, [tokens.name()]];
    while (tokens.accept('.')) path.push(tokens.name());
    if (tokens.is('[')) tokens.unsupported("a 'defparam' for one element of an array");
    if (path.length > 2 && path[0] === module.name) path.shift();
    if (path.length < 2) tokens.fail("a 'defparam' names an instance and then its parameter");
    tokens.expect('=');
    module.defparams.push({ position, path, value: parseTriple(tokens) });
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
      // Limits on pulses, which may be a pair.
      if (name.startsWith('PATHPULSE$')) return void (tokens.is('(') ? parseBindings(tokens) : parseTriple(tokens));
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
      const { declarations } = module;
      if (declarations.has(name) && Boolean(declarations.get(name)?.direction) === Boolean(shared.direction))
        tokens.fail(`${quote(name)} is declared twice`);
      if (isHeader) module.ports.push(name);
      const value = tokens.accept('=') ? parseExpression(tokens) : undefined;
      const details = delays && value === undefined ? { ...shared, delays } : shared;
      if (Object.keys(details).some((key) => key !== 'attributes')) declarations.add(name, position, details);
      else declarations.addWire(declarations.names.add(name));
      this.checkSize();
      if (value === undefined) return;
      if (declarations.get(name)?.isReg) declarations.add(name, position, { init: value });
      else module.items.push({ kind: 'assign', position, target: name, value, delays });
    });
  }

  /** Only what is stated, so that `output y; reg y;` adds up. */
  private declarationHead(): Partial<Declaration> {
    const { tokens } = this;
    const head: Partial<Declaration> = tokens.attributes ? { attributes: tokens.attributes } : {};
    if (this.isKeyword(DIRECTIONS)) head.direction = tokens.next() as Direction;
    const type = this.isKeyword(NET_TYPES) ? tokens.next() : 'wire';
    if (type === 'var' || type === 'wire') tokens.accept('logic');
    if (type === 'reg' || type === 'logic' || type === 'var') head.isReg = true;
    if (/^tri[01]$/.test(type)) head.pulledTo = Number(type.at(-1));
    if (!tokens.accept('vectored')) tokens.accept('scalared');
    if (type.startsWith('supply')) head.tiedTo = Number(type.at(-1));
    if (tokens.accept('signed')) head.isSigned = true;
    const range = parseRange(tokens);
    return range ? { ...head, range } : head;
  }

  private assignments(): void {
    const { tokens, module } = this;
    if (tokens.is('(')) this.checkStrengths(parseBindings(tokens));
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

  private checkStrengths({ values }: Bindings): void {
    if (!values.every((value) => /^strong[01]$/.test(String(value))))
      this.tokens.fail('drive strengths other than strong are not modelled');
  }

  private instances(): void {
    const { tokens, module } = this;
    const isPrimitive = this.isKeyword(PRIMITIVES);
    const type = tokens.next();
    let unnamed = tokens.is('(') ? { position: tokens.position, ...parseBindings(tokens) } : undefined;
    if (unnamed && STRENGTH.test(String(unnamed.values[0]))) {
      if (!type.startsWith('pull')) this.checkStrengths(unnamed);
      unnamed = undefined;
    }
    const settings = unnamed ? undefined : parseDelays(tokens);
    const { allowsImplicitNets } = tokens.preprocessor;
    tokens.list(() => {
      const { position } = unnamed ?? tokens;
      const name = !unnamed && tokens.isName() ? tokens.next() : undefined;
      const [range, { values, names }] = unnamed ? [undefined, unnamed] : [parseRange(tokens), parseBindings(tokens)];
      unnamed = undefined;
      module.items.push({
        kind: 'instance',
        position,
        type,
        isPrimitive,
        name,
        range,
        settings,
        values,
        names,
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
    if (tokens.accept(':')) tokens.name("the module's name");
    modules.push(parser.module);
  }
  return modules;
}
