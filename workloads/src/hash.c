// Counts keys of three types in one hash table. Each type has its own functions, so calls are indirect and their
// targets vary, as in object-oriented code.
#include "runtime.h"

enum { TYPES = 3, VALUES = 8192, BUCKETS = 8192, LOOKUPS = 80000 };

typedef union {
  uint64_t number;
  struct { int32_t x, y; } point;
  char text[8];
} Key;

typedef struct {
  void (*make)(Key *key, uint32_t value);
  uint32_t (*hash)(const Key *key);
  bool (*equal)(const Key *a, const Key *b);
} Type;

typedef struct Entry {
  struct Entry *next;
  const Type *type;
  Key key;
  uint64_t count;
} Entry;

static void make_number(Key *key, uint32_t value) { key->number = (uint64_t)value * value; }
static uint32_t hash_number(const Key *key) { return key->number * 0x9e3779b97f4a7c15u >> 40; }
static bool equal_numbers(const Key *a, const Key *b) { return a->number == b->number; }

static void make_point(Key *key, uint32_t value) { key->point.x = value >> 6, key->point.y = value & 63; }
static uint32_t hash_point(const Key *key) { return (key->point.x * 8191u + key->point.y) * 2654435761u >> 12; }
static bool equal_points(const Key *a, const Key *b) { return a->point.x == b->point.x && a->point.y == b->point.y; }

static void make_text(Key *key, uint32_t value) {
  char *end = key->text;
  for (; value > 0; value >>= 3) *end++ = 'a' + (value & 7);
  *end = 0;
}

// FNV-1a.
static uint32_t hash_text(const Key *key) {
  uint32_t hash = 2166136261u;
  for (const char *letter = key->text; *letter; letter++) hash = (hash ^ *letter) * 16777619;
  return hash;
}

static bool equal_texts(const Key *a, const Key *b) {
  for (long i = 0; a->text[i] == b->text[i]; i++)
    if (!a->text[i]) return true;
  return false;
}

static const Type KEY_TYPES[TYPES] = {
    {make_number, hash_number, equal_numbers}, {make_point, hash_point, equal_points}, {make_text, hash_text, equal_texts}};

static Entry *buckets[BUCKETS], entries[TYPES * VALUES];
static long entry_count;
static uint64_t counts[TYPES][VALUES];

KERNEL Entry *find_or_add(const Type *type, const Key *key) {
  Entry **link = &buckets[type->hash(key) % BUCKETS];
  for (; *link; link = &(*link)->next)
    if ((*link)->type == type && type->equal(&(*link)->key, key)) return *link;
  *link = &entries[entry_count++];
  **link = (Entry){.type = type, .key = *key};
  return *link;
}

void run(uint64_t rounds) {
  uint64_t state = 1;
  for (uint64_t lookup = 0; lookup < LOOKUPS * rounds; lookup++) {
    uint32_t bits = next_random(&state), value = bits >> 19, type = (bits & 0xffff) * TYPES >> 16;
    Key key;
    KEY_TYPES[type].make(&key, value);
    check(++find_or_add(&KEY_TYPES[type], &key)->count == ++counts[type][value], "the table counts as an array does");
  }
  say("counted % keys, of which % were different", LOOKUPS * rounds, entry_count);
}
