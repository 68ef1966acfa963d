import { type Draft, freeze, produce } from 'immer';
import type { z } from 'zod';
import { InputError, quote, unknownName } from '../netlist/errors.js';
import type { Netlist } from '../netlist/netlist.js';
import { type ParameterSchemas, type ParameterValues, parseParameters } from '../netlist/parameters.js';
import {
  type Candidates,
  type Claims,
  type Design,
  type ModelStep,
  type SearchSpace,
  type Unit,
  isAuto,
} from '../netlist/unit.js';
import { checkName } from './builder.js';
import { type InputShapes, type InputsOf, type Signals, circuit, declareInputs } from './circuit.js';
import { type Conditions, type Probes, type State, buildClaims } from './claims.js';
import { type Trace, asInputError, blamingGenerator, checkOptions, fail, trace } from './source-line.js';

export type ValuesOf<Schemas extends ParameterSchemas> = { readonly [Name in keyof Schemas]: z.output<Schemas[Name]> };

export interface UnitDefinition<Schemas extends ParameterSchemas, Shapes extends InputShapes, P = ValuesOf<Schemas>> {
  readonly name: string;
  readonly summary?: string;
  readonly parameters?: Schemas;
  /** Fills in defaults that depend on other parameters, and throws where a combination is impossible. */
  readonly refine?: (parameters: Draft<P>) => void;
  /**
   * Lets a parameter be `auto`, which picks the candidate with the least true delay in the first path group. Each
   * function sees the parameters that are not `auto`, before `refine`. What `refine` refuses is passed over.
   */
  readonly candidates?: {
    readonly [Name in keyof P]?: (parameters: P) => readonly P[Name][] | Candidates<P[Name]>;
  };
  readonly inputs: (parameters: P) => Shapes;
  /** The circuit as it would be built. */
  readonly gates: (inputs: InputsOf<Shapes>, parameters: P) => Signals;
  /** What it should do, in word operators and registers. Being a circuit, it can be proved equal to the gates. */
  readonly behaviour?: (inputs: InputsOf<Shapes>, parameters: P) => Signals;
  /** What it should do, in plain TypeScript, for a unit with no `behaviour`. Each call starts from reset. */
  readonly model?: (parameters: P) => ModelStep;
  /** What the surroundings promise in every cycle. Proofs and the true-path search take it on trust. */
  readonly assume?: (inputs: InputsOf<Shapes>, parameters: P, state: State) => Conditions;
  /** What always holds of the gates' state after reset. It is proved before it is used. */
  readonly invariants?: (state: State, parameters: P) => Conditions;
  /** How the two sides' states relate, beyond storage of the same name being equal. It is proved before it is used. */
  readonly correspondence?: (gates: State, behaviour: State, parameters: P) => Conditions;
  /** Figures worked out by formula, which `generate` reports beside the cell count. */
  readonly estimates?: (parameters: P) => Readonly<Record<string, number>>;
}

const FIELDS =
  'name summary parameters refine candidates inputs gates behaviour model assume invariants correspondence estimates'.split(
    ' ',
  );

function once<T>(make: () => T): () => T {
  let made: [T] | undefined;
  return () => (made ??= [make()])[0];
}

/** What `refine` throws is about the parameters, not about a line of the unit. */
function refine(run: () => void): void {
  try {
    run();
  } catch (thrown) {
    throw thrown instanceof TypeError || thrown instanceof ReferenceError
      ? asInputError(thrown)
      : new InputError((thrown as Error)?.message ?? String(thrown));
  }
}

const automaticOf = ({ candidates = {} }: { candidates?: object }): string[] => Object.keys(candidates);

function checkedParameters<Schemas extends ParameterSchemas, Shapes extends InputShapes>(
  unit: UnitDefinition<Schemas, Shapes>,
  given: ParameterValues,
): ValuesOf<Schemas> {
  const automatic = automaticOf(unit);
  const open = automatic.find((name) => isAuto(given[name]));
  if (open !== undefined)
    throw new InputError(
      `${open}=auto needs the timer, so call \`await loadDesign(unit, parameters)\`, not \`elaborate\``,
    );
  const parsed = parseParameters(unit.parameters ?? {}, given, automatic) as ValuesOf<Schemas>;
  return freeze(produce(parsed, (draft) => refine(() => unit.refine?.(draft))));
}

function checkedCandidates(name: string, schema: z.ZodType, listed: unknown): Candidates {
  const candidates = (Array.isArray(listed) ? { values: listed } : listed) as Candidates | undefined;
  if (!Array.isArray(candidates?.values) || candidates.values.length === 0)
    fail(`the candidates for ${quote(name)} must be a list of one value or more, or { values, fillIn }`);
  checkOptions(candidates, ['values', 'fillIn']);
  const strangers = candidates.values.filter((value) => !schema.safeParse(value).success);
  if (strangers.length > 0) fail(`the candidate ${quote(String(strangers[0]))} is no value of ${quote(name)}`);
  if (candidates.fillIn && !candidates.values.every(Number.isInteger))
    fail(`the candidates for ${quote(name)} must be whole numbers to be filled in`);
  return { ...candidates, values: [...new Set(candidates.values)] };
}

function searchSpace<Schemas extends ParameterSchemas, Shapes extends InputShapes>(
  unit: UnitDefinition<Schemas, Shapes>,
  given: ParameterValues,
  definedAt: Trace,
): SearchSpace | undefined {
  const open = automaticOf(unit).filter((name) => isAuto(given[name]));
  if (open.length === 0) return undefined;
  const schemas: ParameterSchemas = unit.parameters ?? {};
  const fixed = <T>(all: Readonly<Record<string, T>>): Record<string, T> =>
    Object.fromEntries(Object.entries(all).filter(([name]) => !open.includes(name)));
  const others = freeze(parseParameters(fixed(schemas), fixed(given), automaticOf(unit))) as ValuesOf<Schemas>;
  const candidatesFor = (name: string): Candidates =>
    blamingGenerator(() => checkedCandidates(name, schemas[name], unit.candidates?.[name]?.(others)), definedAt);
  return {
    candidates: Object.fromEntries(open.map((name) => [name, candidatesFor(name)])),
    objection(chosen) {
      try {
        return void checkedParameters(unit, { ...given, ...chosen });
      } catch (error) {
        // An error with a line is a fault in `refine`, and no verdict on the candidate.
        if (error instanceof InputError && !error.location) return error;
        throw error;
      }
    },
  };
}

function elaborate<Schemas extends ParameterSchemas, Shapes extends InputShapes>(
  unit: UnitDefinition<Schemas, Shapes>,
  given: ParameterValues,
  definedAt: Trace,
): Design {
  const blaming = <T>(run: () => T): T => blamingGenerator(run, definedAt);
  const parameters = checkedParameters(unit, given);
  const shapes = blaming(() => unit.inputs(parameters));
  const build = (body: typeof unit.gates): Netlist =>
    blaming(() => circuit(unit.name, shapes, (inputs) => body(inputs, parameters)));
  const { assume, invariants, correspondence, model } = unit;

  const gates = build(unit.gates);
  // Timing and export never look at the behaviour, so it is built on demand.
  const behaviour = once(() => unit.behaviour && build(unit.behaviour));
  const ofGates = (state: (probes: Probes) => Conditions): Claims =>
    blaming(() => buildClaims(gates, undefined, state));
  const corresponding = once(
    () => correspondence && buildClaims(gates, behaviour(), (at) => correspondence(at.gates, at.behaviour, parameters)),
  );
  const startModel = (start: NonNullable<typeof model>): ModelStep => {
    const step = blaming(() => start(parameters));
    if (typeof step !== 'function')
      fail(`the model of ${quote(unit.name)} must return a function from inputs to outputs`);
    return (inputs) => blaming(() => step(inputs));
  };
  return {
    name: unit.name,
    parameters: parameters as ParameterValues,
    gates,
    defaultDelays: '32nm',
    estimates: blaming(() => unit.estimates?.(parameters)),
    model: model && (() => startModel(model)),
    assumptions: assume && ofGates((at) => assume(declareInputs(shapes, at.port), parameters, at.gates)),
    invariants: invariants && ofGates((at) => invariants(at.gates, parameters)),
    get behaviour() {
      return behaviour();
    },
    get correspondence() {
      return corresponding();
    },
  };
}

/** Makes a unit that every command accepts: export it from a `.ts` or `.js` file and name that file as the DESIGN. */
export function defineUnit<Shapes extends InputShapes, Schemas extends ParameterSchemas = Record<never, never>>(
  definition: UnitDefinition<Schemas, Shapes>,
): Unit {
  const definedAt = trace();
  checkOptions(definition, FIELDS);
  checkName(definition.name);
  for (const [name, schema] of Object.entries(definition.parameters ?? {})) {
    if (typeof schema?.safeParse !== 'function')
      fail(`parameter ${quote(name)} must be integer(), oneOf(), flag() or a zod schema`);
  }
  const names = Object.keys(definition.parameters ?? {});
  for (const [name, list] of Object.entries(definition.candidates ?? {})) {
    if (!names.includes(name)) fail(`candidates for an ${unknownName('parameter', name, names)}`);
    if (typeof list !== 'function') fail(`the candidates for ${quote(name)} must be a function, as in () => [1, 2, 4]`);
  }
  if (typeof definition.candidates === 'function') fail("'candidates' holds a function for each parameter, by name");
  for (const part of ['inputs', 'gates'] as const) {
    if (typeof definition[part] !== 'function') fail(`a unit needs ${quote(part)}, as a function`);
  }
  if (definition.behaviour && definition.model) fail("a unit has a 'behaviour' or a 'model', not both");
  return {
    name: definition.name,
    summary: definition.summary ?? '',
    parameters: definition.parameters ?? {},
    automatic: automaticOf(definition),
    searchSpace: (given) => searchSpace(definition, given, definedAt),
    elaborate: (given = {}) => elaborate(definition, given, definedAt),
  };
}
