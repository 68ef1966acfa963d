/** A little of everything that the pipeline treats specially, in about 40,000 instructions. */
export const MEDLEY = String.raw`
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static unsigned seed = 1;
static unsigned next(void) { return (seed = seed * 1103515245 + 12345) >> 12; }
static int compare(const void *a, const void *b) { return *(int *)a - *(int *)b; }
__attribute__((noinline)) static long tree(int depth) { return depth < 2 ? next() % 7 : tree(depth - 1) - tree(depth - 1 - (next() & 1)); }
static char area[1 << 18];
int main(void) {
  int keys[40];
  long total = 0, shared = 0;
  double real = 1;
  for (int i = 0; i < 40; i++) keys[i] = next() % 1000;
  qsort(keys, 40, sizeof *keys, compare);
  for (int i = 0; i < 500; i++) {
    char *at = area + next() % 150 + (next() & 1 ? i * 384 : 0);
    long word;
    switch (next() % 8) {
      case 0: __asm__ volatile("sd %1, %0" : "=m"(*(long *)at) : "r"(total)); break;
      case 1: __asm__ volatile("ld %0, %1" : "=r"(word) : "m"(*(long *)at)); total += word; break;
      case 2: *(volatile char *)at += i; break;
      case 3: total += __atomic_fetch_add(&shared, i, __ATOMIC_SEQ_CST); break;
      case 4: word = shared; __atomic_compare_exchange_n(&shared, &word, i, 0, 5, 5); break;
      case 5: real = fma(real, 0.5, sqrt(i) / (keys[i % 40] + 1)); break;
      case 6: total /= keys[i % 40] + 1; break;
      default: memmove(at, at + 3, i % 23);
    }
  }
  printf("%ld %ld %.17g %ld\n", total, shared, real, tree(9));
  return keys[20] & 63;
}`;
