/* From raw positions to the particle network of Neeteson and Rival (2015).
 *
 * A *sample* is a row of the input. A *node* is a distinct usable position. A cloud maps samples
 * to nodes; a network adds the Voronoi links and Delaunay cells between the nodes. */
#ifndef TRACKPRESSURE_NETWORK_H
#define TRACKPRESSURE_NETWORK_H

#include "trackpressure/base.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Local coordinates are axes · (x - origin): a shift, and in 2D a rotation that takes the plane
 * of the data to z = 0. Lengths keep their unit. In 3D the axes are the identity. */
typedef struct {
  int dimension; /* 2 or 3 */
  double origin[3];
  double axes[3][3];
} tp_frame;

/* Finds the frame of finite `points` [count][3]. Fails if they span no plane. */
tp_status tp_frame_fit(tp_context *context, size_t count, const double *points, tp_frame *frame);
/* Input and output may be the same array. In 2D a local point has z = 0; vectors keep their z. */
void tp_frame_point_to_local(const tp_frame *frame, const double *world, double *local);
void tp_frame_point_to_world(const tp_frame *frame, const double *local, double *world);
void tp_frame_vector_to_local(const tp_frame *frame, const double *world, double *local);
void tp_frame_vector_to_world(const tp_frame *frame, const double *local, double *world);

/* Solid boundaries in world coordinates, in any orientation, with merged vertices or not. A 3D
 * problem uses the triangles. A 2D problem uses the segments, or else the triangles' outline in
 * its plane. */
typedef struct {
  size_t point_count;
  const double *points; /* [point_count][3] */
  size_t triangle_count;
  const tp_index *triangles; /* [triangle_count][3] */
  size_t segment_count;
  const tp_index *segments; /* [segment_count][2] */
} tp_wall_mesh;

typedef struct {
  size_t count;
  const double *positions;   /* [count][3] */
  const bool *usable;        /* [count], or NULL: every sample with a finite position */
  const tp_wall_mesh *walls; /* or NULL */
} tp_cloud_input;

/* Read-only; the cloud owns its arrays. Nodes near each other in space have nearby numbers. */
typedef struct {
  tp_frame frame;
  size_t sample_count, node_count;
  const tp_index *node_of_sample; /* [sample_count]; TP_NONE for a sample left out */
  const tp_index *sample_of_node; /* [node_count]; the first of the samples merged there */
  const double *points;           /* [node_count][3], local */
  const double *heights;          /* [node_count] distances from the plane in 2D; NULL in 3D */
  /* [node_count][3]: `points`, with those on a wall moved a hair into the fluid. Test lines of
   * sight between these. */
  const double *viewpoints;
  double spacing;                                      /* the typical distance between neighbours */
  size_t unusable_count, in_solid_count, merged_count; /* samples that are not nodes, by cause */
  size_t far_count;  /* lone samples left out, many times the cloud's size away from it */
  double resolution; /* a power of two, about 1e-14 of the size: `points` are multiples of it */
  const struct tp_kdtree *tree; /* over `points` */
  const struct tp_walls *walls; /* local; NULL without walls */
} tp_cloud;

tp_status tp_cloud_create(tp_context *context, const tp_cloud_input *input, tp_cloud **cloud);
void tp_cloud_destroy(tp_cloud *cloud);

/* Averages `samples` [sample_count][components] into `nodes` [node_count][components], skipping
 * values that are not finite; NaN where none is. Vectors are not rotated. */
tp_status tp_cloud_gather(tp_context *context, const tp_cloud *cloud, int components,
                          const double *samples, double *nodes);
/* The reverse; a sample left out gets NaN. */
void tp_cloud_scatter(const tp_cloud *cloud, int components, const double *nodes, double *samples);
/* Looks up sample_of_node for `count` nodes, such as the corners of all simplices. */
void tp_cloud_samples_of(const tp_context *context, const tp_cloud *cloud, size_t count,
                         const tp_index *nodes, tp_index *samples);

typedef enum {
  TP_ENGINE_AUTOMATIC = 0, /* Core's threaded triangulation, and Qhull should that fail */
  TP_ENGINE_QHULL
} tp_engine;

/* Read-only; the network owns its arrays. In 2D a face area is a length and a volume an area. */
typedef struct {
  const tp_cloud *cloud;
  tp_engine engine; /* the one that was used */
  size_t link_count;
  const tp_index *links;      /* [link_count][2], lower node first, in ascending order */
  const double *face_areas;   /* [link_count], positive */
  const double *lengths;      /* [link_count] */
  const double *cell_volumes; /* [node_count], clipped to the measured domain */
  const bool *bounded;        /* [node_count]: neighbours alone close the cell; nothing clips it */
  size_t simplex_count;
  const tp_index *simplices; /* [simplex_count][dimension + 1] nodes, positively oriented */
  size_t isolated_count;     /* nodes that gaps or walls leave without a link */
  size_t gap_link_count;     /* Voronoi neighbours left unlinked across unseeded gaps */
} tp_network;

/* Borrows `cloud`, which must outlive the network. */
tp_status tp_network_create(tp_context *context, const tp_cloud *cloud, tp_engine engine,
                            tp_network **network);
void tp_network_destroy(tp_network *network);

/* Notes the counts of points used, merged and left out, and warns of the last. Creating a cloud
 * or a network reports nothing, so that a cached one is reported in the same way as a new one. */
void tp_network_report(tp_context *context, const tp_network *network);
/* The same, but the samples that `usable` [sample_count] or NULL masks were left out on purpose:
 * they are noted as PointsMasked, with no warning. The cloud must have been made without them. */
void tp_network_report_masked(tp_context *context, const tp_network *network, const bool *usable);
/* As tp_network_report, for a caller that builds no network. */
void tp_cloud_report(tp_context *context, const tp_cloud *cloud);

/* Equations 5 to 7 of Neeteson and Rival, on nodes and in local axes. They hold on bounded cells;
 * elsewhere they give NaN. */
void tp_network_gradient(const tp_network *network, const double *scalars, double *gradients);
void tp_network_divergence(const tp_network *network, const double *vectors, double *divergences);
void tp_network_laplacian(const tp_network *network, const double *scalars, double *laplacians);

/* The clipped Voronoi cell of each node as polygons: its faces in 3D, itself in 2D. Read-only. */
typedef struct {
  size_t polygon_count, corner_count;
  const size_t *first_polygon; /* [node_count + 1] */
  const size_t *first_corner;  /* [polygon_count + 1] */
  const double *corners;       /* [corner_count][3], world, anticlockwise seen from outside */
} tp_voronoi_cells;

tp_status tp_voronoi_cells_create(tp_context *context, const tp_network *network,
                                  tp_voronoi_cells **cells);
void tp_voronoi_cells_destroy(tp_voronoi_cells *cells);

#ifdef __cplusplus
}
#endif

#endif
