import { fail } from '../errno.js';
import { type Kernel, PROCESS_ID, type SystemCalls } from '../kernel.js';
import { LAST_SIGNAL, UNSTOPPABLE, bitOf } from '../signals.js';

const SET_BYTES = 8;
const Origin = { kill: 0, threadKill: -6 };
const Stack = { inUse: 1, disabled: 2, leastBytes: 2048 };

function send({ signals }: Kernel, isToSelf: boolean, signal: number, origin: number): number {
  if (signal < 0 || signal > LAST_SIGNAL) fail('EINVAL');
  if (!isToSelf) fail('ESRCH');
  if (signal > 0) signals.send(signal, origin);
  return 0;
}

export const SIGNAL_CALLS: SystemCalls = {
  rt_sigaction({ signals, user }, signal, actionAt, oldAt, setBytes) {
    if (signal < 1 || signal > LAST_SIGNAL || setBytes !== SET_BYTES || (actionAt && bitOf(signal) & UNSTOPPABLE))
      fail('EINVAL');
    const old = signals.action(signal);
    if (actionAt) {
      const [handler, flags, mask] = user.words(actionAt, 3);
      signals.setAction(signal, { handler, flags: Number(BigInt.asUintN(32, flags)), mask });
    }
    if (oldAt) user.setWords(oldAt, [old.handler, old.flags, old.mask]);
    return 0;
  },
  rt_sigprocmask({ signals, user }, how, setAt, oldAt, setBytes) {
    if (setBytes !== SET_BYTES) fail('EINVAL');
    const old = signals.blocked;
    if (setAt) {
      const [set] = user.words(setAt, 1);
      signals.blocked = [old | set, old & ~set, set][how] ?? fail('EINVAL');
    }
    if (oldAt) user.setWords(oldAt, [old]);
    return 0;
  },
  rt_sigpending({ signals, user }, address) {
    user.setWords(address, [signals.pending]);
    return 0;
  },
  rt_sigreturn: ({ signals }) => signals.leaveHandler(),
  sigaltstack({ signals, user }, stackAt, oldAt) {
    const old = signals.alternateStack;
    const state = old.size === 0 ? Stack.disabled : signals.isOnAlternateStack ? Stack.inUse : 0;
    if (stackAt) {
      const [start, flags, size] = user.words(stackAt, 3);
      const isDisabled = (flags & BigInt(Stack.disabled)) !== 0n;
      if (state === Stack.inUse) fail('EPERM');
      if (!isDisabled && size < Stack.leastBytes) fail('ENOMEM');
      signals.alternateStack = isDisabled ? { start: 0, size: 0 } : { start: Number(start), size: Number(size) };
    }
    if (oldAt) user.setWords(oldAt, [old.start, state, old.size]);
    return 0;
  },
  kill: (kernel, process, signal) =>
    send(kernel, process === 0 || Math.abs(process) === PROCESS_ID, signal, Origin.kill),
  tkill: (kernel, thread, signal) => send(kernel, thread === PROCESS_ID, signal, Origin.threadKill),
  tgkill: (kernel, process, thread, signal) =>
    send(kernel, process === PROCESS_ID && thread === PROCESS_ID, signal, Origin.threadKill),
};
