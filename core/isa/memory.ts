import { memoryOf } from '../../sim/wasm/encoder.js';
import { EXECUTE, LIMIT, MAPPED, MEMORY_BYTES, PAGE, PAGES, PAGE_BITS, PLAIN_WRITE } from './layout.js';
import { READ, USED, WRITE } from './layout.js';

export { EXECUTE, PAGE, READ, WRITE };

const ZERO_PAGE = new Uint8Array(PAGE);

/** The guest's flat address space. The host commits a page only when it is first touched. */
export class GuestMemory {
  readonly wasm: WebAssembly.Memory = memoryOf(MEMORY_BYTES, "a program's address space");
  /** The end of the address space. */
  readonly limit: number = LIMIT;
  readonly bytes: Uint8Array = new Uint8Array(this.wasm.buffer, 0, LIMIT);
  readonly view: DataView = new DataView(this.wasm.buffer, 0, LIMIT);
  mappedBytes = 0;
  /** Told of bytes, within one page, whose decoded instructions may no longer hold. */
  onCodeChange: (start: number, end: number) => void = () => undefined;

  private readonly pages = new Uint8Array(this.wasm.buffer, PAGES.base, LIMIT / PAGE);
  private readonly codePages = new Set<number>();

  /** Maps every page that the range touches, as zeros, in place of whatever was there. */
  map(start: number, length: number, access: number): void {
    const [first, end] = this.pagesOf(start, length);
    for (let page = first; page < end; page++) {
      if (this.pages[page] & USED) this.clear(page);
      if (!(this.pages[page] & MAPPED)) this.mappedBytes += PAGE;
      this.setEntry(page, MAPPED | USED, access);
    }
  }

  unmap(start: number, length: number): void {
    const [first, end] = this.pagesOf(start, length);
    for (let page = first; page < end; page++) {
      if (!(this.pages[page] & MAPPED)) continue;
      this.mappedBytes -= PAGE;
      this.setEntry(page, USED, 0);
    }
  }

  /** Pages that are not mapped stay so. */
  protect(start: number, length: number, access: number): void {
    const [first, end] = this.pagesOf(start, length);
    for (let page = first; page < end; page++) {
      if (this.pages[page] & MAPPED) this.setEntry(page, MAPPED | USED, access);
    }
  }

  isMapped(address: number): boolean {
    return this.allows(address, 1, MAPPED);
  }

  /** The `READ`, `WRITE` and `EXECUTE` bits of the page that holds an address. */
  accessAt(address: number): number {
    return this.isMapped(address) ? this.pages[address >> PAGE_BITS] & (READ | WRITE | EXECUTE) : 0;
  }

  /** Whether every byte of the range allows every kind of access in `access`. */
  allows(address: number, length: number, access: number): boolean {
    if (length === 0) return true;
    if (!(address >= 0 && length > 0 && address + length <= LIMIT)) return false;
    const last = (address + length - 1) >> PAGE_BITS;
    for (let page = address >> PAGE_BITS; page <= last; page++) {
      if ((this.pages[page] & access) !== access) return false;
    }
    return true;
  }

  /** To be called for whatever is written through `bytes` or `view` once the program has started. */
  noteWrite(start: number, length: number): void {
    const end = Math.min(start + length, LIMIT);
    for (let page = start >> PAGE_BITS; page * PAGE < end; page++) {
      if (this.pages[page] & PLAIN_WRITE || !this.codePages.has(page)) continue;
      this.onCodeChange(Math.max(start, page * PAGE), Math.min(end, (page + 1) * PAGE));
    }
  }

  /** From now on, changes to the page that holds this address are reported to `onCodeChange`. */
  watchCode(address: number): void {
    const page = address >> PAGE_BITS;
    this.codePages.add(page);
    this.pages[page] &= ~PLAIN_WRITE;
  }

  private pagesOf(start: number, length: number): [first: number, end: number] {
    if (!(start >= 0 && length >= 0 && start + length <= LIMIT)) {
      throw new RangeError(`${length} bytes at ${start} are outside the guest's address space`);
    }
    return length === 0 ? [0, 0] : [start >> PAGE_BITS, Math.ceil((start + length) / PAGE)];
  }

  private setEntry(page: number, state: number, access: number): void {
    if (this.codePages.delete(page)) this.onCodeChange(page * PAGE, (page + 1) * PAGE);
    // RISC-V has no pages that can be written but not read.
    this.pages[page] = state | (access & (READ | EXECUTE)) | (access & WRITE ? READ | WRITE | PLAIN_WRITE : 0);
  }

  /** Looks before it writes, since reading an untouched page costs the host no memory. */
  private clear(page: number): void {
    const bytes = this.bytes.subarray(page * PAGE, (page + 1) * PAGE);
    if (Buffer.compare(bytes, ZERO_PAGE) !== 0) bytes.fill(0);
  }
}
