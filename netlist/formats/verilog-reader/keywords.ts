const words = (text: string): Set<string> => new Set(text.split(' '));

export const DIRECTIONS = words('input output inout');
export const NET_TYPES = words('wire tri tri0 tri1 uwire reg logic var supply0 supply1');
export const PRIMITIVES = words('and nand or nor xor xnor buf not bufif0 bufif1 notif0 notif1 pullup pulldown');
export const PROCESSES = words('always always_ff always_comb always_latch initial');
export const PARAMETERS = words('parameter localparam specparam');
export const BEYOND = words(
  'generate genvar for if case function task integer real time event typedef enum struct assert wand wor timeunit timeprecision import',
);
export const SWITCH_LEVEL = words('triand trior trireg nmos pmos cmos rnmos rpmos rcmos tran tranif0 tranif1 rtran');
const OTHERS = words('assign defparam specify table module endmodule endprimitive');

/** Whether a statement that starts with this word is anything but an instance. */
export function opensStatement(word: string): boolean {
  return [DIRECTIONS, NET_TYPES, PROCESSES, PARAMETERS, BEYOND, SWITCH_LEVEL, OTHERS].some((set) => set.has(word));
}
