import { MAIN_CLOCK, clockSteps } from '../../clocking.js';
import type { Levels } from '../../logic.js';
import type { Netlist } from '../../netlist.js';
import { type VerilogPort, topPorts } from './ports.js';
import { Identifiers, bitRange, comment, literal, statement } from './syntax.js';

export interface TestBenchPlan {
  /** The module under test, and the netlist that it was written from. */
  readonly module: string;
  readonly netlist: Netlist;
  readonly title: string;
  /** A level for each input bit and each output bit, a row a cycle. */
  readonly inputs: readonly Levels[];
  readonly expected: readonly Levels[];
  /** Long enough for any step of a cycle to settle. */
  readonly settlePs: number;
}

/** A format string that prints the text as it is. */
function printable(text: string): string {
  return text.replace(/[^ -~]|[`"\\]/g, '?').replaceAll('%', '%%');
}

/** Leaving x is an edge to Verilog, which flip-flops must not see, so their clock stays low in the first cycle. */
function hasRisingFlipFlops({ types }: Netlist): boolean {
  return types.some(({ role, isActiveLow }) => role === 'flipFlop' && !isActiveLow);
}

/** A bench that drives the clocks and reset, checks every output in every cycle, and fails with `$fatal`. */
export function writeTestBench({ module, netlist, title, inputs, expected, settlePs }: TestBenchPlan): string {
  const identifiers = new Identifiers();
  const ports = topPorts(netlist, identifiers);
  const named = (direction: string, wanted: readonly { name: string }[]): VerilogPort[] => {
    const byName = new Map(ports.filter((port) => port.direction === direction).map((port) => [port.name, port]));
    return wanted.map(({ name }) => byName.get(name) as VerilogPort);
  };
  const [clocks, driven, checked] = [
    named('input', netlist.clocks),
    named('input', netlist.inputs),
    named('output', netlist.outputs),
  ];
  const [reset] = named('input', netlist.reset ? [netlist.reset] : []);
  const [settle, cycle, errors, started, run, check, stimulus, wanted, unit] = ['SETTLE', 'cycle', 'errors', 'started']
    .concat(['run', 'check', 'stimulus', 'wanted', 'unit'])
    .map((name) => identifiers.fresh(name));
  const inputBits = driven.reduce((bits, { width }) => bits + width, 0);
  const inputLiteral = (row: Levels): string => literal(inputBits > 0 ? row.subarray(0, inputBits) : new Uint8Array(1));

  const steps = clockSteps(netlist).flatMap(({ levels }, step) => {
    const sitsOut = (index: number): boolean =>
      step === 0 && netlist.clocks[index].fall === MAIN_CLOCK.fall && hasRisingFlipFlops(netlist);
    const edges = clocks.map(
      ({ identifier }, index) => `${identifier} = ${levels[index] && sitsOut(index) ? started : levels[index]};`,
    );
    const targets = [...driven.map(({ identifier }) => identifier).reverse()].join(', ');
    const apply = [
      `#1 ${started} = 1;`,
      ...(reset ? [`${reset.identifier} = ${cycle} < 0;`] : []),
      ...(targets ? [`{${targets}} = ${stimulus};`] : []),
    ];
    return [edges.join(' '), ...(step === 0 ? apply : []), `#${settle};`].filter(Boolean);
  });
  let filled = 0;
  const checks = checked.map(({ identifier, width, name }) => {
    const slice = `${wanted}[${(filled += width) - 1}:${filled - width}]`;
    const message = `"cycle %0d: ${printable(name)} is %h, not %h"`;
    return `      if (${identifier} !== ${slice}) begin\n        ${errors} = ${errors} + 1;\n        $display(${message}, ${cycle}, ${identifier}, ${slice});\n      end\n`;
  });
  const stimulusPort = `input [${Math.max(1, inputBits) - 1}:0] ${stimulus}`;

  return [
    `${comment(`Written by Gatewright: a test bench for ${title}`)}\n\`timescale 1ps / 1fs\n\nmodule ${module}_tb;\n`,
    statement(`localparam ${settle} = ${settlePs};`),
    statement(`integer ${cycle} = ${reset ? -1 : 0}, ${errors} = 0;`),
    statement(`reg ${started} = 0;`),
    ...ports.map(({ direction, width, identifier }) =>
      statement(`${direction === 'input' ? 'reg' : 'wire'} ${bitRange(width)}${identifier};`),
    ),
    '\n',
    statement(`${module} ${unit} (${ports.map(({ identifier }) => `.${identifier}(${identifier})`).join(', ')});`),
    `\n  task ${run}(${stimulusPort});\n    begin\n`,
    ...steps.map((text) => statement(text, '      ')),
    `    end\n  endtask\n\n  task ${check}(${stimulusPort}, input [${filled - 1}:0] ${wanted});\n    begin\n      ${run}(${stimulus});\n`,
    ...checks,
    `      ${cycle} = ${cycle} + 1;\n    end\n  endtask\n\n  initial begin\n    #1;\n`,
    reset ? `    ${run}(0);\n    ${cycle} = 0;\n` : '',
    ...inputs.map((row, index) => `    ${check}(${inputLiteral(row)}, ${literal(expected[index])});\n`),
    `    if (${errors} != 0) $fatal(1, "FAIL: %0d mismatches in %0d cycles", ${errors}, ${cycle});\n`,
    `    $display("PASS: %0d cycles", ${cycle});\n    $finish;\n  end\nendmodule\n`,
  ].join('');
}
