// Counts the ways to place queens so that none attacks another. Recursion, and branches that follow no short pattern.
#include "runtime.h"

enum { SMALLEST = 8, LARGEST = 10 };

static bool column_taken[LARGEST], rising_taken[2 * LARGEST], falling_taken[2 * LARGEST];

KERNEL long place_queens(long size, long row) {
  if (row == size) return 1;
  long solutions = 0;
  for (long column = 0; column < size; column++) {
    bool *rising = &rising_taken[row + column], *falling = &falling_taken[size + row - column];
    if (column_taken[column] || *rising || *falling) continue;
    column_taken[column] = *rising = *falling = true;
    solutions += place_queens(size, row + 1);
    column_taken[column] = *rising = *falling = false;
  }
  return solutions;
}

void run(uint64_t rounds) {
  static const long KNOWN[] = {92, 352, 724};
  for (uint64_t round = 1; round <= rounds; round++) {
    for (long size = SMALLEST; size <= LARGEST; size++) {
      long solutions = place_queens(size, 0);
      check(solutions == KNOWN[size - SMALLEST], "the count is the known one");
      if (round == rounds) say("% queens: % solutions", size, solutions);
    }
  }
}
