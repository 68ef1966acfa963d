// Binary search in a sorted array, and look-ups in a search tree that grows. Each load decides the next address.
#include "runtime.h"

enum { KEYS = 32768, SPACING = 3, RANGE = KEYS * SPACING, QUERIES = 30000 };

typedef struct Node {
  struct Node *below, *above;
  uint32_t key;
} Node;

static uint32_t sorted[KEYS];
static Node nodes[QUERIES];
// The round in which each key was last put in the tree.
static uint32_t added_in[RANGE];

KERNEL long binary_search(uint32_t key) {
  long low = 0, high = KEYS;
  while (low < high) {
    long middle = (low + high) >> 1;
    if (sorted[middle] == key) return middle;
    if (sorted[middle] < key) low = middle + 1;
    else high = middle;
  }
  return -1;
}

// The link that holds a key, or that would.
KERNEL Node **tree_search(Node **link, uint32_t key) {
  while (*link && (*link)->key != key) link = key < (*link)->key ? &(*link)->below : &(*link)->above;
  return link;
}

void run(uint64_t rounds) {
  uint64_t state = 1, in_array = 0, in_tree = 0;
  for (long i = 0; i < KEYS; i++) sorted[i] = SPACING * i;
  for (uint64_t round = 1; round <= rounds; round++) {
    Node *root = NULL;
    for (long query = 0; query < QUERIES; query++) {
      uint32_t key = next_random(&state) % RANGE;
      long index = binary_search(key);
      check(index == (key % SPACING ? -1 : (long)key / SPACING), "the array holds the multiples of three");
      in_array += index >= 0;
      Node **link = tree_search(&root, key);
      check((*link != NULL) == (added_in[key] == round), "the tree holds what was put in it");
      if (*link) in_tree++;
      else *(*link = &nodes[query]) = (Node){.key = key};
      added_in[key] = round;
    }
  }
  say("of % keys, % were in the array and % in the tree", rounds * QUERIES, in_array, in_tree);
}
