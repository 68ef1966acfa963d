// Duktape runs JavaScript that sorts words and matches regular expressions.
#include <sys/time.h>
#include "driver.h"
#include "duktape.h"

static const char SCRIPT[] =
    "var seed = 1, matches = 0, longest = '';"
    "function random() { return seed = seed * 16807 % 2147483647; }"
    "for (var round = 0; round < rounds; round++) {"
    "  var words = [];"
    "  for (var i = 0; i < 1500; i++) words.push(random().toString(26).replace(/[0-9]/g, 'e'));"
    "  words.sort(function (a, b) { return a < b ? -1 : a > b ? 1 : 0; });"
    "  for (i = 1; i < words.length; i++) if (words[i - 1] > words[i]) throw new Error('the words are out of order');"
    "  words.join(' ').match(/\\b\\w*([a-p])\\1+\\w*\\b/g).forEach(function (word) {"
    "    matches++;"
    "    if (word.length > longest.length) longest = word;"
    "  });"
    "}"
    "matches + ' words have a double letter; the first of the longest is ' + longest";

// Duktape seeds the pivots of its sort from the clock. A fixed one makes its work the same under any emulator.
int gettimeofday(struct timeval *restrict time, void *restrict zone) {
  (void)zone;
  *time = (struct timeval){.tv_sec = 1};
  return 0;
}

int main(int count, char **arguments) {
  duk_context *context = duk_create_heap_default();
  duk_push_int(context, rounds_of(count, arguments));
  duk_put_global_string(context, "rounds");
  int status = duk_peval_string(context, SCRIPT);
  check(status == 0, duk_safe_to_string(context, -1));
  puts(duk_safe_to_string(context, -1));
  duk_destroy_heap(context);
}
