/* The particles of one frame, as Fit Tracks and Pressure From Tracks see them. */
#ifndef TP_ASSIMILATION_INSTANT_H
#define TP_ASSIMILATION_INSTANT_H

#include "assimilation/footage.h"
#include "base/context.h"
#include "trackpressure/meshless.h"
#include "trackpressure/pressure.h"

typedef struct {
  tp_arena arena;
  tp_index frame;
  tp_track_fit *fit;
  int64_t *ids;    /* [fit->count] */
  double noise[3]; /* of a position, along the world's axes; 0 if unknown */
  const tp_wall_mesh *walls;
  const double *wall_velocities; /* NULL: at rest */
  tp_cloud *cloud;               /* its samples are the particles of `fit` */
  tp_network *network;
} tp_instant;

/* Borrows `walls`, which may be NULL. Release `instant` whatever the status. */
tp_status tp_instant_init(tp_context *context, const tp_footage *footage, tp_index frame,
                          const tp_wall_mesh *walls, tp_instant *instant);
void tp_instant_release(tp_instant *instant);

tp_particle_data tp_instant_data(const tp_instant *instant);
/* The meshless velocity field, from the particles on `network`. */
tp_status tp_instant_velocity_field(tp_context *context, const tp_instant *instant,
                                    const tp_network *network, const tp_fluid *fluid,
                                    tp_meshless **field);

/* A context for auxiliary calls, whose notes and warnings would mislead. It shares the threads of
 * `context` and can be cancelled through it. NULL if memory ran out. */
tp_context *tp_aside_create(tp_context *context);
/* Destroys `aside`, and passes its error on to `context` if `status` is a failure. */
tp_status tp_aside_finish(tp_context *context, tp_context *aside, tp_status status);

#endif
