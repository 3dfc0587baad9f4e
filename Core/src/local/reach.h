/* How far apart the sites are locally, and how far from them a result still holds. */
#ifndef TP_LOCAL_REACH_H
#define TP_LOCAL_REACH_H

#include "local/nearby.h"
#include "local/neighbours.h"

/* The side of the cube, or square, that each of `count` points in a ball has to itself. */
double tp_ball_spacing(int dimension, double radius, double count);
/* The radius of the ball round `site` that holds `count` sites, at most 32. */
double tp_crowd_radius(const tp_sites *sites, tp_index site, int count);
double tp_local_spacing(const tp_sites *sites, tp_index site);

/* A place that is asked for, and where it is seen from. */
typedef struct {
  double viewpoint[3]; /* the place itself; if that is on a wall, just off it in the fluid */
  double normal[3];    /* of that wall, into the fluid; zero elsewhere */
} tp_outlook;

/* False for a `point` that is not finite, or lies deep in a solid. */
bool tp_outlook_find(const tp_sites *sites, const double *point, tp_outlook *outlook);

/* A stricter test for a probe: whether `point` is deeper in a solid than faceting explains. */
bool tp_is_buried(const tp_walls *walls, const double *point);

/* The site that speaks for `point`; TP_NONE in a solid or beyond the widest holes of a cloud. */
tp_index tp_locate(const tp_sites *sites, const double *point);

/* A stricter test for a point that is `spacings` from its nearest site: a gap between the sites
 * may be bridged much further than their edge may be overstepped. `lists` may be NULL, and
 * otherwise speed up the search from the `nearest` site. */
bool tp_is_among_sites(const tp_sites *sites, const double *point, const tp_outlook *outlook,
                       double spacings, const tp_nearby_list *lists, tp_index nearest);

/* Clears `kept` [count] at each of `points` within `radii` [count] of an earlier one that stays.
 * With `normals` [count][3], points that face opposite ways leave each other alone. */
tp_status tp_thin_facing_points(tp_context *context, size_t count, const double *points,
                                const double *normals, const double *radii, bool *kept);

static inline tp_status tp_thin_points(tp_context *context, size_t count, const double *points,
                                       const double *radii, bool *kept) {
  return tp_thin_facing_points(context, count, points, NULL, radii, kept);
}

#endif
