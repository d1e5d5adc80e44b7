// Colour bars, a square that sweeps over a grey ramp, and the picture's number.
#include <math.h>

#include "parts.h"

#define SWEEP_SECONDS 4.0
#define BARS_END 0.55
#define RAMP_END 0.75

enum { BLACK = 16, WHITE = 235, NEUTRAL = 128, DIGITS = 6, GLYPH_COLUMNS = 3, GLYPH_ROWS = 5 };

typedef struct colour {
  uint8_t y, u, v;
} colour;

// As shares of the picture's width and height.
typedef struct area {
  double left, top, right, bottom;
} area;

static void fill_plane(uint8_t *plane, int stride, video_size size, area where, uint8_t value) {
  long left = lround(where.left * size.width);
  long right = lround(where.right * size.width);
  long bottom = lround(where.bottom * size.height);
  for (long row = lround(where.top * size.height); row < bottom; row++) {
    memset(plane + row * stride + left, value, (size_t)(right - left));
  }
}

static void fill(const video_planes *to, area where, colour with) {
  fill_plane(to->y, to->y_stride, to->size, where, with.y);
  fill_plane(to->u, to->uv_stride, video_chroma_size(to->size), where, with.u);
  fill_plane(to->v, to->uv_stride, video_chroma_size(to->size), where, with.v);
}

static colour grey(int level) {
  return (colour){(uint8_t)level, NEUTRAL, NEUTRAL};
}

static void draw_bars(const video_planes *to) {
  // At 75%: white, yellow, cyan, green, magenta, red, blue.
  static const colour bars[] = {{180, 128, 128}, {162, 44, 142}, {131, 156, 44}, {112, 72, 58},
                                {84, 184, 198},  {65, 100, 212}, {35, 212, 114}};
  const size_t count = COUNT_OF(bars);
  for (size_t i = 0; i < count; i++) {
    fill(to, (area){(double)i / (double)count, 0, (double)(i + 1) / (double)count, BARS_END},
         bars[i]);
  }
}

static void draw_sweep(const video_planes *to, double seconds) {
  const int steps = 16;
  for (int i = 0; i < steps; i++) {
    fill(to, (area){(double)i / steps, BARS_END, (i + 1.0) / steps, RAMP_END},
         grey(BLACK + i * (WHITE - BLACK) / (steps - 1)));
  }
  const colour orange = {146, 53, 193};
  const double width = 0.1;
  double left = (1 - width) * fabs(1 - 2 * fmod(seconds / SWEEP_SECONDS, 1));
  fill(to, (area){left, BARS_END, left + width, RAMP_END}, orange);
}

static void draw_number(const video_planes *to, uint64_t number) {
  // An octal digit for each row, from the top.
  static const unsigned glyphs[] = {075557, 026227, 071747, 071717, 055711,
                                    074717, 074757, 071111, 075757, 075717};
  const double width = 0.02;
  const double height = (1 - RAMP_END) / (GLYPH_ROWS + 2);
  fill(to, (area){0, RAMP_END, 1, 1}, grey(BLACK));
  for (int place = 0; place < DIGITS; place++, number /= 10) {
    for (int cell = 0; cell < GLYPH_COLUMNS * GLYPH_ROWS; cell++) {
      if (!(glyphs[number % 10] >> cell & 1)) continue;
      int column = (DIGITS / 2 - place) * (GLYPH_COLUMNS + 1) - cell % GLYPH_COLUMNS;
      int row = GLYPH_ROWS - cell / GLYPH_COLUMNS;
      double right = 0.5 + (column - 0.5) * width;
      double top = RAMP_END + row * height;
      fill(to, (area){right - width, top, right, top + height}, grey(WHITE));
    }
  }
}

void pattern_draw(const video_planes *to, uint64_t number, double seconds) {
  draw_bars(to);
  draw_sweep(to, seconds);
  draw_number(to, number);
}
