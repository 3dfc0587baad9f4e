/* The stage from the forcing at the nodes to a weight and an increment on each link. */
#include "base/vector.h"
#include "particles/increments.h"
#include "particles/state.h"

/* The noise of a fitted Laplacian cancels over a few spacings, so the likelihood overrates what it
 * does to the pressure, and the smoothing that it asks for flattens the peaks on a wall. */
static const double creeping_noise_excess = 8;

/* Whether ∇²p = -ρ tr(∇u ∇u) helps. It biases the pressure if the velocity is noisy, since
 * smoothing weakens every vortex alike, or not divergence-free, as in a slice of a 3D flow. In a
 * creeping flow it only smooths the gradients. */
static bool velocity_gives_laplacian(const tp_pressure *p) {
  const tp_forcing *momentum = &p->momentum;
  return momentum->options.source == TP_GRADIENT_ACCELERATION && momentum->jets &&
         tp_forcing_has_precise_velocity(momentum) &&
         momentum->velocity.field.model.kind == TP_DIVERGENCE_FREE &&
         momentum->viscous_share < 0.5 && p->regression.patches.cloud == p->network->cloud;
}

static tp_status choose_model(tp_context *context, tp_pressure *p) {
  tp_field_fit *fit = &p->regression;
  const bool tracked = p->momentum.options.source == TP_GRADIENT_ACCELERATION;
  fit->observations =
      (tp_process_data){p->momentum.forcing, p->momentum.missing,
                        tracked ? p->input.nodes.variances : NULL, NULL, p->momentum.doubts};
  if (velocity_gives_laplacian(p)) {
    if (!tp_pressure_provide(p, &p->divergences, 1)) {
      return TP_OUT_OF_MEMORY(context);
    }
    for (size_t i = 0; i < p->network->cloud->node_count; i++) {
      p->divergences[i] = -tp_jet_square_trace(p->momentum.velocity.field.at + i);
    }
    fit->observations.divergences = p->divergences;
    TP_TRY(tp_model_choose(context, &fit->patches, &fit->observations, TP_CURL_FREE, &fit->model));
    if (fit->model.divergence_noise > 0) {
      return TP_OK;
    }
    fit->observations.divergences = NULL;
  }
  return tp_model_choose(context, &fit->patches, &fit->observations, TP_CURL_FREE, &fit->model);
}

tp_status tp_pressure_prepare_regression(tp_context *context, tp_pressure *pressure) {
  tp_patches *patches = &pressure->regression.patches;
  if (!patches->cloud) {
    TP_TRY(tp_stage(context, "Patches"));
    TP_TRY(tp_potential_patches(context, &pressure->arena, pressure->network->cloud, patches));
  }
  if (!pressure->has_model) {
    TP_TRY(tp_stage(context, "ModelChoice"));
    TP_TRY(choose_model(context, pressure));
    pressure->regression.model.noise /= pressure->momentum.sharpened ? creeping_noise_excess : 1;
    pressure->has_model = true;
  }
  return TP_OK;
}

tp_status tp_pressure_find_links(tp_context *context, tp_pressure *pressure, tp_link_stage *links) {
  const tp_network *network = pressure->network;
  const double *forcing = pressure->momentum.forcing;
  const bool regression = links->method == TP_PRESSURE_GAUSSIAN_PROCESS;
  if (regression) {
    TP_TRY(tp_pressure_prepare_regression(context, pressure));
  }
  TP_TRY(tp_stage(context, "Increments"));
  links->values.weights = TP_NEW(&links->arena, double, network->link_count);
  links->values.increments = TP_NEW(&links->arena, double, network->link_count);
  links->values.scatter =
      regression ? TP_NEW(&links->arena, double, network->cloud->node_count) : NULL;
  /* A probe then needs no second fit, which is worth a kilobyte per node in a small cloud. */
  if (regression && network->cloud->node_count <= 50000) {
    links->values.patches =
        TP_NEW(&links->arena, tp_fitted_patch, pressure->regression.patches.count);
  }
  if (links->arena.failed) {
    return TP_OUT_OF_MEMORY(context);
  }
  /* Neeteson and Rival's equations 6 to 8, and Zigunov and Charonko's equation 25. */
  const bool by_area = links->method == TP_PRESSURE_OMNIDIRECTIONAL;
#pragma omp parallel for num_threads(tp_threads(context)) if (network->link_count > 65536)
  for (size_t link = 0; link < network->link_count; link++) {
    const tp_index *ends = network->links + 2 * link;
    if (isfinite(forcing[3 * ends[0]] + forcing[3 * ends[1]])) {
      links->values.weights[link] =
          network->face_areas[link] / (by_area ? 1 : network->lengths[link]);
    }
  }
  TP_TRY(tp_trapezoid_increments(context, network, forcing, links->values.increments));
  return regression
             ? tp_regression_increments(context, network, &pressure->regression, &links->values)
             : TP_OK;
}
