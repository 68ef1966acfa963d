import type { CoreConfig } from '../config/schema.js';
import { Depth, type Level } from './level.js';

/** A fixed latency, then one bus that carries whole lines in the order of their requests. */
export class MainMemory implements Level {
  readonly servedBy = Depth.memory;
  reads = 0;
  writes = 0;
  private readonly latency: number;
  private readonly transferCycles: number;
  private busFreeAt = 0;

  constructor({ latency, bytesPerCycle }: CoreConfig['memory'], lineBytes: number) {
    this.latency = latency;
    this.transferCycles = Math.ceil(lineBytes / bytesPerCycle);
  }

  read(_address: number, _pc: number, at: number): number {
    this.reads++;
    return this.transfer(at);
  }

  writeBack(_address: number, at: number): void {
    this.writes++;
    this.transfer(at);
  }

  settle(): void {
    this.busFreeAt = 0;
  }

  resetCounts(): void {
    this.reads = this.writes = 0;
  }

  private transfer(at: number): number {
    return (this.busFreeAt = Math.max(at + this.latency, this.busFreeAt) + this.transferCycles);
  }
}
