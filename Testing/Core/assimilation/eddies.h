/* Tracks in exact solutions with many eddies, swept through a fixed box by a stream. In 2D they are
 * waves of one length, and in 3D the flow of Arnold, Beltrami and Childress. */
#ifndef TP_TEST_EDDIES_H
#define TP_TEST_EDDIES_H

#include "assimilation/footage.h"

extern const double EDDY_VISCOSITY;

typedef struct {
  double velocity[3], vorticity[3], pressure; /* for a density of 1 */
} eddy_state;

eddy_state eddy_state_at(int dimension, const double *point, double time);

typedef struct {
  int dimension, frame_count;
  double size;     /* of the box, from the origin */
  size_t count;    /* of particles in it, roughly */
  double noise[3]; /* of positions */
  double dropouts; /* the share of sightings that are missed */
  double ghosts;   /* the share of tracks that show the flow of another place */
  bool sliced;     /* a 3D flow seen in the plane z = 0 */
} eddy_recipe;

/* The frames are unevenly spaced. Ghosts have ids from EDDY_GHOST on. */
enum { EDDY_GHOST = 1000000 };
tp_footage eddy_footage(tp_arena *arena, const eddy_recipe *recipe);

#endif
