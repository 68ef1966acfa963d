const ERRNO = {
  EPERM: 1,
  ENOENT: 2,
  ESRCH: 3,
  EINTR: 4,
  EIO: 5,
  ENXIO: 6,
  EBADF: 9,
  ECHILD: 10,
  EAGAIN: 11,
  ENOMEM: 12,
  EACCES: 13,
  EFAULT: 14,
  EBUSY: 16,
  EEXIST: 17,
  EXDEV: 18,
  ENODEV: 19,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL: 22,
  ENFILE: 23,
  EMFILE: 24,
  ENOTTY: 25,
  ETXTBSY: 26,
  EFBIG: 27,
  ENOSPC: 28,
  ESPIPE: 29,
  EROFS: 30,
  EMLINK: 31,
  EPIPE: 32,
  ERANGE: 34,
  ENAMETOOLONG: 36,
  ENOSYS: 38,
  ENOTEMPTY: 39,
  ELOOP: 40,
  EILSEQ: 84,
  ENOTSUP: 95,
  ETIMEDOUT: 110,
  EDQUOT: 122,
} as const;

export type ErrorCode = keyof typeof ERRNO;

/** Ends a system call with an error. It has the shape of Node's own, so that the host's errors take the same way. */
export function fail(code: ErrorCode): never {
  throw Object.assign(new Error(code), { code, errno: -ERRNO[code] });
}

/** The guest's number for an error, or nothing if it is not a system error. */
export function errnoOf(error: unknown): number | undefined {
  const { code, errno } = (error ?? {}) as NodeJS.ErrnoException;
  if (errno === undefined) return undefined;
  return ERRNO[code as ErrorCode] ?? ERRNO.EIO;
}

/** A system call that cannot go on. The process adds which call it was, and where. */
export class Unsupported extends Error {}
