// What the workloads have in place of a C library, so that each is a few KB and starts at once.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Each workload defines this. It does its work `rounds` times and prints the result.
void run(uint64_t rounds);

// Prints a line. Each % stands for the next number.
#define say(format, ...) print_line(1, format, (const uint64_t[]){__VA_ARGS__})
void print_line(int stream, const char *format, const uint64_t *numbers);

_Noreturn void fail(const char *claim);

static inline void check(bool holds, const char *claim) {
  if (!holds) fail(claim);
}

void *memset(void *target, int value, size_t length);
void *memcpy(void *target, const void *source, size_t length);

// A linear congruential generator, of which only the high bits are good.
static inline uint32_t next_random(uint64_t *state) {
  *state = *state * 6364136223846793005u + 1442695040888963407u;
  return *state >> 32;
}

// Keeps a function's own name in traces and messages.
#define KERNEL static __attribute__((noipa))
