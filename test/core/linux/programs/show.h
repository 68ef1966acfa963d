// Prints what a call gave, so that two systems can be compared line by line.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static inline void show(const char *call, long result) {
  if (result == -1) printf("%s: %s\n", call, strerrorname_np(errno));
  else printf("%s = %ld\n", call, result);
}

#define SHOW(call) show(#call, (long)(call))
// For a result that may differ, such as an address.
#define TRY(call) show(#call, (long)(call) == -1 ? -1 : 0)
