#include "support.h"

#include "statistics/fourier.h"
#include "trackpressure/statistics.h"

static void the_transform_is_the_defining_sum_at_any_length(void **state) {
  fixture *f = *state;
  const double *values = random_points(&f->arena, 30, 3, 1);
  for (size_t length = 1; length <= 90; length++) {
    tp_dft plan = tp_dft_plan(&f->arena, length);
    const tp_phasor *modes = tp_dft_transform(&plan, values);
    for (size_t k = 0; k < length; k++) {
      tp_phasor sum = {0, 0};
      for (size_t i = 0; i < length; i++) {
        sum.real += values[i] * cos(2 * M_PI * (double)(k * i) / (double)length);
        sum.imaginary -= values[i] * sin(2 * M_PI * (double)(k * i) / (double)length);
      }
      assert_near(hypot(modes[k].real - sum.real, modes[k].imaginary - sum.imaginary), 0, 1e-11);
    }
  }
}

static void a_small_wave_on_a_large_level_keeps_its_rms_and_its_phases(void **state) {
  fixture *f = *state;
  tp_statistics *sums = NULL;
  assert_ok(f->context,
            tp_statistics_create(f->context, 2, &(tp_statistics_options){0.4, 4, false}, &sums));
  for (int step = -20; step < 20; step++) {
    tp_statistics_add(sums, 0.1 * step, (double[]){1e5 + 1e-3 * sin(M_PI * step / 2), NAN});
  }
  double mean[8], rms[8];
  tp_index frames[8];
  tp_statistics_overall(sums, &(tp_statistics_values){mean, rms, frames});
  assert_near(rms[0], 1e-3 / sqrt(2), 1e-10);
  assert_true(frames[0] == 40 && frames[1] == 0 && isnan(mean[1]) && isnan(rms[1]));
  tp_statistics_by_phase(sums, &(tp_statistics_values){mean, rms, frames});
  for (int bin = 0; bin < 4; bin++) {
    assert_near(mean[bin], 1e5 + 1e-3 * sin(M_PI * bin / 2), 1e-10);
    assert_int_equal(frames[bin], 10);
  }
  tp_statistics_destroy(sums);
}

static void a_wandering_level_is_removed_whatever_the_coverage(void **state) {
  fixture *f = *state;
  tp_statistics *sums = NULL;
  assert_ok(f->context,
            tp_statistics_create(f->context, 4, &(tp_statistics_options){0, 0, true}, &sums));
  for (int step = 0; step < 12; step++) {
    double pressure[4];
    for (int i = 0; i < 4; i++) {
      pressure[i] = i == step % 4 ? NAN : i * i + 7.0 * step;
    }
    assert_near(tp_statistics_add(sums, step, pressure), 7.0 * step, 1e-12);
  }
  tp_statistics_destroy(sums);
}

/* The power of a sine of amplitude 3 at 25 Hz, sampled at 200 Hz, with one step left out. */
static double power_of_sine(fixture *f, int skipped, int segment_length) {
  enum { STEPS = 127 };
  double times[STEPS], values[STEPS], power = 0;
  for (int i = 0; i < STEPS; i++) {
    times[i] = 1 + (i + (i >= skipped)) / 200.0;
    values[i] = 5 + 3 * sin(2 * M_PI * 25 * times[i]);
  }
  tp_spectra *spectra = NULL;
  assert_ok(f->context, tp_spectra_create(f->context, &(tp_histories){STEPS, 1, times, values},
                                          segment_length, &spectra));
  for (size_t k = 0; k < spectra->frequency_count; k++) {
    const bool near = fabs(spectra->frequencies[k] - 25) < 1.5 * spectra->frequencies[1];
    power += near ? spectra->densities[k] * spectra->frequencies[1] : 0;
  }
  tp_spectra_destroy(spectra);
  return power;
}

static void a_sine_keeps_its_power_across_a_gap(void **state) {
  fixture *f = *state;
  assert_near(power_of_sine(f, 50, 32), 4.5, 1e-9);
  assert_int_equal(tp_context_warning_count(f->context), 0);
  assert_near(power_of_sine(f, 50, 0), 4.5, 0.1);
  assert_true(has_warning(f->context, "bridged"));
}

static void uneven_times_give_no_spectrum(void **state) {
  fixture *f = *state;
  const double times[] = {0, 1, 2.5, 3, 4.3, 6};
  const tp_histories histories = {6, 1, times, times};
  tp_spectra *spectra = NULL;
  assert_refused(f->context, tp_spectra_create(f->context, &histories, 2, &spectra), "Segment");
  assert_ok(f->context, tp_spectra_create(f->context, &histories, 0, &spectra));
  assert_true(spectra->frequency_count == 0 && has_warning(f->context, "evenly spaced"));
  tp_spectra_destroy(spectra);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(the_transform_is_the_defining_sum_at_any_length),
      TEST(a_small_wave_on_a_large_level_keeps_its_rms_and_its_phases),
      TEST(a_wandering_level_is_removed_whatever_the_coverage),
      TEST(a_sine_keeps_its_power_across_a_gap), TEST(uneven_times_give_no_spectrum)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
