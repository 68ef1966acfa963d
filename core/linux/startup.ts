import { InputError } from '../../netlist/errors.js';
import { EXECUTE, type GuestMemory, PAGE, READ, WRITE } from '../isa/memory.js';
import {
  type AddressSpace,
  LOWEST_ADDRESS,
  MEGABYTE,
  MOST_MEGABYTES,
  STACK_BYTES,
  pageAbove,
  pageBelow,
} from './address-space.js';
import { type Executable, PROGRAM_HEADER_BYTES } from './elf.js';
import { hex } from './faults.js';
import { CLOCK_TICKS_PER_SECOND, type Kernel, USER_ID } from './kernel.js';
import { HOW_TO_BUILD } from './not-executable.js';
import { Ranges } from './ranges.js';

const Aux = {
  end: 0,
  headers: 3,
  headerSize: 4,
  headerCount: 5,
  pageSize: 6,
  base: 7,
  flags: 8,
  entry: 9,
  user: 11,
  effectiveUser: 12,
  group: 13,
  effectiveGroup: 14,
  extensions: 16,
  clockTicks: 17,
  secure: 23,
  random: 25,
  name: 31,
};
/** One bit for each letter of the ISA's name. */
const EXTENSIONS = [...'IMAFDC'].reduce((bits, letter) => bits | (1 << (letter.charCodeAt(0) - 65)), 0);
/** li a7, 139; ecall. Unwinders know a signal's frame by these two words. */
const SIGNAL_RETURN = [0x08b00893, 0x00000073];
const MOST_ARGUMENT_BYTES = STACK_BYTES / 4;

function checkFit({ segments, file }: Executable, space: AddressSpace): void {
  const pages = new Ranges();
  for (const { start, size } of segments) {
    if (start < LOWEST_ADDRESS || start > space.ceiling) {
      const cause = `it is linked at address ${hex(start)}, and programs must lie between ${hex(LOWEST_ADDRESS)} and ${hex(space.ceiling)}`;
      throw new InputError(`${cause}. Bare-metal images do not run. ${HOW_TO_BUILD}`, { file });
    }
    pages.add(pageBelow(start), pageAbove(start + size));
  }
  const bytes = pages.count(0, Infinity);
  const megabytes = Math.ceil(bytes / MEGABYTE);
  const cause = `its code and data take ${megabytes} MB`;
  if (megabytes > MOST_MEGABYTES || pages.count(space.ceiling, Infinity) > 0)
    throw new InputError(`${cause}, and do not fit below address ${hex(space.ceiling)}`, { file });
  if (bytes > space.capBytes)
    throw new InputError(`${cause}, and the limit is ${space.capBytes / MEGABYTE} MB. Raise it with --memory`, {
      file,
    });
}

/** Puts the program, an empty heap and an empty stack in memory. */
export function loadProgram(executable: Executable, memory: GuestMemory, space: AddressSpace): void {
  checkFit(executable, space);
  const spans = executable.segments.map(({ start, size, access }) => ({
    from: pageBelow(start),
    to: pageAbove(start + size),
    access,
  }));
  for (const { from, to, access } of spans) space.map(from, to - from, access);
  for (const { start, contents } of executable.segments) memory.bytes.set(contents, start);
  // A page that two segments share allows what either does.
  for (const page of spans.flatMap(({ from, to }) => [from, to - PAGE])) {
    const sharers = spans.filter(({ from, to }) => page >= from && page < to);
    memory.protect(
      page,
      PAGE,
      sharers.reduce((all, { access }) => all | access, 0),
    );
  }
  for (const { start, contents } of executable.segments)
    if (contents.length > 0) memory.noteWrite(start, contents.length);
  space.startHeap(Math.max(...spans.map(({ to }) => to)));
  memory.map(space.stackBottom, STACK_BYTES, READ | WRITE | (executable.hasExecutableStack ? EXECUTE : 0));
  memory.map(space.stackTop, PAGE, READ | EXECUTE);
  for (const [index, word] of SIGNAL_RETURN.entries()) memory.view.setUint32(space.stackTop + 4 * index, word, true);
  memory.noteWrite(space.stackTop, 8);
}

/** Lays out the arguments, the environment and the auxiliary vector as Linux does, and gives the stack pointer. */
export function buildStack(
  { user, space, random }: Kernel,
  { entry, headers }: Executable,
  args: readonly string[],
  environment: readonly string[],
): number {
  const texts = [...args, ...environment];
  if (texts.some((text) => text.includes('\0')))
    throw new InputError("a program's arguments and environment cannot hold the character NUL");
  if (texts.reduce((sum, text) => sum + Buffer.byteLength(text) + 9, 0) > MOST_ARGUMENT_BYTES)
    throw new InputError(`a program's arguments and environment are limited to ${MOST_ARGUMENT_BYTES / MEGABYTE} MB`);
  let top = space.stackTop - 8;
  const push = (bytes: Uint8Array): number => {
    user.output((top -= bytes.length), bytes.length).set(bytes);
    return top;
  };
  const pushText = (text: string): number => push(Buffer.from(`${text}\0`));
  const name = pushText(args[0]);
  const pointers = texts.toReversed().map(pushText).reverse();
  top -= top % 16;
  const auxiliary = [
    [Aux.headers, headers.address],
    [Aux.headerSize, PROGRAM_HEADER_BYTES],
    [Aux.headerCount, headers.count],
    [Aux.pageSize, PAGE],
    [Aux.base, 0],
    [Aux.flags, 0],
    [Aux.entry, entry],
    ...[Aux.user, Aux.effectiveUser, Aux.group, Aux.effectiveGroup].map((key) => [key, USER_ID]),
    [Aux.extensions, EXTENSIONS],
    [Aux.clockTicks, CLOCK_TICKS_PER_SECOND],
    [Aux.random, push(random.fill(new Uint8Array(16)))],
    [Aux.secure, 0],
    [Aux.name, name],
    [Aux.end, 0],
  ];
  const words = [
    args.length,
    ...pointers.slice(0, args.length),
    0,
    ...pointers.slice(args.length),
    0,
    ...auxiliary.flat(),
  ];
  top -= 8 * (words.length + (words.length % 2));
  user.setWords(top, words);
  return top;
}
