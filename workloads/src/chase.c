// Follows one ring of pointers through 32 MB. Every step misses the caches and waits for the step before.
#include "runtime.h"

enum { NODES = 1 << 18, LAPS = 2 };

typedef struct Node {
  struct Node *next;
  uint64_t value;
  char rest[112];
} Node;

static _Alignas(64) Node nodes[NODES];

// The first lap makes the ring as it goes, so no long set-up comes before the misses. The generator visits every node
// once. Adding the old link, which is null, makes each step wait for its load as it does in later laps.
KERNEL void link_ring(void) {
  uint64_t index = 0;
  for (long step = 0; step < NODES; step++) {
    Node *node = &nodes[index];
    node->value = index;
    index = (index * 1664525 + 1013904223 + (uintptr_t)node->next) % NODES;
    node->next = &nodes[index];
  }
}

KERNEL uint64_t walk_ring(void) {
  uint64_t sum = 0;
  const Node *node = nodes;
  do sum += node->value;
  while ((node = node->next) != nodes);
  return sum;
}

void run(uint64_t rounds) {
  uint64_t sum = 0;
  link_ring();
  for (uint64_t lap = 0; lap < LAPS * rounds; lap++) {
    sum = walk_ring();
    check(sum == (uint64_t)NODES * (NODES - 1) / 2, "a lap visits every node once");
  }
  say("% laps of % nodes, whose values add up to %", 1 + LAPS * rounds, NODES, sum);
}
