#include "network/facet.h"

#include "base/vector.h"

void tp_facet_extend(const tp_facet *facet, double *low, double *high) {
  for (int corner = 0; corner < 3; corner++) {
    for (int k = 0; k < 3; k++) {
      low[k] = tp_min(low[k], facet->corners[corner][k]);
      high[k] = tp_max(high[k], facet->corners[corner][k]);
    }
  }
}

tp_wall_point tp_facet_nearest(const tp_facet *facet, const double *point) {
  tp_wall_point nearest = {.facet = facet, .distance = INFINITY};
  bool above = true; /* the point is over the inside of a triangle */
  for (int k = 0; k < 3; k++) {
    double edge[3], offset[3], outward[3], foot[3];
    tp_subtract(facet->corners[(k + 1) % 3], facet->corners[k], edge);
    tp_subtract(point, facet->corners[k], offset);
    tp_cross(edge, facet->normal, outward);
    above = above && tp_dot(outward, offset) < 0;
    const double share = tp_min(tp_max(tp_dot(offset, edge) / tp_dot(edge, edge), 0), 1);
    tp_add_scaled(facet->corners[k], share, edge, foot);
    const double distance = tp_distance_squared(point, foot);
    if (distance < nearest.distance) {
      nearest.distance = distance;
      tp_copy(foot, nearest.point);
    }
  }
  nearest.distance = sqrt(nearest.distance);
  if (above) {
    double offset[3];
    tp_subtract(point, facet->corners[0], offset);
    const double height = tp_dot(offset, facet->normal);
    tp_add_scaled(point, -height, facet->normal, nearest.point);
    nearest.distance = fabs(height);
  }
  return nearest;
}
