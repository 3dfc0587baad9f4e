/* The spectrum is fitted to the structure function: the mean square of the difference in velocity
 * between two particles, against their distance. */
#include "assimilation/survey.h"

#include "base/kdtree.h"
#include "base/random.h"
#include "base/statistics.h"
#include "base/vector.h"
#include "network/walls.h"

enum { NEIGHBOURS = 16, MOST_CENTRES = 20000, BINS = 24, FEWEST_PAIRS = 20, SHELLS = 160 };
/* In spacings: the lower edge of the first bin, and the ratio of one edge to the last. */
static const double NEAREST_PAIR = 0.25, BIN_RATIO = 1.4;
/* Wavenumbers, times the spacing, between which integrals are taken. */
static const double LOWEST_WAVE = 1e-3, HIGHEST_WAVE = 30;
/* The share of the particles that may outrun the time step: a fast spot is small and brief. */
static const double FAST_SHARE = 0.01;

/* The model reaches this far into the dissipation range, where the spectrum has fallen a hundred
 * times. But it always holds the waves that the particles sample, and never those far shorter,
 * which no track determines. A small cloud can afford a higher floor. */
static const double DISSIPATION_CUTOFF = 4.6, LOWEST_CUTOFF = 3.5, HIGHEST_CUTOFF = 7.5;
static const double FEW_PARTICLES = 2000;

double tp_spectrum_at(const tp_spectrum *spectrum, double k) {
  const double scaled = k * spectrum->outer;
  return spectrum->amplitude * pow(1 + scaled * scaled, -spectrum->dimension / 2.0 - 1 / 3.0) *
         exp(-k * spectrum->inner);
}

/* Sets the wavenumber of one of SHELLS shells, and returns the variance in it. */
static double shell(const tp_spectrum *spectrum, double from, double to, int index, double *k) {
  const double width = log(to / from) / SHELLS;
  *k = from * exp((index + 0.5) * width);
  return tp_spectrum_at(spectrum, *k) * width * 2 * M_PI * *k * *k *
         (spectrum->dimension == 3 ? 2 * *k : 1);
}

double tp_spectrum_moment(const tp_spectrum *spectrum, int power, double from, double to) {
  double sum = 0, k = 0;
  for (int i = 0; i < SHELLS; i++) {
    const double variance =
        shell(spectrum, tp_max(from, LOWEST_WAVE), tp_min(to, HIGHEST_WAVE), i, &k);
    sum += variance * pow(k, power);
  }
  return sum;
}

typedef struct {
  double pairs, distance, square; /* the last two are sums */
} pair_bin;

typedef struct {
  const tp_cloud *cloud;
  double (*velocities)[3]; /* [node], local */
  double *variances;       /* [node], of the noise in one component */
  double *values;          /* [node], scratch */
  bool *outliers;
  pair_bin bins[BINS];
} surveyor;

static size_t centre_stride(const tp_cloud *cloud) {
  return cloud->node_count / MOST_CENTRES + 1;
}

static double find_spacing(const surveyor *s) {
  const tp_cloud *cloud = s->cloud;
  size_t count = 0;
  for (size_t i = 0; i < cloud->node_count; i += centre_stride(cloud)) {
    tp_index near[NEIGHBOURS / 2];
    double squares[NEIGHBOURS / 2];
    const size_t found =
        tp_kdtree_nearest(cloud->tree, &cloud->points[3 * i], NEIGHBOURS / 2, near, squares);
    const double radius = sqrt(squares[found - 1]), others = (double)found - 1;
    s->values[count++] =
        radius * (cloud->frame.dimension == 3 ? cbrt(4 * M_PI / 3 / others) : sqrt(M_PI / others));
  }
  return tp_median(s->values, count);
}

static void find_speeds(surveyor *s, tp_survey *survey) {
  double mean[3] = {0}, square = 0;
  size_t count = 0;
  for (size_t i = 0; i < s->cloud->node_count; i++) {
    if (!s->outliers[i]) {
      tp_add_scaled(mean, 1, s->velocities[i], mean);
      count++;
    }
  }
  tp_scale(1 / tp_max((double)count, 1), mean, mean);
  count = 0;
  for (size_t i = 0; i < s->cloud->node_count; i++) {
    if (!s->outliers[i]) {
      s->values[count] = tp_distance_squared(s->velocities[i], mean);
      square += s->values[count++];
    }
  }
  if (square > 0) {
    survey->speed = sqrt(square / (double)count / survey->frame.dimension);
    survey->fastest = sqrt(tp_quantile(s->values, count, 1 - FAST_SHARE)) / survey->speed;
    tp_scale(1 / survey->speed, mean, survey->drift);
  }
}

static void add_pair(surveyor *s, const tp_survey *survey, size_t a, size_t b) {
  const double *points = s->cloud->points;
  const double distance =
      sqrt(tp_distance_squared(&points[3 * a], &points[3 * b])) / survey->length;
  if (distance > NEAREST_PAIR && !s->outliers[a] && !s->outliers[b]) {
    pair_bin *bin = &s->bins[(int)tp_min(log(distance / NEAREST_PAIR) / log(BIN_RATIO), BINS - 1)];
    bin->pairs++;
    bin->distance += distance;
    bin->square +=
        (tp_distance_squared(s->velocities[a], s->velocities[b]) / survey->frame.dimension -
         s->variances[a] - s->variances[b]) /
        (survey->speed * survey->speed);
  }
}

/* Boundary layers have a prior of their own, unless they hold most of the particles. */
static void exclude_boundary_layers(surveyor *s, const tp_survey *survey) {
  const tp_cloud *cloud = s->cloud;
  size_t count = 0;
  for (size_t i = 0; i < cloud->node_count; i++) {
    tp_wall_point wall;
    s->values[i] = tp_walls_nearest(cloud->walls, &cloud->points[3 * i],
                                    TP_WALL_LAYER * survey->length, &wall);
    count += s->values[i] > 0;
  }
  for (size_t i = 0; 2 * count < cloud->node_count && i < cloud->node_count; i++) {
    s->outliers[i] = s->outliers[i] || s->values[i] > 0;
  }
}

static void gather_pairs(surveyor *s, const tp_survey *survey) {
  const tp_cloud *cloud = s->cloud;
  exclude_boundary_layers(s, survey);
  for (size_t i = 0; i < cloud->node_count; i += centre_stride(cloud)) {
    tp_index near[NEIGHBOURS];
    double squares[NEIGHBOURS];
    const size_t found =
        tp_kdtree_nearest(cloud->tree, &cloud->points[3 * i], NEIGHBOURS, near, squares);
    tp_random random = tp_random_start(0, i);
    for (size_t j = 0; j < found; j++) {
      add_pair(s, survey, i, near[j]);
      add_pair(s, survey, i, tp_random_below(&random, cloud->node_count));
    }
  }
}

/* The mean of cos(k · r) over the directions of k. */
static double mean_cosine(int dimension, double product) {
  if (dimension == 3) {
    return sin(product) / product;
  }
  /* Bessel's J0, by its series or its asymptote. */
  if (product > 8) {
    return sqrt(2 / (M_PI * product)) * cos(product - M_PI / 4);
  }
  double term = 1, sum = 1;
  for (int n = 1; n < 20; n++) {
    term *= -product * product / (4 * n * n);
    sum += term;
  }
  return sum;
}

/* Sets the best amplitude, and returns the misfit of the logarithms. */
static double fit_amplitude(const pair_bin *bins, double (*responses)[SHELLS],
                            tp_spectrum *spectrum) {
  double variances[SHELLS], k = 0, total = 0, sum = 0, square = 0;
  spectrum->amplitude = 1;
  for (int i = 0; i < SHELLS; i++) {
    variances[i] = shell(spectrum, LOWEST_WAVE, HIGHEST_WAVE, i, &k);
  }
  for (int bin = 0; bin < BINS; bin++) {
    if (bins[bin].pairs >= FEWEST_PAIRS && bins[bin].square > 0) {
      double model = 0;
      for (int i = 0; i < SHELLS; i++) {
        model += variances[i] * responses[bin][i];
      }
      /* Distant pairs are many, but they all see the same few eddies. */
      const double weight = 1 / (bins[bin].distance / bins[bin].pairs + 200 / bins[bin].pairs);
      const double gap = log(bins[bin].square / bins[bin].pairs / model);
      total += weight;
      sum += weight * gap;
      square += weight * gap * gap;
    }
  }
  spectrum->amplitude = exp(sum / total);
  return square - sum * sum / total;
}

static tp_spectrum fit_spectrum(const pair_bin *bins, int dimension) {
  tp_spectrum best = {dimension, 0, 1, 1};
  double responses[BINS][SHELLS], k = 0, least = INFINITY;
  for (int i = 0; i < SHELLS; i++) {
    shell(&best, LOWEST_WAVE, HIGHEST_WAVE, i, &k);
    for (int bin = 0; bin < BINS; bin++) {
      responses[bin][i] = 2 - 2 * mean_cosine(dimension, k * bins[bin].distance / bins[bin].pairs);
    }
  }
  /* Both lengths in spacings: from 1 to 100, and from 0.3 to 10. */
  for (int outer = 0; outer <= 20; outer++) {
    for (int inner = -10; inner <= 20; inner++) {
      tp_spectrum trial = {dimension, 1, pow(10, outer / 10.0), pow(10, inner / 20.0)};
      const double misfit = fit_amplitude(bins, responses, &trial);
      if (misfit < least) {
        least = misfit;
        best = trial;
      }
    }
  }
  return best;
}

static tp_status gather_velocities(tp_context *context, const tp_instant *instant, surveyor *s) {
  const tp_cloud *cloud = instant->cloud;
  const tp_particle_data data = tp_instant_data(instant);
  tp_pressure_options options = tp_pressure_options_default();
  options.fluid.kinematic_viscosity = 0;
  options.wall_condition = TP_WALL_FREE; /* only the outliers are wanted */
  TP_TRY(tp_particle_gradients(context, cloud, &data, &options, s->velocities[0], s->outliers));
  for (size_t node = 0; node < cloud->node_count; node++) {
    const size_t sample = cloud->sample_of_node[node];
    tp_frame_vector_to_local(&cloud->frame, &data.velocities[3 * sample], s->velocities[node]);
    s->velocities[node][2] *= cloud->frame.dimension == 3;
    if (instant->fit->velocity_uncertainties) {
      const double *deviations = &instant->fit->velocity_uncertainties[3 * sample];
      s->variances[node] = tp_dot(deviations, deviations) / cloud->frame.dimension;
    }
  }
  return TP_OK;
}

static void derive_scales(surveyor *s, const tp_instant *instant, tp_survey *survey) {
  const int dimension = survey->frame.dimension;
  for (int axis = 0; axis < 3; axis++) {
    double parts[3];
    for (int k = 0; k < 3; k++) {
      parts[k] = survey->frame.axes[axis][k] * instant->noise[k];
    }
    survey->noise[axis] = tp_norm(parts) / survey->length;
  }
  gather_pairs(s, survey);
  survey->spectrum = fit_spectrum(s->bins, dimension);
  const double wanted = DISSIPATION_CUTOFF / survey->spectrum.inner;
  const double few = tp_max(pow(FEW_PARTICLES / (double)s->cloud->node_count, 0.25), 1);
  survey->cutoff = tp_min(tp_max(wanted, LOWEST_CUTOFF * few), HIGHEST_CUTOFF);
  survey->resolved = wanted <= HIGHEST_CUTOFF;
  survey->turnover =
      1 / sqrt(dimension * tp_spectrum_moment(&survey->spectrum, 2, 0, survey->cutoff));
  if (!(survey->spectrum.amplitude > 0)) {
    survey->speed = 0;
  }
}

tp_status tp_survey_take(tp_context *context, const tp_instant *instant, tp_survey *survey) {
  const size_t count = instant->cloud->node_count;
  tp_arena arena = {0};
  surveyor s = {.cloud = instant->cloud,
                .velocities = tp_arena_allocate(&arena, count, sizeof *s.velocities),
                .variances = TP_NEW(&arena, double, count),
                .values = TP_NEW(&arena, double, count),
                .outliers = TP_NEW(&arena, bool, count)};
  *survey = (tp_survey){.frame = instant->cloud->frame};
  const tp_status status =
      arena.failed ? TP_OUT_OF_MEMORY(context) : gather_velocities(context, instant, &s);
  if (status == TP_OK) {
    survey->length = find_spacing(&s);
    find_speeds(&s, survey);
    if (survey->speed > 0) {
      derive_scales(&s, instant, survey);
    }
  }
  tp_arena_release(&arena);
  return status;
}
