import { when } from '../../../sim/wasm/statements.js';
import type { Term } from '../../../sim/wasm/terms.js';
import type { FloatOperation } from '../decode.js';
import { DYNAMIC, INEXACT, MODE_SHIFT, NEAREST_EVEN } from '../registers.js';
import { bitsOfSingle, differs, floatBits, floatValue, isBelow, nearestSingle, not, singleIn } from './terms.js';
import { size, temporaries } from './terms.js';

/** The place of one instruction in translated code. Registers pass as 64-bit integers or as doubles with those bits. */
export interface FloatSite {
  readonly fcsr: Term;
  read(register: number): Term;
  /** Sets the destination. Nothing is read, and nothing gives up, after it. */
  write(value: Term): void;
  /** Leaves the instruction to `FloatOperation.run`, if the condition holds. */
  giveUp(condition: Term): void;
}

export const BOX_BITS = -1n << 32n;
const MODE_BITS = 7 << MODE_SHIFT;

/** The steps that fast paths share. A fast path gives up rather than raise a flag that is not yet set. */
export class FastPath {
  readonly keep = temporaries();
  readonly isDouble: boolean;

  constructor(
    readonly operation: FloatOperation,
    readonly site: FloatSite,
  ) {
    this.isDouble = operation.isDouble;
  }

  require(condition: Term): void {
    this.site.giveUp(not(condition));
  }

  /** A source's bits. A single must be boxed. */
  bits(register: number): Term {
    const bits = this.keep(floatBits(this.site.read(register)));
    if (!this.isDouble) this.site.giveUp(bits.lt(BOX_BITS));
    return bits;
  }

  sources(): Term[] {
    const { sourceA, sourceB, sourceC } = this.operation;
    return [sourceA, sourceB, sourceC]
      .filter((register) => register !== 0)
      .map((register) =>
        this.keep(this.isDouble ? floatValue(this.site.read(register)) : singleIn(this.bits(register))),
      );
  }

  /** For a result that was rounded in `mode`. Whether it is exact matters only until the inexact flag is set. */
  checkRounding(isInexact?: () => Term, mode = NEAREST_EVEN): void {
    const { site, operation } = this;
    const isDynamic = operation.mode === DYNAMIC;
    if (!isInexact) {
      if (isDynamic) site.giveUp(site.fcsr.and(MODE_BITS));
    } else if (!isDynamic && operation.mode !== mode) site.giveUp(isInexact());
    else {
      when(site.fcsr.and(INEXACT | (isDynamic ? MODE_BITS : 0)).ne(INEXACT), () =>
        site.giveUp(isDynamic ? isInexact().or(site.fcsr.and(MODE_BITS)) : isInexact()),
      );
    }
  }

  /** Gives up on overflow, a NaN, and anything that may have underflowed. */
  requireNormal(result: Term, isDouble: boolean, isTrulyZero: Term): void {
    const magnitude = this.keep(size(result));
    this.require(isBelow(magnitude, Infinity));
    when(not(isBelow(isDouble ? 2 ** -1022 : 2 ** -126, magnitude)), () => this.require(isTrulyZero));
  }

  /** `wide` must round to the same single as the true value, and be zero only if that is. */
  roundToSingle(wide: Term, isWideInexact?: () => Term): void {
    const rounded = this.keep(nearestSingle(wide));
    this.requireNormal(rounded, false, not(differs(wide, 0)));
    this.checkRounding(() => (isWideInexact ? differs(rounded, wide).or(isWideInexact()) : differs(rounded, wide)));
    this.writeFloat(wide, false);
  }

  writeFloat(value: Term, isDouble: boolean): void {
    this.site.write(isDouble ? value : bitsOfSingle(value).or(BOX_BITS));
  }
}
