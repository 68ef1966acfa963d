import { getOrCreate } from '../../../netlist/collections.js';
import { NetlistDraft } from '../../../netlist/draft.js';
import { type LibertyLibrary, libertyParts, parseLiberty } from '../../../netlist/formats/liberty/read.js';
import type { Part } from '../../../netlist/library.js';
import { ROOT_SCOPE, makePort } from '../../../netlist/netlist.js';

export const libraryOf = (body: string) => parseLiberty(`library(test) {\n${body}\n}`, 'test.lib');

export const inputPins = (names: string) => `pin(${names}) { direction : input; }`;
export const outputPin = (name: string, formula: string, more = '') =>
  `pin(${name}) { direction : output; function : "${formula}"; ${more} }`;

/** A cell's name, and the net on each of its pins. Instances are called u0, u1 and so on. */
export type Use = readonly [cell: string, nets: Record<string, string>];

/** Nets that nothing drives are inputs, and those that nothing reads are outputs. */
export function netlistOf(library: LibertyLibrary, uses: readonly Use[]) {
  const draft = new NetlistDraft('top');
  const nets = new Map<string, number>();
  const [read, driven] = [new Set<string>(), new Set<string>()];
  uses.forEach(([cell, pins], index) => {
    const part = libertyParts([library]).find(cell) as Part;
    const connected = Object.entries(pins).map(([pin, net]): [string, number] => {
      (part.inputs.includes(pin) ? read : driven).add(net);
      return [pin, getOrCreate(nets, net, () => draft.addNet())];
    });
    draft.addInstance(`u${index}`, part, new Map(connected));
  });
  for (const [name, net] of nets) {
    draft.signals.push({ name, scope: ROOT_SCOPE, nets: [net] });
    if (!driven.has(name)) draft.inputs.push(makePort(name, [net]));
    if (!read.has(name)) draft.outputs.push(makePort(name, [net]));
  }
  return draft.finish();
}

/** The same uses as a module `top`, for a peer. */
export function verilogOf(library: LibertyLibrary, uses: readonly Use[]) {
  const { inputs, outputs, signals } = netlistOf(library, uses);
  const ports = [...inputs, ...outputs].map(({ name }) => name);
  const connections = (pins: Use[1]) => Object.entries(pins).map(([pin, net]) => `.${pin}(${net})`);
  return [
    `module top(${ports.join(', ')});`,
    ...inputs.map(({ name }) => `input ${name};`),
    ...outputs.map(({ name }) => `output ${name};`),
    ...signals.filter(({ name }) => !ports.includes(name)).map(({ name }) => `wire ${name};`),
    ...uses.map(([cell, pins], index) => `${cell} u${index}(${connections(pins).join(', ')});`),
    'endmodule\n',
  ].join('\n');
}

/** Each pin on a net of its own name. */
export const plainUse = (cell: string, pins: string): Use => [
  cell,
  Object.fromEntries(pins.split(' ').map((pin) => [pin, pin])),
];

/** A little of everything, written in several styles. */
export const SAMPLE = `/* µ-library */
library (sample) {
  time_unit : "10ps"; capacitive_load_unit (1, ff); leakage_power_unit : "1pW"; voltage_unit : "1V";
  wire_load(w) { capacitance : 0.1; resistance : 0.2; slope : 1; fanout_length(1, 2); fanout_length(3, 5); }
  default_wire_load : w;
  lu_table_template (t) {
    variable_1 : total_output_net_capacitance; variable_2 : input_net_transition;
    index_1 ("1, 3"); index_2 ("0, 4");
  }
  power_lut_template (t) { variable_1 : input_transition_time; index_1 ("0, 4"); }
  cell (nand) {
    area : 2.5
    cell_leakage_power : 500;
    leakage_power () { when : "A B'"; value : 250; }
    pg_pin (VDD) { pg_type : primary_power; }
    pin (A, B) { direction : input; capacitance : 1; }
    pin (Y) {
      direction : output; function : "(A B)'"; // both
      timing () {
        related_pin : "A B"; timing_sense : negative_unate;
        cell_rise (t) { values ("2, 3", \\
          "6, 7"); }
        rise_transition (t) { values ("3, 4", "8, 9"); }
        cell_fall (scalar) { values ("1"); }
      }
      internal_power () { related_pin : A; rise_power (t) { values ("1, 3"); } }
    }
  }
  cell (flop) {
    ff (IQ, IQN) { clocked_on : "!CK"; next_state : "D ^ IQ"; clear : R; preset : S; clear_preset_var1 : L; }
    pin (CK, R, S) { direction : input; min_pulse_width_high : 3; }
    pin (D) {
      direction : input;
      timing () { related_pin : CK; timing_type : setup_falling; rise_constraint (scalar) { values ("2"); } }
    }
    pin (Q) {
      direction : output; function : IQ; three_state : "R S";
      timing () { related_pin : CK; timing_type : falling_edge; cell_rise (t) { values ("2, 3", "6, 7"); } }
    }
  }
  cell (gate) {
    statetable ("CK E", "M") { table : "L L/H : - : L/H, \\
      H - : - : N"; }
    pin (CK, E) { direction : input; }
    pin (M) { direction : internal; internal_node : M; }
    pin (G) { direction : output; state_function : "CK * M"; }
  }
}
`;
