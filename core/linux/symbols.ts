import { printable } from '../../netlist/errors.js';

interface CodeSymbol {
  readonly start: number;
  readonly end: number;
  /** Where its name starts among the strings. */
  readonly nameAt: number;
  /** Of several names for one address, the lowest rank is shown. */
  readonly rank: number;
}

const SECTION_BYTES = 64;
const SYMBOL_BYTES = 24;
const SYMBOL_TABLE = 2;
const EXECUTABLE_SECTION = 4;
const [NO_TYPE, FUNCTION] = [0, 2];
const LONGEST_NAME = 200;

const wordAt = (bytes: Buffer, at: number): number => Number(bytes.readBigUInt64LE(at));

/** The names of an executable's functions. Linux ignores sections, so damage to them costs only the names. */
export class Symbols {
  private symbols?: CodeSymbol[];
  private strings: Buffer = Buffer.alloc(0);

  constructor(
    private readonly bytes: Buffer,
    private readonly base: number,
  ) {}

  /** "main+0x14" */
  at(address: number): string | undefined {
    const symbols = (this.symbols ??= this.read());
    let [low, high] = [0, symbols.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (symbols[middle].start <= address) low = middle + 1;
      else high = middle;
    }
    const symbol = symbols[low - 1];
    if (!symbol || address >= symbol.end) return undefined;
    const [name] = this.strings.toString('utf8', symbol.nameAt, symbol.nameAt + LONGEST_NAME).split('\0');
    const offset = address - symbol.start;
    return printable(name) + (offset > 0 ? `+0x${offset.toString(16)}` : '');
  }

  private section(index: number): Buffer | undefined {
    const at = wordAt(this.bytes, 40) + index * SECTION_BYTES;
    if (index >= this.bytes.readUInt16LE(60) || at + SECTION_BYTES > this.bytes.length) return undefined;
    return this.bytes.subarray(at, at + SECTION_BYTES);
  }

  private contents(section: Buffer | undefined): Buffer {
    const [start, size] = section ? [wordAt(section, 24), wordAt(section, 32)] : [0, 0];
    return this.bytes.subarray(start, start + size);
  }

  private read(): CodeSymbol[] {
    const sections = Array.from({ length: this.bytes.readUInt16LE(60) }, (_, index) => this.section(index));
    const header = sections.find((section) => section?.readUInt32LE(4) === SYMBOL_TABLE);
    if (!header) return [];
    const table = this.contents(header);
    const strings = (this.strings = this.contents(sections[header.readUInt32LE(40)]));
    const symbols: CodeSymbol[] = [];
    for (let at = 0; at + SYMBOL_BYTES <= table.length; at += SYMBOL_BYTES) {
      const [nameAt, type, section] = [
        table.readUInt32LE(at),
        table[at + 4] & 15,
        sections[table.readUInt16LE(at + 6)],
      ];
      if ((type !== FUNCTION && type !== NO_TYPE) || !section || !(section[8] & EXECUTABLE_SECTION)) continue;
      const opening = strings.toString('latin1', nameAt, nameAt + 4);
      // The assembler's own marks start with $ or a dot.
      if (!/^[^$.\0]/.test(opening)) continue;
      const [start, size] = [wordAt(table, at + 8), wordAt(table, at + 16)];
      const end = size > 0 ? start + size : wordAt(section, 16) + wordAt(section, 32);
      const rank = (type === FUNCTION ? 0 : 8) + opening.length - opening.replace(/^_+/, '').length;
      symbols.push({ start: start + this.base, end: end + this.base, nameAt, rank });
    }
    return symbols.sort((a, b) => a.start - b.start || b.rank - a.rank);
  }
}
