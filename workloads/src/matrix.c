// Multiplies a triangular matrix by its transpose, and factors the product to get it back. The entries are small whole
// numbers, so every step is exact. Independent multiply-adds fill the floating-point units.
#include "runtime.h"

enum { SIZE = 120, BATCHES = 2 };

typedef double Matrix[SIZE][SIZE];

static Matrix lower, product;

// Four sums at a time share their loads.
KERNEL void multiply_by_transpose(Matrix result, Matrix a) {
  for (long i = 0; i < SIZE; i += 2) {
    for (long j = 0; j < SIZE; j += 2) {
      double sums[2][2] = {{0, 0}, {0, 0}};
      for (long k = 0; k < SIZE; k++) {
        sums[0][0] += a[i][k] * a[j][k];
        sums[0][1] += a[i][k] * a[j + 1][k];
        sums[1][0] += a[i + 1][k] * a[j][k];
        sums[1][1] += a[i + 1][k] * a[j + 1][k];
      }
      result[i][j] = sums[0][0];
      result[i][j + 1] = sums[0][1];
      result[i + 1][j] = sums[1][0];
      result[i + 1][j + 1] = sums[1][1];
    }
  }
}

// Leaves the factor in the lower triangle.
KERNEL void cholesky(Matrix a) {
  for (long i = 0; i < SIZE; i++) {
    for (long j = 0; j <= i; j++) {
      double rest = a[i][j];
      for (long k = 0; k < j; k++) rest -= a[i][k] * a[j][k];
      a[i][j] = i == j ? __builtin_sqrt(rest) : rest / a[j][j];
    }
  }
}

void run(uint64_t rounds) {
  uint64_t state = 1, trace = 0;
  for (uint64_t batch = 0; batch < BATCHES * rounds; batch++) {
    for (long i = 0; i < SIZE; i++) {
      for (long j = 0; j < i; j++) lower[i][j] = (int)(next_random(&state) >> 28) - 8;
      lower[i][i] = 1 + (next_random(&state) >> 28);
    }
    multiply_by_transpose(product, lower);
    for (long i = 0; i < SIZE; i++) trace += (uint64_t)product[i][i];
    cholesky(product);
    for (long i = 0; i < SIZE; i++)
      for (long j = 0; j <= i; j++) check(product[i][j] == lower[i][j], "the factor is the matrix that was multiplied");
  }
  say("multiplied and factored % matrices of order %; their traces add up to %", BATCHES * rounds, SIZE, trace);
}
