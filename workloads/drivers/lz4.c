// LZ4 compresses text at its highest level and expands it again.
#include <string.h>
#include "driver.h"
#include "lz4hc.h"

enum { LENGTH = 108 * 1024 };

static char text[LENGTH], packed[LZ4_COMPRESSBOUND(LENGTH)], unpacked[LENGTH];

int main(int count, char **arguments) {
  uint64_t state = 1;
  long total = 0, rounds = rounds_of(count, arguments);
  for (long round = 0; round < rounds; round++) {
    write_text(text, LENGTH, &state);
    int size = LZ4_compress_HC(text, packed, LENGTH, sizeof packed, LZ4HC_CLEVEL_MAX);
    check(LZ4_decompress_safe(packed, unpacked, size, LENGTH) == LENGTH, "the text expands");
    check(memcmp(text, unpacked, LENGTH) == 0, "the text comes back unchanged");
    total += size;
  }
  printf("compressed %ld bytes to %ld, and got them back\n", rounds * LENGTH, total);
}
