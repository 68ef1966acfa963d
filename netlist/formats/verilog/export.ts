import type { Netlist } from '../../netlist.js';
import { type DelayChoice, technologyOf } from '../../technology/built-in.js';
import { type Design, describeDesign, designOf } from '../../unit.js';
import { writeBehaviouralVerilog } from './behavioural.js';
import { writeStructuralVerilog } from './structural.js';
import { moduleName } from './syntax.js';

export interface VerilogOptions {
  /** `verilog`, the default, is the gates with their hierarchy and delays; `behavioural` is word operators. */
  readonly format?: 'verilog' | 'behavioural';
  /** A technology, or its name. The default is `32nm` for a unit; for a netlist, its own delays or `unit`. */
  readonly delays?: DelayChoice;
}

/** What a format writes: a design with no behaviour circuit gives its gates to both. */
export function exported(design: Design, { format }: VerilogOptions): { module: string; netlist: Netlist } {
  const module = moduleName(design.name);
  if (format !== 'behavioural') return { module, netlist: design.gates };
  return { module: `${module}_behaviour`, netlist: design.behaviour ?? design.gates };
}

/** Self-contained Verilog-2001. */
export function toVerilog(source: Design | Netlist, options: VerilogOptions = {}): string {
  const design = designOf(source);
  const { module, netlist } = exported(design, options);
  if (options.format === 'behavioural')
    return writeBehaviouralVerilog(netlist, module, `the behaviour of ${describeDesign(design)}`);
  const technology = technologyOf(options.delays ?? design.defaultDelays);
  return writeStructuralVerilog(
    netlist,
    technology.annotate(netlist),
    `${describeDesign(design)}, with ${technology.name} delays`,
  );
}
