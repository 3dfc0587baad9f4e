/* One small file of each PIV format, with its traps, and grids in any order. */
#include <string.h>

#include "base/random.h"
#include "reading.h"

/* Every fixture is this field: 3 by 2 nodes from (1, 10) mm, 2 mm by 5 mm apart, with u = 1 to 6
 * and v = -u in m/s. `invalid` lists the nodes that are NaN. */
static void assert_field(reading *r, const char *format, const char *invalid, const char *text) {
  assert_ok(r->context, open_piv(r, text));
  assert_string_equal(tp_piv_reader_contents(r->piv).format, format);
  assert_true(tp_piv_reader_recognises(r->files.paths[0]));
  assert_false(tp_track_reader_recognises(r->files.paths[0], NULL));
  const tp_piv_grid grid = tp_piv_reader_grid(r->piv);
  assert_true(grid.size[0] == 3 && grid.size[1] == 2 && grid.size[2] == 1);
  assert_vector(grid.origin, 1e-3, 10e-3, 0);
  assert_vector(grid.spacing, 2e-3, 5e-3, 2e-3);
  const double *velocities = velocities_at(r, 0);
  for (int node = 0; node < 6; node++) {
    const double u = strchr(invalid, '0' + node) ? NAN : node + 1;
    assert_vector(velocities + 3 * node, u, -u, 0 * u);
  }
}

static void davis_text_has_zeros_for_missing_vectors(void **state) {
  reading *r = *state;
  assert_field(
      r, "DaVis text", "3",
      "#DaVis 8.1.6 2D-vector 32 2 3 \"\" \"mm\" \"\" \"mm\" \"Avg V\" \"m/s\"\n"
      "1\t15\t0\t-0\n3\t15\t5,0\t-5\n5\t15\t6\t-6\n1\t10\t1\t-1\n3\t10\t2\t-2\n5\t10\t3\t-3\n");
  assert_quiet(r);
  assert_field(r, "DaVis text", "3",
               "#DaVis 10.1 2C vector field 4 2 3 \"x [mm]\";\"y [mm]\";\"Vx [m/s]\";\"Vy [m/s]\"\n"
               "1;15;0;-0\n3;15;5;-5\n5;15;6;-6\n1;10;1;-1\n3;10;2;-2\n5;10;3;-3\n");
  r->piv_options.zeros = TP_ZEROS_VALID;
  assert_ok(r->context, open_piv(r, NULL));
  assert_vector(velocities_at(r, 0) + 9, 0, 0, 0);
  assert_refused(r->context,
                 open_piv(r, "#DaVis 8.1 2D-vector 32 2 1 \"\" \"mm\" \"\" \"mm\" \"\" \"m/s\"\n"
                             "1.000\t15.000\t0.000\t-0.000\n"),
                 "2 rows are declared but 1 were found");
  assert_refused(r->context, open_piv(r, "#DaVis 8.1 2D-image 1 2 1\n1 2 3\n"), "scalar field");
}

static void davis_tecplot_has_zones_and_flags(void **state) {
  reading *r = *state;
  assert_field(
      r, "DaVis Tecplot", "4",
      "TITLE = \"B0001\"\nVARIABLES = \"x [mm]\", \"y [mm]\", \"Velocity u [m/s]\",\n"
      "\"Velocity v [m/s]\", \"Velocity |V| [m/s]\", \"isValid\"\n"
      "ZONE T=\"Frame 0\", I=3, J=2, F=POINT\nSTRANDID=1, SOLUTIONTIME=0.5\n"
      "1 10 1 -1 9 1\n3 10 2 -2 9 1\n5 10 3 -3 9 1\n1 15 4 -4 9 1\n3 15 0 0 0 0\n5 15 6 -6 9 1\n"
      "ZONE T=\"Frame 1\", I=3, J=1, F=POINT\nSTRANDID=1, SOLUTIONTIME=0.75\n"
      "1 10 7 -1 9 1\n3 10 2 -2 9 1\n5 10 3 -3 9 1\n");
  assert_near(tp_piv_reader_contents(r->piv).times[1], 0.75, 0);
  assert_vector(velocities_at(r, 1), 7, -1, 0);
  assert_quiet(r);
  assert_refused(r->context,
                 open_piv(r, "VARIABLES = x y u v\nZONE N=1 ZONETYPE=FETRIANGLE\n1 2 3 4\n"),
                 "only ordered zones");
}

static void tsi_has_its_header_on_one_line(void **state) {
  reading *r = *state;
  assert_field(
      r, "TSI Insight", "15",
      "TITLE=\"E:\\Zone I=7\\\" VARIABLES=\"X mm\", \"Y mm\", \"U m/s\", \"V m/s\", \"CHC\", "
      "DATASETAUXDATA TimeUnit=\"ms\" ZONE I=3, J=2, F=POINT\n1, 15, 4, -4, 1\n3, 15, 5, -5, 1\n"
      "5, 15, 9.99e9, 0, 1\n1, 10, 1, -1, 1\n3, 10, 2, -2, -3\n5, 10, 3, -3, 2\n");
  r->piv_options.read.length_scale = 1e-3;
  assert_field(
      r, "TSI Insight", "",
      "TITLE=\"\" VARIABLES=\"X pixel\", \"Y pixel\", \"U pixel\", \"V pixel\", \"CHC\", "
      "DATASETAUXDATA MicrosecondsPerDeltaT=\"2000.0\" ZONE I=3, J=2, F=POINT\n1, 15, 8, -8, 1\n"
      "3, 15, 10, -10, 1\n5, 15, 12, -12, 1\n1, 10, 2, -2, 1\n3, 10, 4, -4, 1\n5, 10, 6, -6, 1\n");
  assert_quiet(r);
}

#define DANTEC(stamp)                                                                              \
  ">>*HEADER*<<\r\nFileID:DSExport.CSV\r\nVersion:2\r\nGridSize:{Width=3, Height=2}\r\n"           \
  "Originator:Run 17:12:09\r\nTimeStamp:" stamp "\r\n>>*DATA*<<\r\n"                               \
  "x,y,x (pix)[pix],y (pix)[pix],x (mm)[mm],y (mm)[mm],U pix[pix],V pix[pix],U[m/s],V[m/s],"       \
  "Status\r\n0,0,8,8,1,10,7,7,1,-1,0\r\n1,0,9,8,3,10,7,7,2,-2,1\r\n2,0,10,8,5,10,7,7,3,-3,16\r\n"  \
  "0,1,8,9,1,15,7,7,4,-4,20\r\n1,1,9,9,3,15,7,7,5,-5,Valid\r\n2,1,10,9,5,15,7,7,6,-6,Rejected\r\n"

static void dantec_has_index_columns_and_stamps(void **state) {
  reading *r = *state;
  assert_field(r, "Dantec DynamicStudio", "1235", DANTEC("5") "\f" DANTEC("#2, 5.01 s"));
  assert_near(tp_piv_reader_contents(r->piv).times[1], 5.01, 0);
  assert_quiet(r);
  r->piv_options.keep_replaced = true;
  assert_field(r, "Dantec DynamicStudio", "135", NULL);
}

static void openpiv_marks_invalid_vectors_with_one(void **state) {
  reading *r = *state;
  r->piv_options.read =
      (tp_read_options){.length_scale = 1e-3, .velocity_unit = TP_VELOCITY_METRES_PER_SECOND};
  assert_field(
      r, "OpenPIV", "0124",
      "# x\ty\tu\tv\tflags\tmask\n1\t15\t4\t-4\t0\t0\n3\t15\tnan\tnan\t0\t0\n5\t15\t6\t-6\t0\t0\n"
      "1\t10\t1\t-1\t1\t0\n3\t10\t2\t-2\t2\t0\n5\t10\t3\t-3\t0\t1.0000e+00\n");
  assert_quiet(r);
  assert_field(r, "OpenPIV", "1",
               "1 10 1 -1 0\n3 10 2 -2 1\n5 10 3 -3 0\n1 15 4 -4 0\n3 15 5 -5 0\n5 15 6 -6 0\n");
  assert_warned(r, "flag (0: valid)");
  assert_field(r, "OpenPIV", "",
               "1 10 1 -1 1\n3 10 2 -2 51.5\n5 10 3 -3 0\n1 15 4 -4 2\n3 15 5 -5 3\n5 15 6 -6 4\n");
  assert_warned(r, "signal-to-noise");
}

#define PIVLAB_ROWS                                                                                \
  "1 10 1 -1 1\n1 15 NaN NaN 0\n3 10 2 -2 2\n3 15 5 -5 3\n5 10 3 -3 1\n5 15 6 -6 1\n"

static void pivlab_runs_along_y(void **state) {
  reading *r = *state;
  r->piv_options.read.length_scale = 1e-3;
  r->piv_options.pulse_separation = 1e-3;
  assert_field(
      r, "PIVlab", "13",
      "PIVlab, ASCII chart output - 01-Jan-2024\nFRAME: 1, filenames: A: a1.tif & B: a2.tif, "
      "conversion factor xy (px -> m): 1, conversion factor uv (px/frame -> m/s): 1\n"
      "x [px] y [px] u [px/frame] v [px/frame] Vector type [-]\n" PIVLAB_ROWS);
  assert_quiet(r);
  r->piv_options.pulse_separation = 0;
  r->piv_options.read.frame_interval = 1e-3;
  assert_field(r, "PIVlab", "13", NULL);
  assert_warned(r, "set Pulse Separation");
  r->piv_options.pulse_separation = 1e-3;
  assert_field(r, "PIVlab", "13", PIVLAB_ROWS);
  assert_warned(r, "vector type");
}

static void image_axes_flip_y_and_v_together(void **state) {
  const char *text = "x [mm],y [mm],u [m/s],v [m/s]\n1,-10,1,1\n3,-10,2,2\n5,-10,3,3\n"
                     "1,-15,4,4\n5,-15,6,6\n";
  reading *r = *state;
  r->piv_options.image_axes = true;
  assert_field(r, "Table", "4", text);
  assert_quiet(r);
  r->piv_options.reverse_v = true;
  assert_ok(r->context, open_piv(r, text));
  assert_vector(velocities_at(r, 0), 1, 1, 0);
}

static void a_jittered_volume_may_come_in_any_order(void **state) {
  enum { NX = 41, NY = 5, NZ = 3, NODES = NX * NY * NZ };
  reading *r = *state;
  tp_random random = {3};
  for (int hole = 0; hole < 40; hole += 13) {
    builder table = {0};
    append(r, &table, "t [s],z [m],y [m],x [m],w,v,u\n");
    for (int row = 0; row < 2 * NODES; row++) {
      const int node = row * 7 % NODES, i = node % NX, j = node / NX % NY, k = node / NX / NY;
      if (i < 5 || i >= 5 + hole - 8) {
        append(r, &table, "%d,%g,%.4g,%.6f,%d,1,%d\n", row / NODES * 2, -0.5 * k, j / 3.0,
               100 + 0.25 * (i + 0.004 * (tp_random_uniform(&random) - 0.5)), row / NODES, node);
      }
    }
    assert_ok(r->context, open_piv(r, table.text));
    const tp_piv_grid grid = tp_piv_reader_grid(r->piv);
    assert_true(grid.size[0] == NX && grid.size[1] == NY && grid.size[2] == NZ);
    assert_near(grid.spacing[0], 0.25, 1e-5);
    assert_near(grid.spacing[1], 1 / 3.0, 1e-4);
    assert_near(grid.origin[2], -1, 0);
    assert_vector(velocities_at(r, 1) + 3 * (NX + 2), 2 * NX * NY + NX + 2, 1, 1);
    assert_int_equal(isnan(velocities_at(r, 0)[3 * 6]) != 0, hole > 0);
    assert_quiet(r);
  }
}

static void a_v_that_runs_against_y_is_noticed(void **state) {
  reading *r = *state;
  builder table = {0};
  append(r, &table, "x [m],y [m],u,v\n");
  for (int j = 0; j < 25; j++) {
    for (int i = 0; i < 25; i++) {
      append(r, &table, "%d,%d,%g,%g\n", i, j, sin(0.3 * i) * cos(0.3 * j),
             cos(0.3 * i) * sin(0.3 * j));
    }
  }
  assert_ok(r->context, open_piv(r, table.text));
  velocities_at(r, 0);
  assert_warned(r, "Reverse V");
  r->piv_options.reverse_v = true;
  assert_ok(r->context, open_piv(r, NULL));
  velocities_at(r, 0);
  assert_quiet(r);
}

static void what_is_no_grid_is_refused(void **state) {
  reading *r = *state;
  builder scattered = {0};
  const double *points = random_points(&r->arena, 200, 2, 5);
  for (int p = 0; p < 200; p++) {
    append(r, &scattered, "%g %g 1 1\n", points[3 * p], points[3 * p + 1]);
  }
  assert_refused(r->context, open_piv(r, scattered.text), "not on a regular grid");
  assert_refused(r->context, open_piv(r, "x,y,Ezz\n0,0,1\n"), "no velocities");
  tp_piv_field field;
  assert_ok(r->context, open_piv(r, "x,y,u,v\n0,0,1,1\n1,0,1,1\n1,0,2,2\n\fx,y,u,v\n0.5,0,1,1\n"));
  assert_refused(r->context, tp_piv_reader_read(r->context, r->piv, 0, &field),
                 "share their place");
  assert_refused(r->context, tp_piv_reader_read(r->context, r->piv, 1, &field),
                 "not on the grid of the first");
  r->piv_options.pulse_separation = -1;
  assert_refused(r->context, open_piv(r, NULL), "Pulse Separation is -1");
}

static void flags_of_unknown_meaning_are_reported(void **state) {
  reading *r = *state;
  assert_field(r, "Table", "5",
               "x_mm,y_mm,u_m_s,v_m_s,flag\n1,10,1,-1,0\n3,10,2,-2,0\n5,10,3,-3,0\n1,15,4,-4,0\n"
               "3,15,5,-5,0\n5,15,6,-6,1\n");
  assert_warned(r, "0 in column 5");
  r->piv_options.flags = TP_FLAGS_POSITIVE_IS_VALID;
  assert_field(r, "Table", "01234", NULL);
  r->piv_options.flags = TP_FLAGS_IGNORED;
  assert_field(r, "Table", "", NULL);
  assert_quiet(r);
}

int main(void) {
  const struct CMUnitTest tests[] = {READING_TEST(davis_text_has_zeros_for_missing_vectors),
                                     READING_TEST(davis_tecplot_has_zones_and_flags),
                                     READING_TEST(tsi_has_its_header_on_one_line),
                                     READING_TEST(dantec_has_index_columns_and_stamps),
                                     READING_TEST(openpiv_marks_invalid_vectors_with_one),
                                     READING_TEST(pivlab_runs_along_y),
                                     READING_TEST(image_axes_flip_y_and_v_together),
                                     READING_TEST(a_jittered_volume_may_come_in_any_order),
                                     READING_TEST(a_v_that_runs_against_y_is_noticed),
                                     READING_TEST(what_is_no_grid_is_refused),
                                     READING_TEST(flags_of_unknown_meaning_are_reported)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
