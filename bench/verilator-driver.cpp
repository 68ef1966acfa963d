// Runs a Verilator model on `--random` stimulus. Usage: model CYCLES. Prints the checksum and the loop's seconds.
// ports.h gives INPUTS, OUTPUTS, the ports' addresses, and the keys that their names hash to.
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "Vtop.h"
#include "ports.h"

static const uint32_t STRIDE = 0x9e3779b1;

static inline uint32_t mix(uint32_t word) {
  word = (word ^ (word >> 16)) * 0x85ebca6b;
  word = (word ^ (word >> 13)) * 0xc2b2ae35;
  return word ^ (word >> 16);
}

// The ports lie side by side in the model, so with their keys in that order, the loops over them vectorise.
static uint8_t* arrange(uint8_t* const* ports, int count, const uint32_t* keys, uint32_t* arranged) {
  uint8_t* first = *std::min_element(ports, ports + count);
  for (int bit = 0; bit < count; bit++) {
    if (ports[bit] - first >= count) abort();
    arranged[ports[bit] - first] = keys[bit];
  }
  return first;
}

static uint32_t offsets[INPUTS], masks[INPUTS], keys[OUTPUTS], stimulus[INPUTS], sampled[OUTPUTS];

static inline void apply(uint8_t* __restrict inputs, int lane) {
  for (int bit = 0; bit < INPUTS; bit++) inputs[bit] = (stimulus[bit] >> lane) & 1;
}

static inline void sample(const uint8_t* __restrict outputs, int lane) {
  for (int bit = 0; bit < OUTPUTS; bit++) sampled[bit] |= uint32_t(outputs[bit]) << lane;
}

int main(int, char** argv) {
  const uint64_t cycles = strtoull(argv[1], nullptr, 10);
  Vtop top;
  uint8_t* const inputPorts[] = {INPUT_PORTS};
  uint8_t* const outputPorts[] = {OUTPUT_PORTS};
  uint8_t* inputs = arrange(inputPorts, INPUTS, OFFSETS, offsets);
  arrange(inputPorts, INPUTS, MASKS, masks);
  const uint8_t* outputs = arrange(outputPorts, OUTPUTS, KEYS, keys);
  top.eval();

  const auto started = std::chrono::steady_clock::now();
  uint32_t first = 0, second = 0;
  for (uint64_t cycle = 0; cycle < cycles; cycle += 32) {
    const uint32_t position = uint32_t(cycle / 32) * STRIDE;
    for (int bit = 0; bit < INPUTS; bit++) stimulus[bit] = mix(mix(offsets[bit] + position) ^ masks[bit]);
    for (int lane = 0, lanes = std::min<uint64_t>(32, cycles - cycle); lane < lanes; lane++) {
      apply(inputs, lane);
#if CLOCKED
      top.load = 1;
      top.clock = cycle + lane > 0;
      top.eval();
      top.load = top.clock = 0;
#endif
      top.eval();
      sample(outputs, lane);
    }
    for (int bit = 0; bit < OUTPUTS; bit++) {
      const uint32_t mixed = mix(sampled[bit] ^ (keys[bit] + position));
      first += mixed;
      second += mix(mixed);
      sampled[bit] = 0;
    }
  }
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - started;
  printf("%08x%08x %.9f\n", mix(first + uint32_t(cycles)), mix(second + uint32_t(cycles)), took.count());
}
