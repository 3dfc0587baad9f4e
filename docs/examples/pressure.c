/* Pressure from accelerations with the C library alone:
 *   cc pressure.c $(pkg-config --cflags --libs trackpressure) */
#include <stdio.h>

#include <trackpressure/pressure.h>

enum { SIDE = 10, COUNT = SIDE * SIDE * SIDE };

int main(void) {
  /* Water turning about z at 2 rad/s, sampled every 0.1 m. */
  static double positions[3 * COUNT], accelerations[3 * COUNT], result[COUNT];
  for (int i = 0; i < COUNT; i++) {
    const int index[3] = {i % SIDE, i / SIDE % SIDE, i / (SIDE * SIDE)};
    for (int k = 0; k < 3; k++) {
      positions[3 * i + k] = 0.1 * index[k];
      accelerations[3 * i + k] = k < 2 ? -4 * positions[3 * i + k] : 0;
    }
  }
  const tp_cloud_input input = {.count = COUNT, .positions = positions};
  const tp_particle_data data = {.accelerations = accelerations};
  tp_pressure_options options = tp_pressure_options_default();
  options.fluid.kinematic_viscosity = 0;
  options.reference = (tp_reference){.mode = TP_REFERENCE_POINT, .point = {0, 0, 0}};

  tp_context *context = tp_context_create();
  if (!context) {
    return 1;
  }
  const bool failed = tp_particles_pressure(context, &input, &data, &options, result) != TP_OK;
  if (failed) {
    fprintf(stderr, "%s\n", tp_context_error(context));
  } else {
    printf("Pressure 0.5 m from the axis: %.1f Pa\n", result[5]);
  }
  tp_context_destroy(context);
  return failed;
}
