// LZ77 with hash chains on made-up text, and back. Byte loads, and loops whose length depends on the data.
#include "runtime.h"

enum { BLOCK = 16384, BLOCKS = 4, SLACK = 32, BUCKETS = 4096, MOST_TRIES = 24 };
// A token below MATCH counts the literals that follow it. One above gives a length, and two bytes of distance follow.
enum { MATCH = 128, SHORTEST = 4, LONGEST = SHORTEST + 127 };

static const char *const WORDS[32] = {
    "the",   "a",     "of",    "and",    "gate",    "wire",   "clock",  "queue",  "tag",     "wakes", "selects",
    "entry", "ready", "delay", "signal", "through", "before", "after",  "latch",  "carries", "each",  "cycle",
    "issue", "grant", "old",   "new",    "result",  "bus",    "driver", "settles", "late",   "path."};

static uint8_t text[BLOCK + SLACK], packed[2 * BLOCK], unpacked[BLOCK];
// Positions count from one, so that zero ends a chain.
static uint16_t latest[BUCKETS], earlier[BLOCK];

KERNEL void write_text(uint64_t *state) {
  for (uint8_t *end = text; end < text + BLOCK; *end++ = ' ') {
    uint32_t bits = next_random(state);
    // The product of two draws makes the first words the commonest.
    for (const char *word = WORDS[(bits >> 27) * (bits >> 21 & 63) / 63]; *word;) *end++ = *word++;
  }
}

static void remember(long at) {
  uint32_t bucket = (text[at] << 16 | text[at + 1] << 8 | text[at + 2]) * 2654435761u >> 20;
  earlier[at] = latest[bucket];
  latest[bucket] = at + 1;
}

KERNEL long longest_match(long at, long *distance) {
  long best = 0, most = BLOCK - at < LONGEST ? BLOCK - at : LONGEST, tries = MOST_TRIES;
  for (long from = earlier[at] - 1; from >= 0 && tries-- > 0; from = earlier[from] - 1) {
    long length = 0;
    while (length < most && text[from + length] == text[at + length]) length++;
    if (length > best) best = length, *distance = at - from;
  }
  return best;
}

KERNEL long compress(void) {
  uint8_t *end = packed, *literals = NULL;
  for (long i = 0; i < BUCKETS; i++) latest[i] = 0;
  for (long at = 0, distance = 0; at < BLOCK; at++) {
    remember(at);
    long length = longest_match(at, &distance);
    if (length >= SHORTEST) {
      *end++ = MATCH + length - SHORTEST;
      *end++ = distance >> 8;
      *end++ = distance;
      while (--length > 0) remember(++at);
      literals = NULL;
    } else {
      if (!literals || *literals == MATCH - 1) *(literals = end++) = 0;
      ++*literals;
      *end++ = text[at];
    }
  }
  return end - packed;
}

KERNEL long expand(long size) {
  uint8_t *end = unpacked;
  for (const uint8_t *next = packed; next < packed + size;) {
    long token = *next++, length = token < MATCH ? token : token - MATCH + SHORTEST;
    const uint8_t *source = token < MATCH ? next : end - (next[0] << 8 | next[1]);
    next += token < MATCH ? length : 2;
    while (length-- > 0) *end++ = *source++;
  }
  return end - unpacked;
}

void run(uint64_t rounds) {
  uint64_t state = 1, total = 0;
  for (uint64_t block = 0; block < BLOCKS * rounds; block++) {
    write_text(&state);
    long size = compress();
    check(expand(size) == BLOCK, "the text comes back at its length");
    for (long i = 0; i < BLOCK; i++) check(unpacked[i] == text[i], "the text comes back unchanged");
    total += size;
  }
  say("compressed % bytes to %, and got them back", BLOCKS * rounds * BLOCK, total);
}
