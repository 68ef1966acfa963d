import { BUFFER, freeType } from '../../cells.js';
import { quote } from '../../errors.js';
import { type Netlist, driversOf, inputsOf, netsOfPorts } from '../../netlist.js';
import type { Bit, BitLogic } from './bit-logic.js';
import type { Sources } from './sources.js';
import type { Wiring } from './wiring.js';

/**
 * Records that `===` and `!==` were read as if nets had two values. Most in a cell's model serve only its timing
 * checks, so there each is marked by a buffer, and counts only if that reaches an output.
 */
export class CaseEqualities {
  private readonly marks = new Map<number, string>();

  constructor(
    private readonly wiring: Wiring,
    private readonly sources: Sources,
    private readonly isInCell: boolean,
  ) {}

  note(symbol: string, result: Bit, logic: BitLogic): Bit {
    const { wiring } = this;
    if (!this.isInCell) {
      this.assume(symbol, wiring.position);
      return result;
    }
    const marked = wiring.add(freeType(BUFFER), [logic.net(result)]);
    this.marks.set(wiring.draft.cellCount - 1, symbol);
    return marked;
  }

  finish(netlist: Netlist): void {
    if (this.marks.size === 0) return;
    const reached = new Set(netsOfPorts(netlist.outputs));
    // The set grows while it is walked.
    for (const net of reached) {
      for (const cell of driversOf(netlist, net)) {
        const symbol = this.marks.get(cell);
        if (symbol) this.assume(symbol, netlist.cellLine[cell]);
        for (const input of inputsOf(netlist, cell)) reached.add(input);
      }
    }
  }

  private assume(symbol: string, position: number): void {
    this.sources.assume(position, `no gate can test for x or z, so ${quote(symbol)} takes every net to be 0 or 1`);
  }
}
