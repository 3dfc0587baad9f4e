/* The momentum equation of an incompressible flow, per unit density:
 *
 *   ∇p/ρ = -g - ((u - c)·∇)u + ν∇²u
 *
 * A measured acceleration is g, and takes the place of the convective term. Otherwise g holds
 * ∂u/∂t or the divergence of the Reynolds stresses, and c is the velocity of the frame in which
 * the rest is steady. */
#ifndef TP_PHYSICS_MOMENTUM_H
#define TP_PHYSICS_MOMENTUM_H

#include "base/vector.h"
#include "local/neighbours.h"
#include "physics/jet.h"

typedef struct {
  double viscosity;
  bool convective;
  double frame_velocity[3]; /* c, along the axes of the jets' gradients */
} tp_momentum_terms;

static inline tp_momentum_terms tp_momentum_terms_of(tp_gradient_source source,
                                                     const tp_fluid *fluid) {
  return (tp_momentum_terms){
      .viscosity = source == TP_GRADIENT_GIVEN ? 0 : fluid->kinematic_viscosity,
      .convective = source != TP_GRADIENT_GIVEN && source != TP_GRADIENT_ACCELERATION};
}

/* `given` is g, and may be `forcing` itself. */
static inline void tp_momentum_balance(const tp_momentum_terms *terms, const tp_jet *u,
                                       const double *given, double *forcing) {
  double relative[3];
  tp_subtract(u->value, terms->frame_velocity, relative);
  for (int k = 0; k < 3; k++) {
    forcing[k] = (terms->viscosity > 0 ? terms->viscosity * u->laplacian[k] : 0) - given[k] -
                 (terms->convective ? tp_dot(u->gradient[k], relative) : 0);
  }
}

/* Where row i and column j of a symmetric tensor are among its six components, and the reverse. */
extern const int tp_stress_entries[3][3], tp_stress_axes[6][2];

tp_status tp_convection_check(tp_context *context, const double *velocity);
/* What carries frozen turbulence: `given`, or if that is zero the mean of the finite ones of
 * `velocities` [count][3] that are `usable`, which may be NULL. */
void tp_convection_choose(const double *given, size_t count, const double *velocities,
                          const bool *usable, double *velocity);
void tp_convection_report(tp_context *context, const double *world);

/* If the pressure is known all round, ∂u/∂t drops out of the problem, and with it the frame. The
 * discrete equations agree only if the frame follows the flow, so the one is taken in which the
 * flow is most nearly steady: that in which the forcing has the least circulation. */

/* Whether hardly any of `edge_count` points on the edge of the data lack a known pressure. */
static inline bool tp_is_enclosed(size_t edge_count, size_t open_count) {
  return edge_count > 0 && 100 * open_count <= edge_count;
}
/* `known` is [node_count], or NULL. */
bool tp_network_is_enclosed(const tp_network *network, const double *known);

/* Fills the corners of a small triangle and the velocity there; false to skip `index`. */
typedef bool (*tp_triangle_source)(const void *shared, size_t index, double corners[3][3],
                                   tp_jet jets[3]);
/* Sets the frame of `terms` from a sample of `count` triangles. */
void tp_steadiest_frame(size_t count, tp_triangle_source triangle, const void *shared,
                        tp_momentum_terms *terms);

typedef void (*tp_jet_source)(const void *shared, tp_index node, tp_jet *jet);
void tp_steadiest_frame_on_cloud(const tp_cloud *cloud, tp_jet_source jet_at, const void *shared,
                                 tp_momentum_terms *terms);

#endif
