/* Where the measured fluid lies in the model's periodic box.
 *
 * The box is larger than the tracks. Outside the measured fluid, in the padding and in solids, an
 * unknown force acts. It stands for the inflow, the far field and the walls. */
#ifndef TP_ASSIMILATION_SETTING_H
#define TP_ASSIMILATION_SETTING_H

#include "assimilation/fourier.h"
#include "assimilation/survey.h"
#include "base/kdtree.h"

typedef struct {
  tp_frame frame;
  double unit;            /* m */
  double corner[3];       /* of the box, in the frame's coordinates; m */
  double lengths[3];      /* of the box, in units */
  double low[3], high[3]; /* of the measured part, in units from the corner */

  const struct tp_walls *walls; /* borrowed */
  tp_kdtree *seen;              /* places where particles were, in the frame's coordinates */
  double *seen_points;
  size_t wall_point_count;
  double *wall_points; /* [wall_point_count][3], in the box: where the fluid is at rest */
} tp_setting;

/* For `frame_count` frames from `first` on, and a grid that resolves `cutoff`. Borrows the walls
 * of `cloud`. Destroy `setting->seen` whatever the status. */
tp_status tp_setting_init(tp_context *context, tp_arena *arena, const tp_footage *footage,
                          tp_index first, int frame_count, const tp_cloud *cloud,
                          const tp_survey *survey, double cutoff, tp_setting *setting);
/* Finds the wall points. Its time grows with the box, so check first that the box is affordable. */
tp_status tp_setting_line_walls(tp_context *context, tp_arena *arena, tp_setting *setting);

/* From the world to the box. Returns whether the point is in the measured part. */
bool tp_setting_locate(const tp_setting *setting, const double *world, double *point);

/* Fills three grid fields with values from 0 to 1: where no particles were seen, where there is a
 * solid, and that with its boundary layer. The last two are left alone without wall points. */
void tp_setting_masks(const tp_setting *setting, const tp_fourier *box, float *unseen, float *solid,
                      float *layer);

#endif
