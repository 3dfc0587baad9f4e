/* Stockham's self-sorting passes. Each splits `stride` interleaved transforms of length
 * radix · count into radix times as many of length `count`. */
#include "assimilation/fft.h"

#include "base/vector.h"

#define SUM(a, b) ((tp_phasors){(a).re + (b).re, (a).im + (b).im})
#define DIFFERENCE(a, b) ((tp_phasors){(a).re - (b).re, (a).im - (b).im})
#define PLUS_I(a, b) ((tp_phasors){(a).re - (b).im, (a).im + (b).re})
#define MINUS_I(a, b) ((tp_phasors){(a).re + (b).im, (a).im - (b).re})
#define MIX(x, a, y, b) ((tp_phasors){(x) * (a).re + (y) * (b).re, (x) * (a).im + (y) * (b).im})
#define KERNEL static inline __attribute__((always_inline)) void

int tp_fft_length(int least) {
  for (int length = least;; length++) {
    int rest = length;
    for (int factor = 2; factor <= 5; factor++) {
      while (rest % factor == 0) {
        rest /= factor;
      }
    }
    if (rest == 1) {
      return length;
    }
  }
}

tp_fft tp_fft_plan(tp_arena *arena, int length) {
  const tp_fft fft = {length, tp_arena_allocate(arena, length, sizeof *fft.roots)};
  for (int j = 0; fft.roots && j < length; j++) {
    fft.roots[j][0] = (float)cos(2 * M_PI * j / length);
    fft.roots[j][1] = (float)-sin(2 * M_PI * j / length);
  }
  return fft;
}

KERNEL butterfly(int radix, const tp_phasors *in, ptrdiff_t step, tp_phasors *out) {
  const tp_phasors a = in[0], b = in[step];
  if (radix == 2) {
    out[0] = SUM(a, b);
    out[1] = DIFFERENCE(a, b);
  } else if (radix == 3) {
    const float sine = 0.866025404F;
    const tp_phasors c = in[2 * step], sum = SUM(b, c), even = MIX(1.0F, a, -0.5F, sum);
    const tp_phasors odd = {sine * (b.re - c.re), sine * (b.im - c.im)};
    out[0] = SUM(a, sum);
    out[1] = MINUS_I(even, odd);
    out[2] = PLUS_I(even, odd);
  } else if (radix == 4) {
    const tp_phasors c = in[2 * step], d = in[3 * step];
    const tp_phasors ac = SUM(a, c), bd = SUM(b, d), even = DIFFERENCE(a, c),
                     odd = DIFFERENCE(b, d);
    out[0] = SUM(ac, bd);
    out[1] = MINUS_I(even, odd);
    out[2] = DIFFERENCE(ac, bd);
    out[3] = PLUS_I(even, odd);
  } else {
    const float cos1 = 0.309016994F, cos2 = -0.809016994F, sin1 = 0.951056516F, sin2 = 0.587785252F;
    const tp_phasors c = in[2 * step], d = in[3 * step], e = in[4 * step];
    const tp_phasors be = SUM(b, e), cd = SUM(c, d), eb = DIFFERENCE(b, e), dc = DIFFERENCE(c, d);
    const tp_phasors all = SUM(be, cd), near = MIX(cos1, be, cos2, cd),
                     far = MIX(cos2, be, cos1, cd);
    const tp_phasors even1 = SUM(a, near), odd1 = MIX(sin1, eb, sin2, dc);
    const tp_phasors even2 = SUM(a, far), odd2 = MIX(sin2, eb, -sin1, dc);
    out[0] = SUM(a, all);
    out[1] = MINUS_I(even1, odd1);
    out[2] = MINUS_I(even2, odd2);
    out[3] = PLUS_I(even2, odd2);
    out[4] = PLUS_I(even1, odd1);
  }
}

KERNEL pass(const tp_fft *fft, int radix, ptrdiff_t count, ptrdiff_t stride,
            const tp_phasors *restrict in, tp_phasors *restrict out) {
  tp_phasors parts[5];
  for (ptrdiff_t q = 0; q < stride; q++) {
    butterfly(radix, in + q, stride * count, parts);
#pragma GCC unroll 5
    for (int j = 0; j < radix; j++) {
      out[q + stride * j].re = parts[j].re;
      out[q + stride * j].im = parts[j].im;
    }
  }
  for (ptrdiff_t p = 1; p < count; p++) {
    for (ptrdiff_t q = 0; q < stride; q++) {
      butterfly(radix, in + q + stride * p, stride * count, parts);
      tp_phasors *to = out + q + stride * radix * p;
      to->re = parts[0].re;
      to->im = parts[0].im;
#pragma GCC unroll 4
      for (int j = 1; j < radix; j++) {
        const float re = fft->roots[j * p * stride][0], im = fft->roots[j * p * stride][1];
        to[stride * j].re = parts[j].re * re - parts[j].im * im;
        to[stride * j].im = parts[j].re * im + parts[j].im * re;
      }
    }
  }
}

TP_VECTORIZED static tp_phasors *run(const tp_fft *fft, tp_phasors *line, tp_phasors *spare) {
  for (int count = fft->length, stride = 1; count > 1;) {
    const int radix = count % 4 == 0 ? 4 : count % 2 == 0 ? 2 : count % 3 == 0 ? 3 : 5;
    /* A literal radix in each call lets the compiler unroll the butterfly. */
    if (radix == 4) {
      pass(fft, 4, count /= 4, stride, line, spare);
    } else if (radix == 2) {
      pass(fft, 2, count /= 2, stride, line, spare);
    } else if (radix == 3) {
      pass(fft, 3, count /= 3, stride, line, spare);
    } else {
      pass(fft, 5, count /= 5, stride, line, spare);
    }
    stride *= radix;
    tp_phasors *result = spare;
    spare = line;
    line = result;
  }
  return line;
}

tp_phasors *tp_fft_run(const tp_fft *fft, tp_phasors *line, tp_phasors *spare) {
  return run(fft, line, spare);
}
