// What the drivers share. Each takes an optional number of rounds, reads no file, and fails if its result is wrong.
#pragma once
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static inline void check(int holds, const char *claim) {
  if (holds) return;
  fprintf(stderr, "this check failed: %s\n", claim);
  exit(1);
}

static inline int rounds_of(int count, char **arguments) {
  char *end = NULL;
  long rounds = count > 1 ? strtol(arguments[1], &end, 10) : 1;
  if (count <= 2 && rounds >= 1 && rounds <= 1000000 && !(end && *end)) return (int)rounds;
  fprintf(stderr, "%s takes one argument, the number of rounds, from 1 to 1000000\n", arguments[0]);
  exit(2);
}

static inline uint32_t next_random(uint64_t *state) {
  *state = *state * 6364136223846793005u + 1442695040888963407u;
  return (uint32_t)(*state >> 32);
}

// Made-up words, a few common and many rare, which compress about as well as prose.
static inline void write_text(char *text, int length, uint64_t *state) {
  for (int at = 0; at < length;) {
    uint32_t bits = next_random(state);
    uint64_t word = (bits >> 20) >> (bits & 0xffff) % 12;
    for (int letters = 2 + word % 7; letters > 0 && at < length; letters--)
      text[at++] = "eeettaaooiinnsshrdlcumwfgypbvkjx"[next_random(&word) >> 27];
    if (at < length) text[at++] = bits % 13 ? ' ' : '\n';
  }
}
