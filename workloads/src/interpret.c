// A stack machine's interpreter. One indirect jump dispatches every bytecode, and operands pass through memory.
#include "runtime.h"

// PUSH, GET and SET take an operand. So do the jumps, where it is the number of a LABEL.
enum { HALT, PUSH, GET, SET, ADD, MULTIPLY, REMAINDER, HALVE, IS_ODD, LESS, JUMP, JUMP_IF, JUMP_UNLESS, LABEL };
enum { LONGEST_PROGRAM = 128, MOST_LABELS = 8, PRIME_LIMIT = 3000, COLLATZ_LIMIT = 1000 };
// Variables, and labels.
enum { LIMIT, RESULT, NUMBER, DIVISOR, VALUE, STEPS, VARIABLES };
enum { OUTER, INNER, FOUND, NEXT, EVEN };

#define INCREMENT(variable) GET, variable, PUSH, 1, ADD, SET, variable
#define NEXT_NUMBER LABEL, NEXT, INCREMENT(NUMBER), GET, NUMBER, GET, LIMIT, LESS, JUMP_IF, OUTER, HALT

// Counts the primes below LIMIT by trial division.
static const uint8_t PRIMES[] = {
    PUSH, 2, SET, NUMBER,
    LABEL, OUTER, PUSH, 2, SET, DIVISOR,
    LABEL, INNER, GET, NUMBER, GET, DIVISOR, GET, DIVISOR, MULTIPLY, LESS, JUMP_IF, FOUND,
    GET, NUMBER, GET, DIVISOR, REMAINDER, JUMP_UNLESS, NEXT,
    INCREMENT(DIVISOR), JUMP, INNER,
    LABEL, FOUND, INCREMENT(RESULT),
    NEXT_NUMBER};

// Finds the most steps that a number below LIMIT takes to reach 1.
static const uint8_t COLLATZ[] = {
    PUSH, 2, SET, NUMBER,
    LABEL, OUTER, GET, NUMBER, SET, VALUE, PUSH, 0, SET, STEPS,
    LABEL, INNER, GET, VALUE, IS_ODD, JUMP_UNLESS, EVEN,
    GET, VALUE, PUSH, 3, MULTIPLY, PUSH, 1, ADD, SET, VALUE, INCREMENT(STEPS),
    LABEL, EVEN, GET, VALUE, HALVE, SET, VALUE, INCREMENT(STEPS),
    PUSH, 1, GET, VALUE, LESS, JUMP_IF, INNER,
    GET, RESULT, GET, STEPS, LESS, JUMP_UNLESS, NEXT, GET, STEPS, SET, RESULT,
    NEXT_NUMBER};

static bool is_jump(uint8_t operation) { return operation >= JUMP && operation <= JUMP_UNLESS; }
static bool has_operand(uint8_t operation) { return (operation >= PUSH && operation <= SET) || operation >= JUMP; }

// Drops the labels, and turns the jumps' operands into places. The first pass finds the places.
KERNEL void assemble(const uint8_t *source, long length, uint8_t *code) {
  uint8_t places[MOST_LABELS] = {0};
  for (int pass = 0; pass < 2; pass++) {
    for (long from = 0, to = 0; from < length; from += 1 + has_operand(source[from])) {
      uint8_t operation = source[from];
      if (operation == LABEL) {
        places[source[from + 1]] = to;
        continue;
      }
      code[to++] = operation;
      if (has_operand(operation)) code[to++] = is_jump(operation) ? places[source[from + 1]] : source[from + 1];
    }
  }
}

KERNEL long interpret(const uint8_t *code, long limit) {
  long variables[VARIABLES] = {[LIMIT] = limit}, stack[16], *top = stack;
  for (const uint8_t *next = code;;) {
    switch (*next++) {
      case PUSH: *++top = *next++; break;
      case GET: *++top = variables[*next++]; break;
      case SET: variables[*next++] = *top--; break;
      case ADD: top--, top[0] += top[1]; break;
      case MULTIPLY: top--, top[0] *= top[1]; break;
      case REMAINDER: top--, top[0] %= top[1]; break;
      case HALVE: *top >>= 1; break;
      case IS_ODD: *top &= 1; break;
      case LESS: top--, top[0] = top[0] < top[1]; break;
      case JUMP: next = code + *next; break;
      case JUMP_IF: next = *top-- ? code + *next : next + 1; break;
      case JUMP_UNLESS: next = *top-- ? next + 1 : code + *next; break;
      default: return variables[RESULT];
    }
  }
}

void run(uint64_t rounds) {
  uint8_t primes[LONGEST_PROGRAM], collatz[LONGEST_PROGRAM];
  assemble(PRIMES, sizeof PRIMES, primes);
  assemble(COLLATZ, sizeof COLLATZ, collatz);
  long count = 0, steps = 0;
  for (uint64_t round = 0; round < rounds; round++) {
    steps = interpret(collatz, COLLATZ_LIMIT);
    count = interpret(primes, PRIME_LIMIT);
    check(count == 430 && steps == 178, "the results are the known ones");
  }
  say("% primes are below %", count, PRIME_LIMIT);
  say("the longest Collatz chain from below % takes % steps", COLLATZ_LIMIT, steps);
}
