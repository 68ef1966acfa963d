import { cachedPer } from '../netlist/collections.js';
import { readBytes, readText, streamText } from '../netlist/files.js';
import { parseAiger } from '../netlist/formats/aiger.js';
import { readBench } from '../netlist/formats/bench.js';
import { parseBlif } from '../netlist/formats/blif.js';
import { libertyParts, parseLiberty } from '../netlist/formats/liberty/read.js';
import { parseVerilog } from '../netlist/formats/verilog-reader/read.js';
import { YOSYS_CELLS } from '../netlist/formats/yosys-cells.js';
import { parseYosysJson } from '../netlist/formats/yosys-json.js';
import type { PartLibrary } from '../netlist/library.js';
import type { Netlist } from '../netlist/netlist.js';
import { libertyTechnology } from '../netlist/technology/liberty.js';
import { type Design, designOf } from '../netlist/unit.js';

export interface NetlistOptions {
  /** The module or model to read, where a file has several. */
  readonly top?: string;
  /** More Verilog files, which define modules that the design uses. */
  readonly include?: readonly string[];
  /** Verilog macros that are defined from the start. */
  readonly defines?: Readonly<Record<string, string>>;
  /** Liberty files, which give the functions of library cells and their delays. */
  readonly liberty?: readonly string[];
}

type Reader = (
  file: string,
  options: NetlistOptions & { library?: PartLibrary },
) => { netlist: Netlist; warnings?: string[] };

const readAiger: Reader = (file) => ({ netlist: parseAiger(readBytes(file), file) });

const readVerilog: Reader = (file, { include = [], library, ...options }) => {
  const names = [...(library?.names ?? []), ...YOSYS_CELLS.names];
  const parts: PartLibrary = { names, find: (name) => library?.find(name) ?? YOSYS_CELLS.find(name) };
  return parseVerilog(
    [file, ...include].map((each) => ({ file: each, text: streamText(each) })),
    { ...options, library: parts },
  );
};

export const NETLIST_READERS = new Map<string, Reader>([
  ...['.v', '.sv', '.vg', '.gv'].map((extension) => [extension, readVerilog] as const),
  ['.bench', (file) => ({ netlist: readBench(streamText(file), file) })],
  ['.blif', (file, options) => ({ netlist: parseBlif(streamText(file), file, options) })],
  ['.aig', readAiger],
  ['.aag', readAiger],
  ['.json', (file, options) => ({ netlist: parseYosysJson(readText(file), file, options) })],
]);

/** Two designs that are loaded with one list of libraries read them once. */
const librariesIn = cachedPer((files: readonly string[]) => files.map((file) => parseLiberty(streamText(file), file)));

/** A netlist that uses Liberty cells takes its delays from them. */
export function readNetlist(file: string, read: Reader, options: NetlistOptions): Design {
  const libraries = librariesIn(options.liberty ?? []);
  const parts = libertyParts(libraries);
  let usesLiberty = false;
  const find: PartLibrary['find'] = (name) => {
    const part = parts.find(name);
    usesLiberty ||= part !== undefined;
    return part;
  };
  const library = libraries.length > 0 ? { names: parts.names, find } : undefined;
  const { netlist, warnings = [] } = read(file, { ...options, library });
  const design = { ...designOf(netlist), warnings };
  return usesLiberty ? { ...design, defaultDelays: libertyTechnology(libraries) } : design;
}
