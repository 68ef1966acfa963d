/** Yosys puts a backslash before a name that opens with a digit, in BLIF and JSON alike. It is no part of the name. */
export function withoutYosysEscape(name: string): string {
  return name[0] === '\\' && /^\\\d/.test(name) ? name.slice(1) : name;
}
