import { EXECUTE, PAGE, READ, WRITE } from '../../isa/memory.js';
import { pageAbove, pageBelow } from '../address-space.js';
import { Unsupported, fail } from '../errno.js';
import { FileKind } from '../files/inodes.js';
import type { Kernel, SystemCalls } from '../kernel.js';
import { LARGEST_FILE } from './transfer.js';

const Mapping = { shared: 1, kinds: 3, fixed: 0x10, anonymous: 0x20, hugePages: 0x40000, fixedIfFree: 0x100000 };
const Remapping = { mayMove: 1 };
const DONT_NEED = 4;

/** RISC-V has no page that can be written but not read. */
const accessOf = (protection: number): number =>
  (protection & 3 ? READ : 0) | (protection & 2 ? WRITE : 0) | (protection & 4 ? EXECUTE : 0);

/** The length of a range of whole pages. */
function lengthOf(start: number, length: number): number {
  return start < 0 || start % PAGE !== 0 || length < 0 ? fail('EINVAL') : pageAbove(length);
}

function mappedLength({ space }: Kernel, start: number, length: number): number {
  const whole = lengthOf(start, length);
  return space.isMapped(start, whole) ? whole : fail('ENOMEM');
}

function placeMapping({ space }: Kernel, hint: number, length: number, flags: number): number {
  if (!(flags & (Mapping.fixed | Mapping.fixedIfFree)))
    return space.isFree(pageBelow(hint), length) ? pageBelow(hint) : space.findRoom(length);
  if (hint % PAGE !== 0) fail('EINVAL');
  if (hint < 0 || hint + length > space.ceiling) fail('ENOMEM');
  return flags & Mapping.fixed || space.isFree(hint, length) ? hint : fail('EEXIST');
}

function mmap(
  kernel: Kernel,
  hint: number,
  bytes: number,
  protection: number,
  flags: number,
  number: number,
  offset: number,
): number {
  const { space, mappedFiles } = kernel;
  if (bytes === 0 || !(flags & Mapping.kinds) || offset < 0 || offset % PAGE !== 0) fail('EINVAL');
  if (bytes < 0 || flags & Mapping.hugePages) fail('ENOMEM');
  const [length, access, isShared] = [pageAbove(bytes), accessOf(protection), (flags & Mapping.shared) !== 0];
  const file = flags & Mapping.anonymous ? undefined : kernel.descriptors.file(number);
  if (file) {
    if (!file.isReadable || (isShared && access & WRITE && !file.isWritable)) fail('EACCES');
    if (file.inode.kind !== FileKind.file && file.inode.kind !== FileKind.device) fail('ENODEV');
    if (offset > LARGEST_FILE) fail('EINVAL');
    if (isShared) mappedFiles.checkRoom(file);
  }
  const start = placeMapping(kernel, hint, length, flags);
  mappedFiles.remove(start, start + length);
  space.map(start, length, access);
  if (file?.inode.kind === FileKind.file) mappedFiles.add(start, length, file, offset, isShared);
  return start;
}

function munmap({ space, mappedFiles }: Kernel, start: number, bytes: number): number {
  const length = lengthOf(start, bytes) || fail('EINVAL');
  mappedFiles.remove(start, start + length);
  space.unmap(start, length);
  return 0;
}

function mremap(kernel: Kernel, start: number, oldBytes: number, newBytes: number, flags: number): number {
  const { space, mappedFiles } = kernel;
  const [length, wanted] = [lengthOf(start, oldBytes), lengthOf(start, newBytes)];
  if (length === 0 || wanted === 0) fail('EINVAL');
  if (flags & ~Remapping.mayMove) throw new Unsupported('The only flag it takes is MREMAP_MAYMOVE');
  if (start >= space.ceiling || !space.isMapped(start, length)) fail('EFAULT');
  if (wanted < length) munmap(kernel, start + wanted, length - wanted);
  if (wanted <= length) return start;
  if (mappedFiles.pages.count(start, start + length) > 0) throw new Unsupported('It cannot grow the mapping of a file');
  if (space.isFree(start + length, wanted - length)) {
    space.map(start + length, wanted - length, kernel.hart.memory.accessAt(start));
    return start;
  }
  const target = flags & Remapping.mayMove ? space.findRoom(wanted, length) : fail('ENOMEM');
  space.move(start, length, target, wanted);
  return target;
}

export const MEMORY_CALLS: SystemCalls = {
  brk: ({ space }, end) => space.setBreak(end),
  mmap,
  munmap,
  mremap,
  mprotect(kernel, start, bytes, protection) {
    const length = mappedLength(kernel, start, bytes);
    if (accessOf(protection) & WRITE && kernel.mappedFiles.forbidsWriting(start, start + length)) fail('EACCES');
    if (length > 0) kernel.hart.memory.protect(start, length, accessOf(protection));
    return 0;
  },
  madvise(kernel, start, bytes, advice) {
    const end = start + mappedLength(kernel, start, bytes);
    const { memory } = kernel.hart;
    for (let page = start; advice === DONT_NEED && page < end; page += PAGE) {
      if (kernel.mappedFiles.pages.count(page, page + PAGE) > 0) continue;
      memory.bytes.fill(0, page, page + PAGE);
      memory.noteWrite(page, PAGE);
    }
    return 0;
  },
  msync(kernel, start, bytes) {
    kernel.mappedFiles.save(start, start + mappedLength(kernel, start, bytes));
    return 0;
  },
  // Nothing is ever swapped out, and a store to code takes effect at once.
  mlock: () => 0,
  munlock: () => 0,
  mlockall: () => 0,
  munlockall: () => 0,
  membarrier: () => 0,
  riscv_flush_icache: () => 0,
};
