// Four passes over 24 MB of doubles. The addresses are easy to foresee, so prefetching and bandwidth set the pace.
#include "runtime.h"

// The padding keeps the arrays out of each other's cache sets.
enum { LENGTH = 1 << 20, PADDING = 168 };

static _Alignas(64) double first[LENGTH + PADDING], second[LENGTH + PADDING], third[LENGTH + PADDING];

#define EACH(i) _Pragma("GCC unroll 4") for (long i = 0; i < LENGTH; i++)

// Adds a ramp too, so that the arrays need no pass to fill them.
KERNEL void triad(double *restrict a, const double *b, const double *c, double factor, long ramp) {
  EACH(i) a[i] = b[i] + factor * c[i] + (ramp + i);
}

KERNEL void copy(double *restrict c, const double *a) { EACH(i) c[i] = a[i]; }

KERNEL void scale(double *restrict b, const double *c, double factor) { EACH(i) b[i] = factor * c[i]; }

KERNEL double add(double *restrict c, const double *a, const double *b) {
  double even = 0, odd = 0;
#pragma GCC unroll 2
  for (long i = 0; i < LENGTH; i += 2) {
    even += c[i] = a[i] + b[i];
    odd += c[i + 1] = a[i + 1] + b[i + 1];
  }
  return even + odd;
}

void run(uint64_t rounds) {
  uint64_t sum = 0;
  for (uint64_t round = 0; round < rounds; round++) {
    // A round leaves 3a in the second array and 4a in the third, which cancel in the next triad.
    triad(first, second, third, -0.75, round);
    copy(third, first);
    scale(second, third, 3);
    sum = add(third, first, second);
    check(sum == 4 * (round * LENGTH + (uint64_t)LENGTH * (LENGTH - 1) / 2), "the sum is four times the ramp's");
  }
  say("% passes over arrays of % doubles; the last adds up to %", 4 * rounds, LENGTH, sum);
}
