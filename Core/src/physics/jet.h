/* A field of up to three components and its derivatives at one point. */
#ifndef TP_PHYSICS_JET_H
#define TP_PHYSICS_JET_H

typedef struct {
  double value[3];
  double gradient[3][3]; /* [component][axis] */
  double laplacian[3];
} tp_jet;

enum { TP_JET_SIZE = sizeof(tp_jet) / sizeof(double) };

static inline double tp_jet_divergence(const tp_jet *u) {
  return u->gradient[0][0] + u->gradient[1][1] + u->gradient[2][2];
}

static inline void tp_jet_curl(const tp_jet *u, double *curl) {
  for (int k = 0; k < 3; k++) {
    curl[k] = u->gradient[(k + 2) % 3][(k + 1) % 3] - u->gradient[(k + 1) % 3][(k + 2) % 3];
  }
}

/* tr(∇u ∇u), which is -∇²p/ρ and -2Q in an incompressible flow. */
static inline double tp_jet_square_trace(const tp_jet *u) {
  double trace = 0;
  for (int k = 0; k < 9; k++) {
    trace += u->gradient[k / 3][k % 3] * u->gradient[k % 3][k / 3];
  }
  return trace;
}

#endif
