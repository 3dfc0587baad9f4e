/* The regular grid on which a particle method shows its pressure: over one frame, or fixed for a
 * whole recording. */
#ifndef TRACKPRESSURE_PROBE_H
#define TRACKPRESSURE_PROBE_H

#include "trackpressure/network.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A box in the local coordinates of a frame. A side without length makes it a rectangle. */
typedef struct {
  tp_frame frame;
  double low[3], high[3];
  /* The part of the box over which a pressure averages to zero. */
  double level_low[3], level_high[3];
} tp_probe_box;

/* The box round one frame's particles. */
tp_probe_box tp_probe_box_of_cloud(const tp_cloud *cloud);
/* The box of `bounds` (least and greatest x, y, z), flattened onto the plane of a planar cloud. */
tp_status tp_probe_box_of_bounds(tp_context *context, const double bounds[6], const tp_cloud *cloud,
                                 tp_probe_box *box);

/* Gathers the extent of a recording, frame by frame. */
typedef struct tp_probe_survey tp_probe_survey;
tp_status tp_probe_survey_create(tp_context *context, tp_probe_survey **survey);
void tp_probe_survey_destroy(tp_probe_survey *survey);
/* `positions` [count][3]. Like a cloud, it ignores those that are not finite or lie far away. */
tp_status tp_probe_survey_add(tp_context *context, tp_probe_survey *survey, size_t count,
                              const double *positions);
/* The box round all frames. Its level part is what the frames have in common. */
tp_status tp_probe_survey_box(tp_context *context, const tp_probe_survey *survey,
                              tp_probe_box *box);

/* Nodes are numbered along x first, then y. */
typedef struct {
  tp_probe_box box;
  size_t size[3], count;
  double step[3];
} tp_probe_grid;

/* Nearly square cells, with `resolution` nodes along the longest side. */
tp_status tp_probe_grid_over(tp_context *context, const tp_probe_box *box, int resolution,
                             tp_probe_grid *grid);
/* Fills `points` [count][3], in world coordinates. */
void tp_probe_grid_points(const tp_probe_grid *grid, double *points);

typedef struct {
  size_t count;
  double *pressure;        /* [count] */
  const tp_index *regions; /* [count]; TP_NONE where there is no pressure */
} tp_regional_pressure;

/* Shifts each region, at the `nodes` and at the `particles` alike, so that its nodes average to
 * zero. A mean over particles would follow their number and their places, and not the flow alone.
 * A region with no node keeps its level. */
tp_status tp_probe_grid_zero_mean(tp_context *context, const tp_probe_grid *grid,
                                  const tp_regional_pressure *nodes,
                                  const tp_regional_pressure *particles);

#ifdef __cplusplus
}
#endif

#endif
