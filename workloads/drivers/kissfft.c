// KISS FFT transforms noise and transforms it back.
#include <math.h>
#include "driver.h"
#include "kiss_fft.h"

enum { POINTS = 30720, BATCHES = 5 };

static kiss_fft_cpx samples[POINTS], spectrum[POINTS], restored[POINTS];

int main(int count, char **arguments) {
  uint64_t state = 1;
  int batches = BATCHES * rounds_of(count, arguments);
  kiss_fft_cfg forward = kiss_fft_alloc(POINTS, 0, NULL, NULL), inverse = kiss_fft_alloc(POINTS, 1, NULL, NULL);
  double worst = 0;
  for (int batch = 0; batch < batches; batch++) {
    for (int i = 0; i < POINTS; i++) samples[i] = (kiss_fft_cpx){next_random(&state) * 0x1p-32, 0};
    kiss_fft(forward, samples, spectrum);
    kiss_fft(inverse, spectrum, restored);
    for (int i = 0; i < POINTS; i++) {
      double error = fabs(restored[i].r / POINTS - samples[i].r) + fabs(restored[i].i / POINTS);
      check(error < 1e-12, "the samples come back unchanged");
      worst = fmax(worst, error);
    }
  }
  printf("bin 1 is %.17g%+.17gi, and the largest error is %.3g\n", spectrum[1].r, spectrum[1].i, worst);
}
