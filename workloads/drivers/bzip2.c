// bzip2 compresses text and expands it again.
#include <string.h>
#include "bzlib.h"
#include "driver.h"

enum { LENGTH = 108 * 1024 };

static char text[LENGTH], packed[2 * LENGTH], unpacked[LENGTH];

void bz_internal_error(int code) { check(code == 0, "bzip2 meets no error of its own"); }

int main(int count, char **arguments) {
  uint64_t state = 1;
  long total = 0, rounds = rounds_of(count, arguments);
  for (long round = 0; round < rounds; round++) {
    unsigned size = sizeof packed, length = LENGTH;
    write_text(text, LENGTH, &state);
    check(BZ2_bzBuffToBuffCompress(packed, &size, text, LENGTH, 9, 0, 0) == BZ_OK, "the text compresses");
    check(BZ2_bzBuffToBuffDecompress(unpacked, &length, packed, size, 0, 0) == BZ_OK, "the text expands");
    check(length == LENGTH && memcmp(text, unpacked, LENGTH) == 0, "the text comes back unchanged");
    total += size;
  }
  printf("compressed %ld bytes to %ld, and got them back\n", rounds * LENGTH, total);
}
