#include "assimilation/window.h"

#include "assimilation/search.h"
#include "assimilation/variation.h"
#include "base/memory.h"
#include "base/vector.h"

/* With this many tracks held out, the ratio of two RMS errors is good to a few percent. */
static const double HELD_TRACKS = 1000, LARGEST_HELD_SHARE = 0.1;
enum { FEWEST_HELD = 10 };
/* A gain is the error of the instant's fit over the model's. Those of velocity and acceleration
 * must together be clear of chance. The acceleration, which gives the pressure, must not lose, and
 * the velocity not much. */
static const double NEEDED_PRODUCT = 1.1, LEAST_GAINS[TP_CHECKS] = {0.7, 0.95};
/* On the finest grid, a product this large ends the check early, so that the held-out tracks can
 * help. Before it, one this small is beyond what the remaining rounds can mend. */
static const double DECISIVE_PRODUCT = 2, HOPELESS_PRODUCT = 0.05;

/* The model's error is taken as a share of what it last missed at the held-out tracks, which is
 * mostly for want of data, and of the eddies below its grid. It changes with the small eddies. */
static const double MISSED_SHARE = 0.35, UNRESOLVED_SHARE = 0.25, FIRST_MISS = 0.2;
static const double MEMORY_IN_TURNOVERS = 0.6;
/* Of the model's error over one frame: stands for interpolation where the tracks have no noise. */
static const double NOISE_FLOOR = 0.05;
/* On a coarse grid a strong vortex must not pass for a ghost. */
static const double COARSE_TOLERANCE = 20, FINE_TOLERANCE = 4;

/* The step must suit this many times the stream, which the flow reverses within a solid, and this
 * share of the highest speed that the model has reached. */
static const double SOLID_SPEED = 1.7, PEAK_SHARE = 0.7, STEP_SHORTENING = 1.4;
enum { ATTEMPTS = 3 };
/* The replay's cutoff, and its memory, relative to the search's. */
static const double REPLAY = 1.6, REPLAY_MEMORY = 0.7;
static const double MOST_STAGE_BYTES = 2.5e9;

typedef struct {
  double resolution; /* the share of the final cutoff */
  double evaluations;
} fit_round;

enum { ROUNDS = 6, LAST_COARSE_ROUND = 2 };
static const fit_round PLAN[ROUNDS] = {{0.3, 20}, {0.5, 25}, {0.75, 50}, {1, 40}, {1, 40}, {1, 40}};

typedef struct {
  tp_context *context, *aside;
  tp_assimilated_window *window;
  tp_evidence evidence;
  tp_check check;
  double effort, cutoff;
  bool checked; /* the verdict stands, and the held-out tracks have joined the fit */
  tp_arena search_arena;
  tp_search *search;
  tp_lanes *offsets; /* [sightings] */
  tp_variation *variation;
} window_job;

tp_status tp_window_read(tp_context *context, const tp_assimilated_window *window, tp_index frame,
                         size_t count, const double *points, tp_flow_reading *readings) {
  return tp_flow_read(context, &window->flow, &window->survey, &window->setting,
                      window->paths.times[frame - window->span.first], count, points, readings);
}

/* In 2D they are cheap, and coarse ones the more so. */
static double evaluations_in(int round, int dimension) {
  return PLAN[round].evaluations * (dimension == 2 ? 2 / PLAN[round].resolution : 1);
}

/* The share of the work that precedes a round. */
static double work_before(int round, int dimension) {
  double before = 0, all = 0;
  for (int i = 0; i < ROUNDS; i++) {
    const double work = evaluations_in(i, dimension) * pow(PLAN[i].resolution, dimension + 1);
    before += i < round ? work : 0;
    all += work;
  }
  return before / all;
}

static void choose_errors(const window_job *job, double cutoff) {
  tp_assimilated_window *w = job->window;
  const double unresolved = sqrt(tp_spectrum_moment(&w->survey.spectrum, 0, cutoff, INFINITY));
  const double missed =
      job->variation ? w->scores.model[TP_CHECK_VELOCITY] / w->survey.speed : FIRST_MISS;
  w->errors.deviation = hypot(MISSED_SHARE * missed, UNRESOLVED_SHARE * unresolved);
  w->errors.memory = MEMORY_IN_TURNOVERS * w->survey.turnover;
  w->errors.tolerance = cutoff < job->cutoff ? COARSE_TOLERANCE : FINE_TOLERANCE;
  const double interval = job->evidence.duration / (w->paths.frame_count - 1);
  for (int axis = 0; axis < 3; axis++) {
    w->errors.noise[axis] =
        hypot(w->survey.noise[axis], NOISE_FLOOR * w->errors.deviation * interval);
  }
}

static tp_status refine(window_job *job, double cutoff) {
  const int threads = tp_threads(job->context);
  choose_errors(job, cutoff);
  tp_arena_release(&job->search_arena);
  job->search = NULL;
  if (tp_variation_refine(&job->variation, &job->evidence, cutoff, &job->window->errors, threads)) {
    size_t count = 0;
    tp_variation_unknowns(job->variation, &count);
    job->search = tp_search_create(&job->search_arena, count, threads);
  }
  return job->search ? TP_OK : TP_OUT_OF_MEMORY(job->context);
}

/* Makes the window's flow a run on a finer grid, which adds the eddies that the resolved ones shed.
 * From then on the search corrects its own residuals by the difference (incremental 4D-Var). */
static tp_status replay(window_job *job, double cutoff, bool corrects) {
  tp_assimilated_window *w = job->window;
  const tp_model_flow *flow = tp_variation_flow(job->variation, job->offsets);
  if (!tp_flow_replay(flow, &job->evidence, cutoff, tp_threads(job->context), &w->flow,
                      w->residuals)) {
    return TP_OUT_OF_MEMORY(job->context);
  }
  for (size_t i = 0; corrects && i < w->paths.sighting_count; i++) {
    job->offsets[i] = w->residuals[i] - job->offsets[i];
  }
  return TP_OK;
}

static bool is_finite(const tp_assimilated_window *w) {
  double sum = 0;
  for (size_t i = 0; i < w->paths.sighting_count; i++) {
    sum += TP_LANE_SUM(w->residuals[i]);
  }
  return isfinite(sum);
}

static tp_status try_round(window_job *job, int round, bool again, bool *stable) {
  tp_assimilated_window *w = job->window;
  const fit_round *plan = &PLAN[round];
  const double cutoff = plan->resolution * job->cutoff;
  const bool finest = plan->resolution == 1;
  const bool continues = !again && round > 0 && plan->resolution == PLAN[round - 1].resolution;
  if (!continues) {
    TP_TRY(refine(job, cutoff));
  }
  tp_variation_aim(job->variation, continues ? job->offsets : NULL, job->checked);
  const tp_descent descent = {
      .cost = tp_variation_cost,
      .user = job->variation,
      .evaluations = (int)ceil(evaluations_in(round, w->paths.dimension) * job->effort),
      .progress = {work_before(round, w->paths.dimension),
                   work_before(round + 1, w->paths.dimension)}};
  size_t count = 0;
  double cost = 0;
  TP_TRY(tp_search_run(job->context, job->search, &descent,
                       tp_variation_unknowns(job->variation, &count), &cost));
  TP_TRY(replay(job, finest && w->survey.resolved ? REPLAY * cutoff : cutoff, finest));
  *stable = isfinite(cost) && is_finite(w);
  if (*stable && !job->checked) {
    job->evidence.fastest =
        tp_max(job->evidence.fastest, PEAK_SHARE * tp_variation_fastest(job->variation));
    TP_TRY(tp_window_read(job->context, w, w->span.centre, job->check.count, job->check.positions,
                          job->check.readings));
    w->scores = tp_check_score(&job->check, w->paths.dimension);
  }
  return TP_OK;
}

/* Where no particle shows it, the flow may grow too fast for the step. */
static tp_status run_round(window_job *job, int round) {
  bool stable = false;
  for (int attempt = 0; attempt < ATTEMPTS && !stable; attempt++) {
    job->evidence.fastest *= attempt > 0 ? STEP_SHORTENING : 1;
    TP_TRY(try_round(job, round, attempt > 0, &stable));
  }
  if (!stable) {
    job->window->verdict = TP_WINDOW_NO_BETTER;
  }
  return TP_OK;
}

static void judge(window_job *job, int round) {
  const tp_scores *scores = &job->window->scores;
  const double velocity = scores->instant[TP_CHECK_VELOCITY] / scores->model[TP_CHECK_VELOCITY];
  const double acceleration =
      scores->instant[TP_CHECK_ACCELERATION] / scores->model[TP_CHECK_ACCELERATION];
  const bool last = round + 2 == ROUNDS;
  const double needed = last ? NEEDED_PRODUCT : DECISIVE_PRODUCT;
  job->checked = round > LAST_COARSE_ROUND && velocity * acceleration > needed &&
                 velocity > LEAST_GAINS[TP_CHECK_VELOCITY] &&
                 acceleration > LEAST_GAINS[TP_CHECK_ACCELERATION];
  if (last ? !job->checked
           : round >= LAST_COARSE_ROUND && velocity * acceleration < HOPELESS_PRODUCT) {
    job->window->verdict = TP_WINDOW_NO_BETTER;
  }
}

static tp_status run_rounds(window_job *job) {
  TP_TRY(tp_stage(job->context, "Assimilate"));
  for (int round = 0; round < ROUNDS && job->window->verdict == TP_WINDOW_ASSIMILATED; round++) {
    TP_TRY(run_round(job, round));
    if (!job->checked) {
      judge(job, round);
    }
  }
  return TP_OK;
}

static tp_status check_memory(const window_job *job) {
  const tp_assimilated_window *w = job->window;
  const double count = job->evidence.particle_count;
  const double bytes = tp_variation_bytes(&job->evidence, job->cutoff) * (1 + REPLAY_MEMORY);
  if (bytes > tp_memory_limit()) {
    return TP_FAIL(job->aside, TP_ERROR_MEMORY,
                   "Assimilating %.0f particles over %d frames needs about %.1f GB, and %.1f GB "
                   "are available. Clip the tracks to the part of interest, or use Pressure From "
                   "Tracks.",
                   count, w->span.frame_count, bytes / 1e9, tp_memory_limit() / 1e9);
  }
  return TP_OK;
}

/* Sets a verdict if there is nothing to try. */
static tp_status prepare(window_job *job, const tp_footage *footage, const tp_wall_mesh *walls,
                         double viscosity) {
  tp_assimilated_window *w = job->window;
  const tp_window_span span = w->span;
  const tp_survey *survey = &w->survey;
  tp_status status = tp_instant_init(job->aside, footage, span.centre, walls, &w->instant);
  if (status == TP_ERROR_INPUT) {
    w->verdict = TP_WINDOW_TOO_FEW;
    return TP_OK;
  }
  TP_TRY(status);
  TP_TRY(tp_survey_take(job->aside, &w->instant, &w->survey));
  if (!(survey->speed > 0)) {
    w->verdict = TP_WINDOW_UNIFORM;
    return TP_OK;
  }
  const double count = (double)w->instant.cloud->node_count;
  const double duration =
      (footage->times[span.first + span.frame_count - 1] - footage->times[span.first]) *
      survey->speed / survey->length;
  job->cutoff = survey->cutoff;
  job->evidence =
      (tp_evidence){survey,
                    &w->setting,
                    &w->paths,
                    viscosity / (survey->speed * survey->length),
                    count,
                    duration,
                    tp_max(survey->fastest, walls ? SOLID_SPEED * tp_norm(survey->drift) : 0),
                    tp_min(MOST_STAGE_BYTES, tp_memory_limit() / 4)};
  TP_TRY(tp_setting_init(job->aside, &w->arena, footage, span.first, span.frame_count,
                         w->instant.cloud, survey, job->cutoff, &w->setting));
  if (tp_flow_steps(&job->evidence, REPLAY * job->cutoff) > TP_MOST_STEPS) {
    w->verdict = TP_WINDOW_TOO_LONG;
    return TP_OK;
  }
  TP_TRY(check_memory(job));
  const double share = tp_min(HELD_TRACKS / count, LARGEST_HELD_SHARE);
  if (count * share >= FEWEST_HELD) {
    status = tp_check_init(job->aside, &w->arena, &w->instant, viscosity, share, &job->check);
    job->check.count = status == TP_OK ? job->check.count : 0;
    TP_TRY(status == TP_ERROR_INPUT ? TP_OK : status);
  }
  w->held_count = job->check.count;
  if (w->held_count < FEWEST_HELD) {
    w->verdict = TP_WINDOW_TOO_FEW;
    return TP_OK;
  }
  w->scores = tp_check_score(&job->check, survey->frame.dimension);
  TP_TRY(tp_setting_line_walls(job->aside, &w->arena, &w->setting));
  TP_TRY(tp_paths_init(job->aside, &w->arena, footage, span.first, span.frame_count, survey,
                       &w->setting, share, &w->paths));
  w->residuals = TP_NEW(&w->arena, tp_lanes, w->paths.sighting_count);
  job->offsets = TP_NEW(&w->arena, tp_lanes, w->paths.sighting_count);
  return w->arena.failed ? TP_OUT_OF_MEMORY(job->aside) : TP_OK;
}

tp_status tp_window_assimilate(tp_context *context, const tp_footage *footage, tp_window_span span,
                               const tp_wall_mesh *walls, double viscosity, double effort,
                               tp_assimilated_window **window) {
  *window = NULL;
  TP_TRY(tp_stage(context, "Survey"));
  tp_arena arena = {0};
  tp_assimilated_window *w = TP_NEW(&arena, tp_assimilated_window, 1);
  if (!w) {
    return TP_OUT_OF_MEMORY(context);
  }
  *w = (tp_assimilated_window){.arena = arena, .span = span, .scores = {{NAN, NAN}, {NAN, NAN}}};
  window_job job = {
      .context = context, .aside = tp_aside_create(context), .window = w, .effort = effort};
  tp_status status = job.aside ? prepare(&job, footage, walls, viscosity) : TP_ERROR_MEMORY;
  status = tp_aside_finish(context, job.aside, status);
  if (status == TP_OK && w->verdict == TP_WINDOW_ASSIMILATED) {
    status = run_rounds(&job);
  }
  tp_arena_release(&job.search_arena);
  tp_variation_destroy(job.variation);
  if (status == TP_OK) {
    *window = w;
  } else {
    tp_window_destroy(w);
  }
  return status;
}

void tp_window_destroy(tp_assimilated_window *window) {
  if (window) {
    tp_arena_release(&window->flow.arena);
    tp_kdtree_destroy(window->setting.seen);
    tp_instant_release(&window->instant);
    tp_arena arena = window->arena;
    tp_arena_release(&arena);
  }
}
