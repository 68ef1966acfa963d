import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { clockSteps } from '../netlist/clocking.js';
import { topPorts } from '../netlist/formats/verilog/ports.js';
import { Identifiers, moduleName } from '../netlist/formats/verilog/syntax.js';
import { type Levels, levelsToLetters } from '../netlist/logic.js';
import type { Netlist, Port } from '../netlist/netlist.js';
import { run } from './harness.js';

export interface IcarusJob {
  readonly netlist: Netlist;
  /** The Verilog of the netlist and of its cells, and options for the compiler. */
  readonly sources: readonly string[];
  readonly sdf?: string;
  /** In ps. */
  readonly period: number;
  /** A level for each input bit and each output bit, a row a cycle. */
  readonly inputs: readonly Levels[];
  readonly expected: readonly Levels[];
}

/** A bench that costs Icarus as little as it can: one assignment and one comparison a cycle, from tables. */
function testBench({ netlist, sdf, period, inputs, expected }: IcarusJob): string {
  const ports = topPorts(netlist, new Identifiers());
  const slices = (direction: string, wanted: readonly Pick<Port, 'name' | 'width'>[], bus: string): string[] => {
    let bits = 0;
    return wanted.map(({ name, width }) => {
      const port = ports.find((each) => each.name === name && each.direction === direction);
      return `.${port?.identifier}(${bus}[${(bits += width) - 1}:${bits - width}])`;
    });
  };
  const clocks = netlist.clocks.map(({ name }) => ({ name, width: 1 }));
  const connections = [
    ...slices('input', clocks, 'clocks'),
    ...slices('input', netlist.reset ? [netlist.reset] : [], 'reset'),
    ...slices('input', netlist.inputs, 'inputs'),
    ...slices('output', netlist.outputs, 'outputs'),
  ];
  const steps = clockSteps(netlist);
  const cycle = steps.map(({ start, levels }, step) => {
    // Leaving x is an edge to Verilog, so a flip-flop's clock sits out the very first step.
    const first = levels.map((level, clock) => (netlist.clocks[clock].name === 'clk' ? 0 : level));
    const literal = (some: readonly number[]): string => `'b0${some.toReversed().join('')}`;
    const apply = `clocks = started ? ${literal(levels)} : ${literal(first)}; started = 1; reset <= cycle < 0;
      inputs <= cycle < 0 ? 0 : stimulus[cycle];`;
    return `${step === 0 ? apply : `clocks = ${literal(levels)};`} #${period * ((steps[step + 1]?.start ?? 1) - start)};`;
  });
  const [inputBits, outputBits] = [inputs[0].length, expected[0].length];
  return `\`timescale 1ps / 1fs
module bench;
  reg [${clocks.length}:0] clocks;
  reg [0:0] reset;
  reg [${inputBits - 1}:0] inputs, stimulus[0:${inputs.length - 1}];
  reg [${outputBits - 1}:0] expected[0:${inputs.length - 1}];
  wire [${outputBits - 1}:0] outputs;
  reg started = 0;
  integer cycle, cycles;
  ${moduleName(netlist.name)} unit (${connections.join(', ')});
  initial begin
    ${sdf ? `$sdf_annotate("${sdf}", unit);` : ''}
    $readmemb("stimulus.txt", stimulus);
    $readmemb("expected.txt", expected);
    if (!$value$plusargs("cycles=%d", cycles)) $fatal;
    #1 for (cycle = ${netlist.reset ? -1 : 0}; cycle < cycles; cycle = cycle + 1) begin
      ${cycle.join('\n      ')}
      if (cycle >= 0 && outputs !== expected[cycle]) $fatal(1, "the outputs differ in cycle %0d", cycle);
    end
    $finish;
  end
endmodule
`;
}

/** Compiles the job. What it gives runs so many cycles, fails if an output differs, and takes the time. */
export function compileForIcarus(job: IcarusJob, cwd: string): (cycles: number) => number {
  const table = (rows: readonly Levels[]): string => rows.map((row) => `${levelsToLetters(row)}\n`).join('');
  writeFileSync(join(cwd, 'stimulus.txt'), table(job.inputs));
  writeFileSync(join(cwd, 'expected.txt'), table(job.expected));
  writeFileSync(join(cwd, 'bench.v'), testBench(job));
  run('iverilog', ['-o', 'bench.vvp', '-s', 'bench', ...job.sources, 'bench.v'], { cwd });
  return (cycles) => run('vvp', ['-n', 'bench.vvp', `+cycles=${cycles}`], { cwd }).seconds;
}
