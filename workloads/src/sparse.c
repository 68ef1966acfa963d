// Conjugate gradients on a sparse matrix whose rows differ in length. Gathered loads feed chains of multiply-adds.
#include "runtime.h"

enum { ROWS = 4096, SHUFFLES = 4, MOST_ITERATIONS = 500 };

// Row i is linked to row i * FORWARD and to row i * BACKWARD. They are inverses modulo ROWS, so the matrix is symmetric.
static const uint32_t FORWARD[SHUFFLES] = {5, 173, 1237, 2731}, BACKWARD[SHUFFLES] = {3277, 805, 1149, 3};

static uint32_t row_starts[ROWS + 1], columns[ROWS * (2 * SHUFFLES + 1)];
static double values[ROWS * (2 * SHUFFLES + 1)];
static double wanted[ROWS], solution[ROWS], residual[ROWS], direction[ROWS], image[ROWS];

// The diagonal outweighs the rest of its row, so the matrix is positive definite.
KERNEL void build_matrix(void) {
  long count = 0;
  for (uint32_t row = 0; row < ROWS; row++) {
    long total = 0;
#pragma GCC unroll 8
    for (int link = 0; link < 2 * SHUFFLES; link++) {
      uint32_t column = row * (link & 1 ? BACKWARD : FORWARD)[link / 2] % ROWS;
      long weight = (row + column) * 2654435761u >> 30;
      if (weight == 0) continue;
      columns[count] = column;
      values[count++] = -weight;
      total += weight;
    }
    columns[count] = row;
    values[count++] = total + 1;
    row_starts[row + 1] = count;
  }
}

KERNEL void multiply(double *restrict result, const double *vector) {
  for (long row = 0; row < ROWS; row++) {
    double sum = 0;
    for (long at = row_starts[row]; at < row_starts[row + 1]; at++) sum += values[at] * vector[columns[at]];
    result[row] = sum;
  }
}

KERNEL double dot(const double *a, const double *b) {
  double sum = 0;
  for (long i = 0; i < ROWS; i++) sum += a[i] * b[i];
  return sum;
}

// Starts from a solution of zero, with the right-hand side in `residual`.
KERNEL long solve(void) {
  for (long i = 0; i < ROWS; i++) solution[i] = 0, direction[i] = residual[i];
  long iterations = 0;
  for (double error = dot(residual, residual); error > 1e-14 && iterations < MOST_ITERATIONS; iterations++) {
    multiply(image, direction);
    double step = error / dot(direction, image), last_error = error;
    for (long i = 0; i < ROWS; i++) solution[i] += step * direction[i], residual[i] -= step * image[i];
    error = dot(residual, residual);
    double kept = error / last_error;
    for (long i = 0; i < ROWS; i++) direction[i] = residual[i] + kept * direction[i];
  }
  return iterations;
}

void run(uint64_t rounds) {
  uint64_t state = 1, iterations = 0;
  build_matrix();
  for (uint64_t round = 0; round < rounds; round++) {
    for (long i = 0; i < ROWS; i++) wanted[i] = next_random(&state) * 0x1p-32;
    multiply(residual, wanted);
    iterations += solve();
    for (long i = 0; i < ROWS; i++) check(__builtin_fabs(solution[i] - wanted[i]) < 1e-6, "the solution is the known one");
  }
  say("solved for % unknowns, with % nonzeros, in % iterations", rounds * ROWS, row_starts[ROWS], iterations);
}
