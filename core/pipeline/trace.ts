import { disassemble } from '../isa/disassemble.js';
import { NO_TAG } from '../queues/queue.js';
import { type Op, Stage } from './op.js';
import type { Renamer } from './rename.js';

const CHUNK_CHARACTERS = 1 << 16;
const NOBODY = -1;
const Ending = { retired: 0, flushed: 1 } as const;

const hex = (address: number): string => (address >>> 0).toString(16);

/**
 * The pipeline's events in the Kanata format, version 4, which the Konata viewer reads. The stages are F (front end),
 * Iq (issue queue), X (executing) and Cm (waiting to commit).
 */
export class Trace {
  private text = 'Kanata\t0004\nC=\t0\n';
  private cycle = 0;
  private fetches = 0;
  private commits = 0;
  private readonly idOfSlot: Float64Array;
  /** The instruction in flight that produces each tag. */
  private readonly idOfTag: Float64Array;
  /** The tags that each slot's instruction reads, to draw its arrows from when it issues. */
  private readonly sourcesOfSlot: number[][] = [];
  /** Instructions without a result, whose end is no event of the pipeline's. In order of time. */
  private endings: { id: number; cycle: number }[] = [];

  constructor(
    private readonly write: (text: string) => void,
    slots: number,
    private readonly renamer: Renamer,
  ) {
    this.idOfSlot = new Float64Array(slots);
    this.idOfTag = new Float64Array(renamer.isPending.length).fill(NOBODY);
  }

  fetched(op: Op, now: number): void {
    const id = (this.idOfSlot[op.slot] = this.fetches++);
    const label = `${hex(op.instruction.pc)}: ${disassemble(op.instruction).replace(/\s+/g, ' ')}`;
    this.add(now, `I\t${id}\t${id}\t0\nL\t${id}\t0\t${label}\nS\t${id}\t0\tF\n`);
  }

  dispatched(op: Op, now: number): void {
    const { sourceA, sourceB, sourceC, destination } = op.instruction;
    const id = this.idOfSlot[op.slot];
    const tagRead = (register: number): number =>
      register === destination && op.tag !== NO_TAG ? op.oldTag : this.renamer.tagOf[register];
    this.sourcesOfSlot[op.slot] = [...new Set([sourceA, sourceB, sourceC])].map(tagRead);
    if (op.tag !== NO_TAG) this.idOfTag[op.tag] = id;
    this.add(now, `S\t${id}\t0\t${op.stage === Stage.queued ? 'Iq' : 'Cm'}\n`);
  }

  issued(op: Op, now: number): void {
    const id = this.idOfSlot[op.slot];
    let lines = `S\t${id}\t0\tX\n`;
    for (const tag of this.sourcesOfSlot[op.slot])
      if (this.idOfTag[tag] !== NOBODY) lines += `W\t${id}\t${this.idOfTag[tag]}\t0\n`;
    if (op.bytes !== 0) lines += `L\t${id}\t1\taddress 0x${hex(op.address)}\n`;
    if (op.isMispredicted) lines += `L\t${id}\t1\tmispredicted: goes to 0x${hex(op.nextPc)}\n`;
    this.add(now, lines);
  }

  broadcast(op: Op, now: number): void {
    this.add(now, `S\t${this.idOfSlot[op.slot]}\t0\tCm\n`);
  }

  endsAt(op: Op, cycle: number): void {
    const place = this.endings.findLastIndex((ending) => ending.cycle <= cycle) + 1;
    this.endings.splice(place, 0, { id: this.idOfSlot[op.slot], cycle });
  }

  committed(op: Op, now: number): void {
    if (op.tag !== NO_TAG) this.idOfTag[op.tag] = NOBODY;
    this.add(now, `R\t${this.idOfSlot[op.slot]}\t${this.commits++}\t${Ending.retired}\n`);
  }

  flushed(op: Op, now: number): void {
    const id = this.idOfSlot[op.slot];
    this.add(now, `R\t${id}\t${this.commits}\t${Ending.flushed}\n`);
    if (op.stage === Stage.done) this.endings = this.endings.filter((ending) => ending.id !== id);
  }

  /** Hands over the text that has gathered. */
  drain(): void {
    const { text } = this;
    this.text = '';
    if (text !== '') this.write(text);
  }

  private add(now: number, lines: string): void {
    while (this.endings.length > 0 && this.endings[0].cycle <= now) {
      const [{ id, cycle }] = this.endings.splice(0, 1);
      this.addAt(cycle, `S\t${id}\t0\tCm\n`);
    }
    this.addAt(now, lines);
    if (this.text.length >= CHUNK_CHARACTERS) this.drain();
  }

  private addAt(cycle: number, lines: string): void {
    if (cycle > this.cycle) this.text += `C\t${cycle - this.cycle}\n`;
    this.cycle = cycle;
    this.text += lines;
  }
}
