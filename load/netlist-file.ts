import { cachedPer } from '../netlist/collections.js';
import { readBytes, streamText } from '../netlist/files.js';
import type { PartLibrary } from '../netlist/library.js';
import type { Netlist } from '../netlist/netlist.js';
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

/** Each imports its own code, which for a small file takes longer than reading it. */
type Reader = (
  file: string,
  options: NetlistOptions & { library?: PartLibrary },
) => Promise<{ netlist: Netlist; warnings?: string[] }>;

const readAiger: Reader = async (file) => {
  const { parseAiger } = await import('../netlist/formats/aiger.js');
  return { netlist: parseAiger(readBytes(file), file) };
};

const readBench: Reader = async (file) => {
  const bench = await import('../netlist/formats/bench.js');
  return { netlist: bench.readBench(streamText(file), file) };
};

const readBlif: Reader = async (file, options) => {
  const { parseBlif } = await import('../netlist/formats/blif.js');
  return { netlist: parseBlif(streamText(file), file, options) };
};

const readJson: Reader = async (file, options) => {
  const { parseYosysJson } = await import('../netlist/formats/yosys-json.js');
  return { netlist: parseYosysJson(streamText(file), file, options) };
};

const readVerilog: Reader = async (file, { include = [], library, ...options }) => {
  const { parseVerilog } = await import('../netlist/formats/verilog-reader/read.js');
  const { YOSYS_CELLS } = await import('../netlist/formats/yosys-cells.js');
  const names = [...(library?.names ?? []), ...YOSYS_CELLS.names];
  const parts: PartLibrary = { names, find: (name) => library?.find(name) ?? YOSYS_CELLS.find(name) };
  return parseVerilog(
    [file, ...include].map((each) => ({ file: each, text: streamText(each) })),
    { ...options, library: parts },
  );
};

export const NETLIST_READERS = new Map<string, Reader>([
  ...['.v', '.sv', '.vg', '.gv'].map((extension) => [extension, readVerilog] as const),
  ['.bench', readBench],
  ['.blif', readBlif],
  ['.aig', readAiger],
  ['.aag', readAiger],
  ['.json', readJson],
]);

/** Two designs that are loaded with one list of libraries read them once. */
const librariesIn = cachedPer(async (files: readonly string[]) => {
  const { libertyParts, parseLiberty } = await import('../netlist/formats/liberty/read.js');
  const libraries = files.map((file) => parseLiberty(streamText(file), file));
  return { libraries, parts: libertyParts(libraries) };
});

/** A netlist that uses Liberty cells takes its delays from them. */
export async function readNetlist(file: string, read: Reader, options: NetlistOptions): Promise<Design> {
  const { libraries = [], parts } = options.liberty?.length ? await librariesIn(options.liberty) : {};
  let usesLiberty = false;
  const find: PartLibrary['find'] = (name) => {
    const part = parts?.find(name);
    usesLiberty ||= part !== undefined;
    return part;
  };
  const { netlist, warnings = [] } = await read(file, { ...options, library: parts && { names: parts.names, find } });
  const design = { ...designOf(netlist), warnings };
  if (!usesLiberty) return design;
  const { libertyArea, libertyTechnology } = await import('../netlist/technology/liberty.js');
  const estimates = {
    // Worked out only when read, since it makes an object of every instance.
    get 'Liberty cell area'(): number {
      return libertyArea(netlist, libraries);
    },
  };
  return { ...design, defaultDelays: libertyTechnology(libraries), estimates };
}
