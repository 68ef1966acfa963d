// Running at full speed: the interpreter counts visits to blocks, and the hot ones become regions of WebAssembly.
import { instantiate } from '../../sim/wasm/encoder.js';
import { CodeCache } from './code-cache.js';
import { endsBlock } from './instruction.js';
import { type Interpreter, interpreterFor } from './interpreter.js';
import { HOT_BLOCKS, SLICE, SLICE_END } from './layout.js';
import type { GuestMemory } from './memory.js';
import { UNFETCHABLE } from './operations/table.js';
import { Records } from './records.js';
import { type Region, findRegion } from './translator/region.js';
import { translate } from './translator/translate.js';

export interface EngineOptions {
  /** How many visits make a block worth translating. */
  readonly hot?: number;
  /** Past this many regions, or 32 times as many instructions in them, all are dropped. */
  readonly mostRegions?: number;
}

/** The share of `hot` that lets a block join the region of another. */
const WARM_SHARE = 1 / 1000;
const MOST_DECODED_AHEAD = 64;

export class Engine {
  readonly code: CodeCache;
  readonly interpreter: Interpreter;
  /** Of the instructions in all regions, some of which are in several. */
  translatedCount = 0;

  private readonly hot: number;
  private readonly warm: number;
  private readonly records: Records;
  private readonly sliceEnd: Int32Array;
  private readonly hotBlocks: Int32Array;
  private readonly table: WebAssembly.Table;
  /** Each region's number, by its first pc. */
  private readonly regions = new Map<number, number>();
  private readonly translatedPcs = new Set<number>();

  constructor(
    private readonly memory: GuestMemory,
    { hot = 2000, mostRegions = 4096 }: EngineOptions,
  ) {
    const { buffer } = memory.wasm;
    this.hot = Math.min(hot, 2 ** 30);
    this.warm = Math.floor(this.hot * WARM_SHARE);
    this.code = new CodeCache(memory, (pc) => this.forget(pc));
    this.records = new Records(buffer);
    this.sliceEnd = new Int32Array(buffer, SLICE_END.left.base, 2);
    this.hotBlocks = new Int32Array(buffer, HOT_BLOCKS.base, SLICE + 1);
    this.table = new WebAssembly.Table({ element: 'anyfunc', initial: mostRegions });
    this.interpreter = interpreterFor(memory, this.table);
  }

  /** Runs some of the next `most` instructions. Gives false if it stopped before one that needs `Hart.execute`. */
  runSlice(hart: { pc: number; retired: number }, most: number): boolean {
    if (!this.records.has(hart.pc) && !this.decodeBlock(hart.pc)) return false;
    const allowed = Math.min(Math.ceil(most), SLICE);
    const end = this.interpreter.run(hart.pc, allowed, most <= SLICE ? 1 : 0, this.hot);
    hart.pc = end & ~1;
    hart.retired += allowed - this.sliceEnd[0];
    if (this.sliceEnd[1] > 0) this.translateHotBlocks();
    return (end & 1) === 0 || !this.records.has(hart.pc);
  }

  private decodeBlock(start: number): boolean {
    for (let pc = start, count = 0; count < MOST_DECODED_AHEAD && !this.records.has(pc); count++) {
      const instruction = this.code.fetch(pc);
      if (instruction.operation === UNFETCHABLE) break;
      this.records.add(instruction, ~(this.regions.get(pc) ?? -1));
      if (endsBlock(instruction)) break;
      pc += instruction.length;
    }
    return this.records.has(start);
  }

  private translateHotBlocks(): void {
    const { records, regions, table } = this;
    const starts = this.hotBlocks.slice(0, this.sliceEnd[1]);
    this.sliceEnd[1] = 0;
    if (regions.size === table.length || this.translatedCount > 32 * table.length) this.dropRegions();
    const guide = {
      fetch: (pc: number) => this.code.find(pc),
      isWarm: (pc: number) => records.heat(pc) >= this.warm,
      startsRegion: (pc: number) => regions.has(pc),
    };
    const found: Region[] = [];
    for (const start of starts) {
      // A region found just now may have taken this block in.
      if (records.heat(start) <= this.hot) continue;
      if (regions.size < table.length) found.push(this.register(findRegion(start, guide)));
      else records.setHeat(start, this.warm);
    }
    if (found.length === 0) return;
    const exports = instantiate<Record<number, () => void>>(translate(found), this.memory.wasm);
    for (const { start } of found) table.set(regions.get(start) as number, exports[start]);
  }

  private register(region: Region): Region {
    for (const { start, instructions } of region.blocks) {
      // It starts a region of its own only if it grows hot again, by a way in that this one does not cover.
      if (this.records.heat(start) > this.warm) this.records.setHeat(start, this.warm);
      for (const { pc } of instructions) this.translatedPcs.add(pc);
      this.translatedCount += instructions.length;
    }
    this.records.setHeat(region.start, ~this.regions.size);
    this.regions.set(region.start, this.regions.size);
    return region;
  }

  private forget(pc: number): void {
    this.records.delete(pc);
    if (this.translatedPcs.has(pc)) this.dropRegions();
  }

  private dropRegions(): void {
    for (const [pc, index] of this.regions) {
      this.records.setHeat(pc, 0);
      this.table.set(index, null);
    }
    this.regions.clear();
    this.translatedPcs.clear();
    this.translatedCount = 0;
  }
}
