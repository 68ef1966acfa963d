import { STACK_BYTES } from '../address-space.js';
import { NANOSECONDS } from '../clock.js';
import { fail } from '../errno.js';
import { MOST_OPEN_FILES } from '../files/descriptors.js';
import { type Kernel, PROCESS_ID, type SystemCall, type SystemCalls, USER_ID } from '../kernel.js';

const SYSTEM_NAMES = ['Linux', 'gatewright', '6.1.0', '#1', 'riscv64', '(none)'];
const NAME_BYTES = 65;
const UNLIMITED = -1;
const RESOURCES = 16;
const Resource = { stack: 3, coreDump: 4, files: 7 };
const LIMITS = { [Resource.stack]: STACK_BYTES, [Resource.coreDump]: 0, [Resource.files]: MOST_OPEN_FILES };

/** A new limit is accepted, so that a program which sets one as a precaution goes on, but it has no effect. */
function limit({ user }: Kernel, resource: number, wantedAt: number, oldAt: number): number {
  if (resource < 0 || resource >= RESOURCES) fail('EINVAL');
  if (wantedAt) user.input(wantedAt, 16);
  const most = LIMITS[resource] ?? UNLIMITED;
  if (oldAt) user.setWords(oldAt, [most, most]);
  return 0;
}

const exit: SystemCall = (kernel, status) => {
  kernel.exit(status & 255);
  return status;
};

const putUserIds: SystemCall = ({ user }, real, effective, saved) => {
  for (const address of [real, effective, saved]) user.output(address, 4).writeInt32LE(USER_ID);
  return 0;
};

const all = (names: string, call: SystemCall): SystemCalls =>
  Object.fromEntries(names.split(' ').map((name) => [name, call]));

export const SYSTEM_CALLS: SystemCalls = {
  ...all('exit exit_group', exit),
  ...all('getpid gettid getpgid getsid set_tid_address', () => PROCESS_ID),
  ...all('getuid geteuid getgid getegid', () => USER_ID),
  ...all('getresuid getresgid', putUserIds),
  ...all('sched_yield sched_setaffinity sched_getscheduler setpriority getgroups', () => 0),
  ...all('wait4 waitid', () => fail('ECHILD')),
  // Libraries try these, and do without.
  ...all('set_robust_list rseq riscv_hwprobe copy_file_range close_range openat2', () => fail('ENOSYS')),
  prctl: () => fail('EINVAL'),
  getppid: () => 1,
  // Linux gives 20 minus the nice value.
  getpriority: () => 20,
  uname({ user }, address) {
    const fields = user.blank(address, SYSTEM_NAMES.length * NAME_BYTES);
    for (const [index, name] of SYSTEM_NAMES.entries()) fields.write(name, index * NAME_BYTES);
    return 0;
  },
  sysinfo({ user, clock, space }, address) {
    const memory = [space.capBytes, space.capBytes - space.usedBytes, 0, 0, 0, 0];
    const [processes, unitBytes] = [1, 1];
    user.setWords(address, [clock.sinceStart / NANOSECONDS, 0, 0, 0, ...memory, processes, 0, 0, unitBytes]);
    return 0;
  },
  getrandom: ({ user, random }, address, length) => random.fill(user.output(address, length)).length,
  getrlimit: (kernel, resource, address) => limit(kernel, resource, 0, address),
  setrlimit: (kernel, resource, address) => limit(kernel, resource, address, 0),
  prlimit64: (kernel, process, resource, wantedAt, oldAt) =>
    process === 0 || process === PROCESS_ID ? limit(kernel, resource, wantedAt, oldAt) : fail('ESRCH'),
  sched_getaffinity({ user }, _process, room, address) {
    if (room < 8) fail('EINVAL');
    user.setWords(address, [1]);
    return 8;
  },
  getcpu({ user }, processorAt, nodeAt) {
    for (const address of [processorAt, nodeAt]) if (address) user.blank(address, 4);
    return 0;
  },
};
