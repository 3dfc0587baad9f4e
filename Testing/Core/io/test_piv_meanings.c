/* What a field's numbers mean: units, signs, zeros and flags. */
#include "base/random.h"
#include "reading.h"

static tp_piv_field first_field(reading *r, const char *text) {
  tp_piv_field field;
  assert_ok(r->context, open_piv(r, text));
  assert_ok(r->context, tp_piv_reader_read(r->context, r->piv, 0, &field));
  return field;
}

static void one_unit_does_not_decide_another(void **state) {
  reading *r = *state;
  r->piv_options.read.length_scale = 1e-3;
  assert_vector(first_field(r, "x,y,u,v\n0,0,1,2\n1,0,1,2\n").velocities, 1e-3, 2e-3, 0);
  assert_warned(r, "set Velocity Unit");
  r->piv_options.read = (tp_read_options){.velocity_unit = TP_VELOCITY_METRES_PER_SECOND};
  first_field(r, NULL);
  assert_warned(r, "set Length Unit");
  r->piv_options.read = (tp_read_options){0};
  const char *mixed = "x [mm],y [mm],u [m/s],v [m/s],ax,ay\n0,0,1,2,3,4\n1,0,1,2,3,4\n";
  assert_vector(first_field(r, mixed).accelerations, 3, 4, 0);
  assert_warned(r, "acceleration has no unit");
}

static void comments_give_units_but_settings_do_not(void **state) {
  reading *r = *state;
  first_field(r, "# Units: x (cm), y (cm), u [mm/s], v [mm/s]\nx y u v\n0 0 1 2\n1 0 1 2\n");
  assert_vector(velocities_at(r, 0), 1e-3, 2e-3, 0);
  assert_near(tp_piv_reader_grid(r->piv).spacing[0], 0.01, 0);
  assert_quiet(r);
  first_field(r,
              "# window in x [px]\n# x [px]: 16\n# C:\\PIVlab\\run\nx,y,u,v\n0,0,1,2\n1,0,1,2\n");
  assert_warned(r, "No length unit is given");
  assert_string_equal(tp_piv_reader_contents(r->piv).format, "Table");
  first_field(r, "VARIABLES='x' 'y' 'u' 'v' 'height [mm]'\n0 0 1 2 3\n1 0 1 2 3\n");
  assert_warned(r, "No length unit is given");
}

static void pivlab_with_equal_factors_lacks_its_time(void **state) {
  reading *r = *state;
  r->piv_options.read.frame_interval = 0.25;
  const char *text = "PIVlab, ASCII chart output\nFRAME: 1, conversion factor xy (px -> m): 0.01, "
                     "conversion factor uv (px/frame -> m/s): -0.01\n"
                     "x [m],y [m],u [m/s],v [m/s]\n0,0,1,2\n0,1,1,2\n";
  assert_vector(first_field(r, text).velocities, 1, 2, 0);
  assert_warned(r, "set Pulse Separation");
  r->piv_options.pulse_separation = 0.1;
  assert_vector(first_field(r, NULL).velocities, 10, 20, 0);
  assert_quiet(r);
}

static void stresses_are_found_by_their_names_and_units(void **state) {
  static const struct {
    const char *names;
    double factor, shear_sign;
  } cases[] = {{"uu,vv,uv", 1e-4, 1},
               {"<u'u'> [m^2/s^2],<v'v'> [m^2/s^2],-<u'v'> [m^2/s^2]", 1, -1},
               {"Rxx (mm²/s²),Ryy (mm²/s²),Rxy (mm²/s²)", 1e-6, 1},
               {"uu_m2_s2,vv_m2_s2,uv_m2_s2", 1, 1},
               {"ReynoldsStress:0,ReynoldsStress:1,ReynoldsStress:3", 1e-4, 1}};
  reading *r = *state;
  for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
    builder table = {0};
    append(r, &table, "x [m],y [m],u [cm/s],v [cm/s],%s\n0,0,1,1,2,3,4\n1,0,1,1,2,3,4\n",
           cases[c].names);
    const double *stresses = first_field(r, table.text).reynolds_stresses, factor = cases[c].factor;
    assert_vector(stresses, 2 * factor, 3 * factor, 0);
    assert_vector(stresses + 3, 4 * factor * cases[c].shear_sign, 0, 0);
    assert_quiet(r);
  }
  assert_null(
      first_field(r, "x [m],y [m],u,v,uu [Pa],vv [Pa],uv [Pa]\n0,0,1,1,2,3,4\n").reynolds_stresses);
  assert_warned(r, "Reynolds Stress Columns");
  assert_null(first_field(r, "x [m],y [m],u,v,uu,vv,shear\n0,0,1,1,2,3,4\n").reynolds_stresses);
  assert_warned(r, "incomplete");
  r->piv_options.stress_columns = "uu, vv, 7";
  assert_vector(first_field(r, NULL).reynolds_stresses + 3, 4, 0, 0);
  assert_quiet(r);
}

static void a_flipped_axis_turns_every_factor_of_v(void **state) {
  const char *text = "x [px],y [px],u [px],v [px],w [px],ax [px/frame^2],ay [px/frame^2],"
                     "uu,vv,ww,uv,vw,uw\n0,0,1,2,3,4,5,1,2,3,4,5,6\n1,0,nan,2,3,4,5,1,2,3,4,5,6\n";
  reading *r = *state;
  r->piv_options.read.length_scale = 0.5;
  r->piv_options.pulse_separation = 0.25;
  for (int choice = 0; choice < 8; choice++) {
    r->piv_options.image_axes = choice & 1;
    r->piv_options.reverse_v = choice & 2;
    r->piv_options.read.other_columns = choice & 4;
    const double sign = r->piv_options.image_axes != r->piv_options.reverse_v ? -1 : 1;
    const tp_piv_field field = first_field(r, text);
    assert_vector(field.velocities, 2, 4 * sign, 6);
    assert_vector(field.accelerations, 32, 40 * sign, 0);
    assert_vector(field.reynolds_stresses, 4, 8, 12);
    assert_vector(field.reynolds_stresses + 3, 16 * sign, 20 * sign, 24);
    assert_vector(field.reynolds_stresses + 6, NAN, NAN, NAN);
    assert_quiet(r);
    if (r->piv_options.read.other_columns) {
      assert_int_equal(tp_piv_reader_contents(r->piv).other_count, 8);
      assert_vector(field.others, 4, 5, 1);
    }
  }
}

typedef void (*flow)(int i, int j, tp_random *random, double *velocity);

static tp_piv_field sampled(reading *r, int size, flow at, tp_random *random) {
  builder table = {0};
  append(r, &table, "x [m],y [m],u,v\n");
  for (int node = 0; node < size * size; node++) {
    double velocity[2];
    at(node % size, node / size, random, velocity);
    append(r, &table, "%d,%d,%g,%g\n", node % size, node / size, velocity[0], velocity[1]);
  }
  return first_field(r, table.text);
}

/* Walls at j = 0 and 40, and a stagnation point at (20, 20). */
static void between_walls(int i, int j, tp_random *random, double *velocity) {
  (void)random;
  velocity[0] = (i - 20) * j * (40 - j);
  velocity[1] = (20 - j) * j * (40 - j);
}

/* A block of four, a line, a cross and a single zero: 15 in all. */
static void stream_with_masks(int i, int j, tp_random *random, double *velocity) {
  const bool masked = (i / 2 == 2 && j / 2 == 2) || (i == 12 && j < 5) ||
                      fabs(i - 20.0) + fabs(j - 20.0) <= 1 || (i == 30 && j == 9);
  velocity[0] = masked ? 0 : 1 + 0.1 * tp_random_uniform(random);
  velocity[1] = masked ? 0 : 0.1 * tp_random_uniform(random);
}

static void zeros_are_masks_unless_the_flow_stops_there(void **state) {
  reading *r = *state;
  tp_random random = {1};
  sampled(r, 41, between_walls, &random);
  assert_near(tp_context_number(r->context, "InvalidVectors"), 0, 0);
  assert_quiet(r);
  assert_vector(sampled(r, 41, stream_with_masks, &random).velocities + 3 * 12, NAN, NAN, NAN);
  assert_near(tp_context_number(r->context, "InvalidVectors"), 15, 0);
  assert_warned(r, "Zero Vectors");
  r->piv_options.zeros = TP_ZEROS_VALID;
  assert_vector(first_field(r, NULL).velocities + 3 * 12, 0, 0, 0);
  assert_quiet(r);
}

static void reversed_cells(int i, int j, tp_random *random, double *velocity) {
  (void)random;
  velocity[0] = sin(0.4 * i + 0.1) * cos(0.4 * j);
  velocity[1] = cos(0.4 * i + 0.1) * sin(0.4 * j);
}

static void noise(int i, int j, tp_random *random, double *velocity) {
  velocity[0] = tp_random_uniform(random) + 0 * i;
  velocity[1] = tp_random_uniform(random) + 0 * j;
}

static void the_sign_of_v_is_checked_on_small_grids(void **state) {
  reading *r = *state;
  tp_random random = {2};
  for (int size = 6; size <= 21; size++) {
    sampled(r, size, reversed_cells, &random);
    assert_warned(r, "Reverse V");
    for (int trial = 0; trial < 10; trial++) {
      sampled(r, size, noise, &random);
      assert_quiet(r);
    }
  }
}

static void openpiv_has_two_marks_for_replaced_vectors(void **state) {
  reading *r = *state;
  r->piv_options.keep_replaced = true;
  r->piv_options.read =
      (tp_read_options){.length_scale = 1, .velocity_unit = TP_VELOCITY_METRES_PER_SECOND};
  assert_vector(first_field(r, "# x y u v flags mask\n0 0 1 2 1 0\n1 0 3 4 0 0\n").velocities, 1, 2,
                0);
  assert_warned(r, "windef");
  assert_vector(first_field(r, "# x y u v flags mask\n0 0 1 2 1 0\n1 0 3 4 2 0\n").velocities, NAN,
                NAN, NAN);
  assert_quiet(r);
}

static void files_without_their_library_are_refused(void **state) {
  static const char netcdf[32] = "CDF\1";
  reading *r = *state;
  add_file(&r->files, "a.nc", netcdf, sizeof netcdf);
  assert_refused(r->context, open_piv(r, NULL), "cannot read NetCDF");
  assert_refused(r->context, open_piv(r, "MATLAB 7.3 MAT-file"), "without matio");
}

int main(void) {
  const struct CMUnitTest tests[] = {READING_TEST(one_unit_does_not_decide_another),
                                     READING_TEST(comments_give_units_but_settings_do_not),
                                     READING_TEST(pivlab_with_equal_factors_lacks_its_time),
                                     READING_TEST(stresses_are_found_by_their_names_and_units),
                                     READING_TEST(a_flipped_axis_turns_every_factor_of_v),
                                     READING_TEST(zeros_are_masks_unless_the_flow_stops_there),
                                     READING_TEST(the_sign_of_v_is_checked_on_small_grids),
                                     READING_TEST(openpiv_has_two_marks_for_replaced_vectors),
                                     READING_TEST(files_without_their_library_are_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
