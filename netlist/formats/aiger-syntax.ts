import { InputError, quote } from '../errors.js';
import { LIMITS } from '../limits.js';
import { decodedPieces } from '../text.js';
import { IntList } from '../typed-arrays.js';

/** A line of numbers. In the binary part of a file, `line` is 0. */
export interface AigerRow {
  readonly literals: readonly number[];
  readonly line: number;
}

/** An AIGER file in the ASCII form's terms, with every literal within range. */
export interface AigerFile {
  readonly variables: number;
  readonly inputs: readonly AigerRow[];
  /** The latch, its next state and perhaps its reset value. */
  readonly latches: readonly AigerRow[];
  readonly outputs: readonly AigerRow[];
  readonly badStates: readonly AigerRow[];
  /** Four numbers for each: the gate, its two inputs and its line. */
  readonly ands: Int32Array;
  /** By position, such as `i0` or `l12`. */
  readonly symbols: ReadonlyMap<string, { readonly name: string; readonly line: number }>;
}

/** A binary file spends no bytes on its inputs, so its size does not bound them. */
const MOST_INPUTS = 1_000_000;
const MOST_VARIABLES = 2 * LIMITS.cells;
const [LINE_FEED, SPACE, ZERO_DIGIT] = [10, 32, 48];

class AigerScanner {
  private readonly bytes: Buffer;
  private readonly isBinary: boolean;
  private at = 0;
  private line = 0;
  private countsLines = true;
  private variables = 0;

  constructor(
    bytes: Uint8Array,
    private readonly file: string,
  ) {
    const raw = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.isBinary = raw.toString('latin1', 0, 4) === 'aig ';
    this.bytes = this.isBinary ? raw : Buffer.from([...decodedPieces([raw], file)].join(''));
  }

  read(): AigerFile {
    const [inputCount, latchCount, outputCount, andCount, badCount] = this.readHeader();
    const { isBinary } = this;
    const listedInputs = this.rows(isBinary ? 0 : inputCount, () => this.row('an input', 1));
    const latches = this.rows(latchCount, (index) => {
      if (!isBinary) return this.row('a latch', 2, 3);
      const { literals, line } = this.row('a latch', 1, 2);
      return { literals: [2 * (inputCount + index + 1), ...literals], line };
    });
    const outputs = this.rows(outputCount, () => this.row('an output', 1));
    const badStates = this.rows(badCount, () => this.row('a bad state', 1));
    if (isBinary) [this.countsLines, this.line] = [false, 0];
    const ands = new IntList();
    for (let index = 0; index < andCount; index++) {
      if (isBinary) this.addPackedAnd(ands, 2 * (inputCount + latchCount + index + 1));
      else for (const literal of this.plainAnd() ?? this.row('an AND gate', 3).literals) ands.push(literal);
      ands.push(this.line);
    }
    const symbols = this.readSymbols({ i: inputCount, l: latchCount, o: outputCount, b: badCount });
    const inputs = isBinary ? this.rows(inputCount, (index) => ({ literals: [2 * index + 2], line: 1 })) : listedInputs;
    return { variables: this.variables, inputs, latches, outputs, badStates, ands: ands.view(), symbols };
  }

  private fail(cause: string): never {
    throw new InputError(cause, { file: this.file, line: this.line });
  }

  /** The next line that is not blank. */
  private nextLine(): string | undefined {
    const { bytes } = this;
    while (this.at < bytes.length) {
      const found = bytes.indexOf(LINE_FEED, this.at);
      const end = found < 0 ? bytes.length : found;
      const text = bytes.toString('utf8', this.at, end).trim();
      this.at = end + 1;
      if (this.countsLines) this.line++;
      if (text) return text;
    }
    return undefined;
  }

  private readHeader(): number[] {
    const header = this.nextLine() ?? '';
    const [magic, ...words] = header.split(/\s+/, 11);
    const isWellFormed = words.length >= 5 && words.length <= 9 && words.every((word) => /^\d+$/.test(word));
    if (magic === 'aig' && !this.isBinary) this.fail('this binary AIGER file was saved as text, which damages it');
    if (!isWellFormed || !(this.isBinary || magic === 'aag'))
      this.fail(`expected 'aig M I L O A' or 'aag M I L O A', not ${quote(header)}`);
    const [variables, inputs, latches, outputs, ands, badStates = 0, ...properties] = words.map(Number);
    if (properties.some((count) => count > 0))
      this.fail('it has constraints, justice or fairness properties, which a netlist cannot hold');
    if (inputs > MOST_INPUTS) this.fail(`an AIGER file may have at most ${MOST_INPUTS} inputs`);
    if (latches + ands + outputs + badStates > LIMITS.cells)
      this.fail(`a design may have at most ${LIMITS.cells} cells`);
    if (variables > MOST_VARIABLES) this.fail(`an AIGER file may have at most ${MOST_VARIABLES} variables`);
    const defined = inputs + latches + ands;
    if (this.isBinary ? variables !== defined : variables < defined)
      this.fail(`the header has ${variables} variables, but ${defined} inputs, latches and gates`);
    if (outputs + badStates === 0) this.fail('it has no output, so there is no circuit to work on');
    this.variables = variables;
    return [inputs, latches, outputs, ands, badStates];
  }

  /** Grows as rows are found, so that a count in the header allocates nothing. */
  private rows(count: number, read: (index: number) => AigerRow): AigerRow[] {
    const rows: AigerRow[] = [];
    while (rows.length < count) rows.push(read(rows.length));
    return rows;
  }

  private row(what: string, least: number, most = least): AigerRow {
    const text = this.nextLine() ?? this.fail(`the file ends where its header promises ${what}`);
    const words = text.split(/\s+/, most + 1);
    if (words.length < least || words.length > most || !words.every((word) => /^\d+$/.test(word))) {
      const size = most === 1 ? 'a number' : `${least === most ? '' : `${least} or `}${most} numbers`;
      this.fail(`expected ${size} for ${what}, not ${quote(text)}`);
    }
    const literals = words.map(Number);
    const stray = literals.find((literal) => literal > 2 * this.variables + 1);
    if (stray !== undefined) this.fail(`literal ${stray} is past the header's ${this.variables} variables`);
    return { literals, line: this.line };
  }

  /** The next line, if it is three literals as tools write them. `row` takes any other, and says what is wrong. */
  private plainAnd(): number[] | undefined {
    const { bytes } = this;
    const literals = [0, 0, 0];
    let { at } = this;
    for (let index = 0; index < 3; index++) {
      const start = at;
      for (; bytes[at] >= ZERO_DIGIT && bytes[at] <= ZERO_DIGIT + 9; at++)
        literals[index] = 10 * literals[index] + bytes[at] - ZERO_DIGIT;
      const isSound = at > start && literals[index] <= 2 * this.variables + 1;
      if (!isSound || bytes[at++] !== (index < 2 ? SPACE : LINE_FEED)) return undefined;
    }
    this.at = at;
    this.line++;
    return literals;
  }

  private addPackedAnd(ands: IntList, gate: number): void {
    const start = this.at;
    const first = gate - this.packedNumber();
    const second = first - this.packedNumber();
    if (!(second >= 0 && first < gate)) this.fail(`the AND gate at byte ${start} has an input out of range`);
    ands.push(gate);
    ands.push(first);
    ands.push(second);
  }

  /** Seven bits to a byte, lowest first; the top bit says that more follow. */
  private packedNumber(): number {
    let value = 0;
    for (let weight = 1; weight < 2 ** 32; weight *= 128) {
      if (this.at >= this.bytes.length) this.fail(`the file ends at byte ${this.bytes.length}, among its AND gates`);
      const byte = this.bytes[this.at++];
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
    return Infinity;
  }

  private readSymbols(counts: Record<string, number>): AigerFile['symbols'] {
    const symbols = new Map<string, { name: string; line: number }>();
    // ABC puts binary data straight after the `c` that opens the comments.
    for (let text = this.nextLine(); text !== undefined && text[0] !== 'c'; text = this.nextLine()) {
      const [start, kind, digits] =
        /^([ilob])(\d+)\s/.exec(text) ?? this.fail(`expected a symbol such as 'i0 name', or 'c', not ${quote(text)}`);
      const [position, name] = [`${kind}${Number(digits)}`, text.slice(start.length).trim()];
      if (Number(digits) >= counts[kind]) this.fail(`there is no ${quote(position)} to name`);
      if (symbols.has(position)) this.fail(`${position} is named twice`);
      if (name.length > LIMITS.nameLength) this.fail(`a name may have at most ${LIMITS.nameLength} characters`);
      if (name.includes('\uFFFD')) this.fail(`the name of ${position} is not valid UTF-8`);
      symbols.set(position, { name, line: this.line });
    }
    return symbols;
  }
}

export function scanAiger(bytes: Uint8Array, file: string): AigerFile {
  return new AigerScanner(bytes, file).read();
}
