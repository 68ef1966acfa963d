// Quicksort and merge sort of the same random keys, which must agree. The comparisons cannot be predicted.
#include "runtime.h"

enum { KEYS = 16384, BATCHES = 2, SHORT_RUN = 12 };

static uint32_t quick[KEYS], merged[KEYS], spare[KEYS];

KERNEL void insertion_sort(uint32_t *keys, long count) {
  for (long i = 1; i < count; i++) {
    uint32_t key = keys[i];
    long place = i;
    for (; place > 0 && keys[place - 1] > key; place--) keys[place] = keys[place - 1];
    keys[place] = key;
  }
}

KERNEL void quicksort(uint32_t *keys, long count) {
  while (count > SHORT_RUN) {
    uint32_t pivot = keys[(count - 1) / 2];
    long left = -1, right = count;
    for (;;) {
      while (keys[++left] < pivot) {}
      while (keys[--right] > pivot) {}
      if (left >= right) break;
      uint32_t held = keys[left];
      keys[left] = keys[right];
      keys[right] = held;
    }
    quicksort(keys, right + 1);
    keys += right + 1;
    count -= right + 1;
  }
  insertion_sort(keys, count);
}

KERNEL void merge_sort(uint32_t *keys, long count) {
  if (count < 2) return;
  long half = count / 2, left = 0, right = half;
  merge_sort(keys, half);
  merge_sort(keys + half, count - half);
  for (long i = 0; i < half; i++) spare[i] = keys[i];
  while (left < half) {
    bool takes_right = right < count && keys[right] < spare[left];
    keys[left + right - half] = takes_right ? keys[right] : spare[left];
    if (takes_right) right++;
    else left++;
  }
}

void run(uint64_t rounds) {
  uint64_t state = 1;
  for (uint64_t batch = 0; batch < BATCHES * rounds; batch++) {
    uint64_t sum = 0;
    for (long i = 0; i < KEYS; i++) sum += quick[i] = merged[i] = next_random(&state);
    quicksort(quick, KEYS);
    merge_sort(merged, KEYS);
    for (long i = 0; i < KEYS; i++) {
      check(quick[i] == merged[i] && (i == 0 || quick[i - 1] <= quick[i]), "both sorts give the keys in order");
      sum -= quick[i];
    }
    check(sum == 0, "no key is lost");
  }
  say("sorted % keys twice; the last batch has median %", BATCHES * rounds * KEYS, quick[KEYS / 2]);
}
