import { type CellType, pathPins } from '../../cells.js';
import { getOrCreate, range } from '../../collections.js';
import { TICKS_PER_PS } from '../../delays.js';
import { cellStatements } from './cells.js';
import { Identifiers, moduleHeader, moduleName, statement } from './syntax.js';

/** Rise and fall, in ticks. */
export type Arc = readonly [rise: number, fall: number];

const MACRO = 'GATEWRIGHT_PATHS';
const PREAMBLE = `// Icarus takes each cell's slowest pin, unless it is given -gspecify -D${MACRO}.
\`ifndef __ICARUS__
\`ifndef ${MACRO}
\`define ${MACRO}
\`endif
\`endif
`;

/** The parameters are whole femtoseconds, since Yosys warns of each real one. */
const inPs = (end: string): string => `(RISE${end} / ${TICKS_PER_PS}.0, FALL${end} / ${TICKS_PER_PS}.0)`;

export function slowestOf(arcs: readonly Arc[]): Arc {
  return arcs.reduce((most, arc) => [Math.max(most[0], arc[0]), Math.max(most[1], arc[1])], [0, 0]);
}

/** A primitive has one delay for all its pins, so a cell whose pins differ is an instance of a module with paths. */
export class PathModules {
  private readonly names = new Map<CellType, string[]>();
  private readonly texts: string[] = [];

  constructor(
    private readonly top: string,
    private readonly moduleNames: Identifiers,
  ) {}

  /** `arcs` are those of the type's `pathPins`. */
  instance(type: CellType, init: number, arcs: readonly Arc[], name: string, nets: readonly string[]): string {
    const module = (getOrCreate(this.names, type, () => [])[init] ??= this.define(type, init));
    const times = [slowestOf(arcs), ...arcs].flat();
    return `${module} #(${times.join(', ')}) ${name} (${nets.join(', ')});`;
  }

  get modules(): string[] {
    return this.texts.length > 0 ? [PREAMBLE, ...this.texts] : [];
  }

  private define(type: CellType, init: number): string {
    const name = this.moduleNames.fresh(moduleName(`${this.top}_${type.name}`));
    const pins = range(type.pins.length).map((pin) => `A${pin}`);
    const starts = pathPins(type).map((pin) => pins[pin]);
    const parameters = ['', ...starts.map((pin) => `_${pin}`)].map((end) => `RISE${end} = 0, FALL${end} = 0`);
    const lines = (texts: readonly string[]): string => texts.map((text) => statement(text)).join('');
    const cell = { type, init, pins, output: 'Y', stem: 'Y', pinMayFloat: () => true };
    const body = (delay: string): string => lines(cellStatements({ ...cell, delay }, new Identifiers()));
    const paths = lines(starts.map((pin) => `  (${pin} => Y) = ${inPs(`_${pin}`)};`));
    this.texts.push(
      [
        moduleHeader(name, ['output Y', `input ${pins.join(', ')}`]),
        statement(`parameter ${parameters.join(', ')};`),
        `\`ifdef ${MACRO}\n${body('')}  specify\n${paths}  endspecify\n`,
        `\`else\n${body(`#${inPs('')} `)}\`endif\nendmodule\n`,
      ].join(''),
    );
    return name;
  }
}
