import { TICKS_PER_PS } from '../../delays.js';
import { type Levels, levelsToBigInt, levelsToLetters } from '../../logic.js';
import { type BitRange, CONSTANT_NETS } from '../../netlist.js';

/** Those of SystemVerilog too, because tools read `.v` files that way. */
const KEYWORDS = new Set(
  `accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind bins
  binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config const
  constraint context continue cover covergroup coverpoint cross deassign default defparam design disable dist do edge
  else end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface endmodule
  endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event eventually expect
  export extends extern final first_match for force foreach forever fork forkjoin function generate genvar global
  highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input
  inside instance int integer interconnect interface intersect join join_any join_none large let liblist library local
  localparam logic longint macromodule mailbox matches medium modport module nand negedge nettype new nexttime nmos nor
  noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive priority process
  program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc
  randcase randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0
  rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared semaphore sequence shortint shortreal
  showcancelled signed small soft solve specify specparam static string strong strong0 strong1 struct super supply0
  supply1 sync_accept_on sync_reject_on table tagged task this throughout time timeprecision timeunit tran tranif0
  tranif1 tri tri0 tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with untyped use
  uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire with within wor wreal xnor
  xor`.split(/\s+/),
);

const LINE_WIDTH = 120;

/** Hands out the identifiers of one name space, as close as Verilog allows to the names that are asked for. */
export class Identifiers {
  private readonly taken = new Set<string>();
  private readonly lastSuffix = new Map<string, number>();

  fresh(wanted: string): string {
    // Preprocessors act on quotes, backticks and comment marks even inside an escaped name.
    const stem = wanted.replace(/[^!-~]|[`"\\]|\/(?=[/*])|(?<=\()\*|\*(?=[/)])/g, '_') || '_';
    let name = stem;
    for (let suffix = this.lastSuffix.get(stem) ?? 1; this.taken.has(name); this.lastSuffix.set(stem, suffix)) {
      name = `${stem}_${++suffix}`;
    }
    this.taken.add(name);
    return /^[A-Za-z_][\w$]*$/.test(name) && !KEYWORDS.has(name) ? name : `\\${name} `;
  }
}

/** A plain identifier that also serves as a file name. */
export function moduleName(name: string): string {
  const plain = name
    .replace(/\W/g, '_')
    .replace(/^(?=\d)/, '_')
    .slice(0, 100);
  return KEYWORDS.has(plain) ? `${plain}_` : plain;
}

/** One line of comment that cannot end early or be read as a directive. */
export function comment(text: string): string {
  return `// ${text.replace(/[^ -~]|[`\\]/g, '?')}`;
}

/** With a space after it; empty for a single bit. */
export function bitRange(width: number, range?: BitRange): string {
  if (range) return `[${range.join(':')}] `;
  return width > 1 ? `[${width - 1}:0] ` : '';
}

export function literal(levels: Levels): string {
  const known = levels.length > 1 ? levelsToBigInt(levels) : undefined;
  return known === undefined
    ? `${levels.length}'b${levelsToLetters(levels)}`
    : `${levels.length}'h${known.toString(16)}`;
}

/** With a space after it; empty for no delay. */
export function delayText(rise: number, fall: number): string {
  if (rise === 0 && fall === 0) return '';
  return rise === fall ? `#${rise / TICKS_PER_PS} ` : `#(${rise / TICKS_PER_PS}, ${fall / TICKS_PER_PS}) `;
}

/** Indents a statement, and folds it at its spaces where it is long. */
export function statement(text: string, indent = '  '): string {
  const lines: string[] = [];
  let rest = text;
  for (let margin = indent; margin.length + rest.length > LINE_WIDTH; margin = `${indent}    `) {
    const before = rest.lastIndexOf(' ', LINE_WIDTH - margin.length);
    const at = before > 0 ? before : rest.indexOf(' ', 1);
    if (at < 0) break;
    lines.push(rest.slice(0, at));
    rest = rest.slice(at + 1);
  }
  return `${indent}${[...lines, rest].join(`\n${indent}    `)}\n`;
}

export function moduleHeader(name: string, ports: readonly string[]): string {
  return `module ${name} (\n${ports.map((port) => `  ${port}`).join(',\n')}\n);\n`;
}

/** One bit of a declared wire. */
export interface BitOfWire {
  readonly wire: string;
  readonly width: number;
  readonly range?: BitRange;
  /** Counted from the least significant. */
  readonly bit: number;
}

/** Some bits of a wire, from `bit` up. */
export function partOfWire({ wire, width, range, bit }: BitOfWire, count = 1): string {
  const index = (at: number): number => (range ? range[1] + Math.sign(range[0] - range[1]) * at : at);
  if (count === width) return wire;
  return count === 1 ? `${wire}[${index(bit)}]` : `${wire}[${index(bit + count - 1)}:${index(bit)}]`;
}

/** Some nets, least significant first, as the shortest run of names, slices and constants. */
export function concatenation(nets: readonly number[], placeOf: (net: number) => BitOfWire): string {
  const pieces: string[] = [];
  for (let first = 0, end = 1; first < nets.length; first = end++) {
    if (nets[first] < CONSTANT_NETS) {
      while (nets[end] < CONSTANT_NETS) end++;
      pieces.push(literal(Uint8Array.from(nets.slice(first, end))));
      continue;
    }
    const { wire, bit } = placeOf(nets[first]);
    const continues = (net: number): boolean =>
      net >= CONSTANT_NETS && placeOf(net).wire === wire && placeOf(net).bit === bit + end - first;
    while (continues(nets[end])) end++;
    pieces.push(partOfWire(placeOf(nets[first]), end - first));
  }
  return pieces.length === 1 ? pieces[0] : `{${pieces.reverse().join(', ')}}`;
}

/** Drops the parentheses around a whole expression. */
export function bare(text: string): string {
  return text.startsWith('(') ? text.slice(1, -1) : text;
}

export function infix(operator: string, terms: readonly string[]): string {
  return terms.length === 1 ? terms[0] : `(${terms.join(` ${operator} `)})`;
}

/** Two unary operators in a row would read as one, or not at all. */
export function prefix(operator: string, term: string): string {
  return term.startsWith('~') ? `${operator}(${term})` : `${operator}${term}`;
}

/** Wraps modules in a title and in the directives that they need. */
export function verilogFile(title: string, modules: string): string {
  const expected = [
    'LATCH',
    'NOLATCH',
    'UNOPTFLAT',
    'MULTIDRIVEN',
    'UNUSED',
    'DECLFILENAME',
    'SYMRSVDWORD',
    'VARHIDDEN',
    'UNSIGNED',
    'CMPCONST',
    'LITENDIAN',
  ];
  return [
    comment(`Written by Gatewright: ${title}`),
    '`timescale 1ps / 1fs',
    '// Latches are intended and buses are driven bit by bit. Verilator cannot honour these delays, so it skips them.',
    '/* verilator lint_save */ /* verilator timing_off */',
    ...expected.map((warning) => `/* verilator lint_off ${warning} */`),
    '',
    modules,
    '/* verilator timing_on */ /* verilator lint_restore */\n',
  ].join('\n');
}
