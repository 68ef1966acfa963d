#include "runtime.h"

enum { WRITE = 64, EXIT = 93, MOST_ROUNDS = 1000000 };

static long system_call(long number, long first, long second, long third) {
  register long a0 __asm__("a0") = first, a1 __asm__("a1") = second, a2 __asm__("a2") = third;
  register long a7 __asm__("a7") = number;
  __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
  return a0;
}

static _Noreturn void leave(int status) {
  for (;;) system_call(EXIT, status, 0, 0);
}

static char *put_number(char *end, uint64_t number) {
  if (number >= 10) end = put_number(end, number / 10);
  *end = '0' + number % 10;
  return end + 1;
}

void print_line(int stream, const char *format, const uint64_t *numbers) {
  char line[256], *end = line;
  for (; *format; format++) {
    if (*format == '%') end = put_number(end, *numbers++);
    else *end++ = *format;
  }
  *end++ = '\n';
  system_call(WRITE, stream, (long)line, end - line);
}

void fail(const char *claim) {
  print_line(2, "this check failed:", NULL);
  print_line(2, claim, NULL);
  leave(1);
}

void *memset(void *target, int value, size_t length) {
  for (size_t i = 0; i < length; i++) ((char *)target)[i] = value;
  return target;
}

void *memcpy(void *target, const void *source, size_t length) {
  for (size_t i = 0; i < length; i++) ((char *)target)[i] = ((const char *)source)[i];
  return target;
}

// Zero for anything but a number in range.
static uint64_t parse_rounds(const char *text) {
  uint64_t rounds = 0;
  for (; *text; text++) {
    rounds = 10 * rounds + (*text - '0');
    if (*text < '0' || *text > '9' || rounds > MOST_ROUNDS) return 0;
  }
  return rounds;
}

__attribute__((used)) static _Noreturn void start(long count, char **arguments) {
  uint64_t rounds = count < 2 ? 1 : parse_rounds(arguments[1]);
  if (rounds == 0 || count > 2) {
    print_line(2, "a workload takes one argument, the number of rounds, from 1 to %", (uint64_t[]){MOST_ROUNDS});
    leave(2);
  }
  run(rounds);
  leave(0);
}

__asm__(".pushsection .text\n"
        ".globl _start\n"
        "_start:\n"
        ".option push\n"
        ".option norelax\n"
        "  lla gp, __global_pointer$\n"
        ".option pop\n"
        "  ld a0, 0(sp)\n"
        "  addi a1, sp, 8\n"
        "  j start\n"
        ".popsection");
