/* The incompressible Navier-Stokes equations on a periodic box, and their exact discrete adjoint.
 *
 * The state is the spectrum of the velocity less a uniform drift. Drift and viscosity are
 * integrated exactly, and the rest by the classical Runge-Kutta method (Lawson's scheme). */
#ifndef TP_ASSIMILATION_DYNAMICS_H
#define TP_ASSIMILATION_DYNAMICS_H

#include "assimilation/fourier.h"

enum { TP_STAGES = 4 };

typedef struct {
  const tp_fourier *box;
  double step;
  tp_phasors *decay;         /* one spectrum: the drift and the viscosity over half a step */
  tp_phasors *stage, *total; /* vector spectra */
  tp_phasors *stresses;      /* [TP_MOST_TRANSFORMS] spectra */
  float *strains;            /* [TP_MOST_TRANSFORMS] grid fields */
} tp_dynamics;

/* False if memory ran out. */
bool tp_dynamics_init(tp_dynamics *dynamics, tp_arena *arena, const tp_fourier *box,
                      const double *drift, double viscosity, double step);

/* Advances `state` by one step under a constant `force`, and leaves the velocity of each stage in
 * `velocities` [TP_STAGES] vector grid fields. The first is that of the step's start. */
void tp_dynamics_advance(const tp_dynamics *dynamics, const tp_phasors *force, tp_phasors *state,
                         float *velocities);
/* Takes `adjoint` from the gradient of a cost with respect to the step's end to that with respect
 * to its start, and sets the gradient for the force. `direct` is the cost's own gradient with
 * respect to the first stage's velocity on the grid. */
void tp_dynamics_retreat(const tp_dynamics *dynamics, const float *velocities, const float *direct,
                         tp_phasors *adjoint, tp_phasors *force_gradient);

/* Removes the gradient part of a vector spectrum. */
void tp_dynamics_project(const tp_fourier *box, tp_phasors *vector);

#endif
