#include "show.h"
#include <sys/mman.h>

enum { PAGE = 4096, BOTH = PROT_READ | PROT_WRITE, FRESH = MAP_PRIVATE | MAP_ANONYMOUS };

static void anonymous(void) {
  char *pages = mmap(NULL, 4 * PAGE, BOTH, FRESH, -1, 0);
  memset(pages, 7, 4 * PAGE);
  SHOW(munmap(pages + PAGE, PAGE));
  SHOW(munmap(pages + 1, PAGE));
  SHOW(munmap(pages, 0));
  SHOW(mprotect(pages + 1, PAGE, PROT_READ));
  SHOW(mprotect(pages + PAGE, PAGE, PROT_READ));
  SHOW(mmap(NULL, 0, BOTH, FRESH, -1, 0));
  SHOW(mmap(NULL, PAGE, BOTH, MAP_PRIVATE, 99, 0));
  SHOW((char *)mmap(pages + PAGE, 2 * PAGE, BOTH, FRESH | MAP_FIXED, -1, 0) - pages);
  SHOW(pages[0] * 1000 + pages[PAGE] * 100 + pages[2 * PAGE] * 10 + pages[3 * PAGE]);
  SHOW(madvise(pages, PAGE, MADV_DONTNEED) + pages[0] * 10 + pages[3 * PAGE]);
  char *moved = mremap(pages + 3 * PAGE, PAGE, 600 * PAGE, MREMAP_MAYMOVE);
  SHOW(moved[5] * 10 + moved[599 * PAGE]);
  SHOW((char *)mremap(moved, 600 * PAGE, PAGE, 0) - moved);
  SHOW(mprotect(moved, PAGE, PROT_READ) + moved[5]);
  SHOW(read(open("/dev/zero", O_RDONLY), moved, 1));

  char *start = sbrk(0);
  SHOW((char *)sbrk(10 * PAGE) - start);
  start[9 * PAGE] = 1;
  SHOW((char *)sbrk(-10 * PAGE) - start);

  // Grows through the sizes at which malloc changes from brk to mmap and mremap.
  unsigned char *block = NULL;
  long sum = 0;
  for (long size = 16; size < 20 << 20; size *= 3) (block = realloc(block, size))[size - 1] = size % 251;
  for (long size = 16; size < 20 << 20; size *= 3) sum += block[size - 1];
  SHOW(sum);
}

static void files(void) {
  char text[8] = "";
  int file = open("mapped", O_RDWR | O_CREAT, 0666), reader = open("mapped", O_RDONLY);
  pwrite(file, "second", 6, PAGE);
  pwrite(file, "third", 5, 2 * PAGE);
  char *private = mmap(NULL, PAGE, BOTH, MAP_PRIVATE, reader, PAGE);
  private[0] = 'S';
  puts(private);
  SHOW(mmap(NULL, PAGE, BOTH, MAP_SHARED, reader, 0));
  SHOW(mmap(NULL, PAGE, PROT_READ, MAP_SHARED, reader, 1));
  char *view = mmap(NULL, 3 * PAGE, PROT_READ, MAP_SHARED, reader, 0), *shared = mmap(NULL, 3 * PAGE, BOTH, MAP_SHARED, file, 0);
  SHOW(mprotect(view, PAGE, BOTH));
  strcpy(shared, "first");
  SHOW(pread(reader, text, 5, 0));
  SHOW(pwrite(file, "SEC", 3, PAGE));
  printf("%s %s %s\n", text, shared + PAGE, view + PAGE);
  close(file);
  shared[PAGE + 5] = 'D';
  SHOW(munmap(shared + PAGE, PAGE));
  shared[0] = 'F';
  SHOW(msync(shared, PAGE, MS_SYNC));
  printf("%s %s\n", view, view + PAGE);
  // Only the program's exit saves this.
  shared[2 * PAGE] = 'T';
}

static void code(void) {
  unsigned *words = mmap(NULL, PAGE, BOTH, FRESH, -1, 0);
  for (unsigned value = 1; value < 4; value++) {
    mprotect(words, PAGE, BOTH);
    words[0] = value << 20 | 0x513; // li a0, value
    words[1] = 0x8067;              // ret
    mprotect(words, PAGE, PROT_READ | PROT_EXEC);
    __builtin___clear_cache(words, words + 2);
    SHOW(((int (*)(void))words)());
  }
}

int main(void) {
  anonymous();
  files();
  code();
}
