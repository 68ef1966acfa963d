// stb encodes a picture as JPEG and decodes it again.
#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STBI_ONLY_JPEG
#include "driver.h"
#include "stb_image.h"
#include "stb_image_write.h"

enum { SIDE = 256, CHANNELS = 3, SAMPLES = SIDE * SIDE * CHANNELS, QUALITY = 90 };

static unsigned char picture[SAMPLES], encoded[2 * SAMPLES];

static void append(void *size, void *bytes, int length) {
  memcpy(encoded + *(int *)size, bytes, length);
  *(int *)size += length;
}

// Rings over two gradients, with a little noise.
static void draw(uint64_t *state) {
  for (int pixel = 0; pixel < SIDE * SIDE; pixel++) {
    int x = pixel % SIDE, y = pixel / SIDE, shade = abs((x * x + y * y) / 32 % 192 - 96) + (next_random(state) >> 29);
    unsigned char *colour = &picture[CHANNELS * pixel];
    colour[0] = shade + x / 2, colour[1] = shade + y / 2, colour[2] = shade;
  }
}

int main(int count, char **arguments) {
  uint64_t state = 1;
  for (int left = rounds_of(count, arguments); left > 0; left--) {
    int size = 0, width, height, channels;
    draw(&state);
    check(stbi_write_jpg_to_func(append, &size, SIDE, SIDE, CHANNELS, picture, QUALITY), "the picture encodes");
    unsigned char *decoded = stbi_load_from_memory(encoded, size, &width, &height, &channels, CHANNELS);
    check(decoded && width == SIDE && height == SIDE, "the picture decodes");
    long error = 0;
    for (int i = 0; i < SAMPLES; i++) error += abs(decoded[i] - picture[i]);
    check(error < 4 * SAMPLES, "the picture comes back nearly unchanged");
    if (left == 1) printf("%d bytes of JPEG, with a mean error of %.6f\n", size, (double)error / SAMPLES);
    stbi_image_free(decoded);
  }
}
