// Runs each word from stdin on its own, from the same registers, and reports the signal that ends it.
// The constants come from encodings.ts, which does the same on our hart.
#define _GNU_SOURCE
#include <signal.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <ucontext.h>

struct report { uint64_t signal, pc, fcsr, digest; };

static uint64_t registers[64], count, next;
static struct report *reports;
static char stack[1 << 16];

// The word under test runs without gp and tp, which the C library's own calls need.
static long call(long number, long first, void *second, long third) {
  register long a0 __asm__("a0") = first, a1 __asm__("a1") = (long)second, a2 __asm__("a2") = third;
  register long a7 __asm__("a7") = number;
  __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
  return a0;
}

static void transfer(long number, int fd, void *start, size_t length) {
  for (long done; length > 0; start += done, length -= done)
    if ((done = call(number, fd, start, length)) <= 0) call(SYS_exit_group, 1, 0, 0);
}

static void stopped(int signal, siginfo_t *info, void *context) {
  mcontext_t *state = &((ucontext_t *)context)->uc_mcontext;
  uint64_t *x = (uint64_t *)state->__gregs, *f = (uint64_t *)state->__fpregs.__d.__f, digest = 0;
  for (int i = 1; i < 64; i++) digest += ((i < 32 ? x[i] : f[i - 32]) - registers[i]) * (2 * i + 1);
  if (next > 0) reports[next - 1] = (struct report){signal, x[0], state->__fpregs.__d.__fcsr, digest};
  if (next == count) {
    transfer(SYS_write, 1, reports, count * sizeof *reports);
    transfer(SYS_write, 1, (void *)DATA, DATA_BYTES);
    call(SYS_exit_group, 0, 0, 0);
  }
  for (int i = 1; i < 64; i++) *(i < 32 ? &x[i] : &f[i - 32]) = registers[i];
  x[0] = CODE + SLOT_BYTES * next++;
  state->__fpregs.__d.__fcsr = *(uint8_t *)(x[0] + SLOT_BYTES - 1);
}

static void load(uint64_t address, size_t length, int access) {
  void *start = mmap((void *)address, length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
  transfer(SYS_read, 0, start, length);
  mprotect(start, length, access);
}

int main(void) {
  transfer(SYS_read, 0, &count, sizeof count);
  transfer(SYS_read, 0, registers, sizeof registers);
  load(DATA, DATA_BYTES, PROT_READ | PROT_WRITE);
  load(CODE, count * SLOT_BYTES, PROT_READ | PROT_EXEC);
  reports = mmap(0, count * sizeof *reports, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, 0);
  struct sigaction action = {.sa_sigaction = stopped, .sa_flags = SA_SIGINFO | SA_ONSTACK};
  int signals[] = {SIGILL, SIGTRAP, SIGSEGV, SIGBUS};
  for (int i = 0; i < 4; i++) sigaction(signals[i], &action, 0);
  __asm__ volatile("ebreak");
}
