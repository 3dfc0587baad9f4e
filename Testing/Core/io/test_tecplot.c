/* Tecplot's ordered zones in every packing, and the records around them. */
#include "reading.h"

#define NAMES "VARIABLES=\"x [m]\" \"y [m]\" \"u [m/s]\" \"v [m/s]\""
#define ROWS "0 0 1 5\n1 0 2 5\n0 1 3 5\n1 1 4 5\n"

/* Four nodes with u = `first` and upwards, and v = 5. */
static void assert_step(reading *r, size_t step, double first) {
  const tp_piv_grid grid = tp_piv_reader_grid(r->piv);
  assert_true(grid.size[0] == 2 && grid.size[1] == 2);
  const double *velocities = velocities_at(r, step);
  for (int node = 0; node < 4; node++) {
    assert_vector(velocities + 3 * node, first + node, 5, 0);
  }
}

static tp_status read_all(reading *r, const char *text) {
  TP_TRY(open_piv(r, text));
  for (size_t step = 0; step < tp_piv_reader_contents(r->piv).step_count; step++) {
    tp_piv_field field;
    TP_TRY(tp_piv_reader_read(r->context, r->piv, step, &field));
  }
  return TP_OK;
}

static void values_may_be_packed_in_any_way(void **state) {
  static const char *const files[] = {
      NAMES "\nZONE I=2 J=2 DATAPACKING=BLOCK\n0 1 0 1\n0 0 1 1\n1 2 3 4\n5 5 5 5\n",
      NAMES "\nZONE I=2, J=2, F=BLOCK\n0, 1, 0,\n1, 2*0, 2*1.0\n# u\n1 2 3 4 4*5",
      NAMES "\nZONE I=2 J=2\n0 1 0\n1 0 0\n1 1 1\n2 3 4\n5 5 5\n5\n",
      NAMES "\nZONE I=2 J=2\n0 0 1\n5\n1 0 2\n5\n0 1 3\n5\n1 1 4\n5\n",
      NAMES "\nZONE I=2 J=2 F=POINT\n0 0 1 5 1 0 2 5\n0 1 3 5 1 1 4 5\n",
      NAMES "\nZONE I=2 J=2 F=BLOCK\n0,0 1,0 0,0 1,0\n0 0 1 1\n1,0;2,0;3,0;4,0\n4*5\n",
      NAMES " \"p\"\nZONE I=2 J=2 F=BLOCK VARLOCATION=([5]=CELLCENTERED, [1-4]=NODAL)\n"
            "0 1 0 1 0 0 1 1 1 2 3 4 4*5 9\n"};
  reading *r = *state;
  for (size_t f = 0; f < sizeof files / sizeof *files; f++) {
    assert_ok(r->context, open_piv(r, files[f]));
    assert_true(tp_piv_reader_recognises(r->files.paths[0]));
    assert_step(r, 0, 1);
    assert_quiet(r);
  }
}

static void notes_around_zones_are_passed_over(void **state) {
  reading *r = *state;
  assert_ok(r->context,
            open_piv(r,
                     "TITLE=\"a\"\nFILETYPE=FULL\n" NAMES "\nTEXT X=1, Y=2, F=HELV,\nT=\"I=7\"\n"
                     "VARAUXDATA 1 Note=\"x\"\nZONE I=2 J=2 SOLUTIONTIME=1\nAUXDATA I=\"9\"\n" ROWS
                     "GEOMETRY X=1, Y=1, T=LINE, F=POINT\n1\n2\n0 0\n1 1\n"
                     "CUSTOMLABELS \"a\", \"b\"\nZONE I=2 J=2 SOLUTIONTIME=2 F=BLOCK\n"
                     "0 1 0 1 0 0 1 1 2 3 4 5 4*5\nDATASETAUXDATA End=\"1\"\nTEXT T=\"end\"\n"));
  assert_int_equal(tp_piv_reader_contents(r->piv).step_count, 2);
  assert_step(r, 1, 2);
  assert_step(r, 0, 1);
  assert_quiet(r);
}

#define SHARING                                                                                    \
  NAMES " \"w [m/s]\"\nZONE I=2 J=2 PASSIVEVARLIST=[5]\n" ROWS                                     \
        "ZONE I=2 J=2 F=BLOCK VARSHARELIST=([1-2]=1, [4,5])\n2 3 4 5\n"                            \
        "ZONE I=2 J=2 F=POINT D=(1,2,4,5)\n3\n4\n5\n6\n"                                           \
        "ZONE I=2 J=2 VARSHARELIST=([1,2,4,5], [3]=2)\n"

static void variables_may_be_shared_along_a_chain(void **state) {
  reading *r = *state;
  r->piv_options.read.frame_interval = 1;
  assert_ok(r->context, open_piv(r, SHARING "\f" SHARING));
  assert_int_equal(tp_piv_reader_contents(r->piv).step_count, 8);
  for (size_t visit = 0; visit < 8; visit++) {
    const size_t step = (7 + 5 * visit) % 8; /* from one file to the other */
    assert_step(r, step, step % 4 == 3 ? 2 : (double)(step % 4) + 1);
  }
  assert_quiet(r);
}

static void tracks_may_have_their_time_in_a_block(void **state) {
  reading *r = *state;
  assert_ok(r->context,
            open_tracks(r, "VARIABLES=\"x [m]\" \"y [m]\" \"t [s]\" track\nZONE I=2\n"
                           "1 2 0 7\n3 4 0 8\nZONE I=2 F=BLOCK D=(4)\n5 6 7 8 2*0.5\n"));
  const tp_particles particles = particles_at(r, 1);
  assert_near(tp_track_reader_contents(r->tracks).times[1], 0.5, 0);
  assert_true(particles.count == 2 && particles.track_ids[1] == 8);
  assert_vector(particles.positions + 3, 6, 8, 0);
}

static void inconsistent_zones_are_refused(void **state) {
  static const char *const files[][2] = {
      {NAMES "\nZONE I=2 J=2 F=BLOCK\n0 1 0 1 0 0 1 1 1 2 3 4 5 5 5\n", "fewer values"},
      {NAMES "\nZONE I=2 J=2 F=BLOCK\n0 1 0 1 0 0 1 1 1 2 3 4 5*5\n", "more values"},
      {NAMES "\nZONE I=2 J=2 F=POINT\n0 0 1 5 9\n1 0 2 5 9\n0 1 3 5 9\n1 1 4 5 9\n", "more values"},
      {NAMES "\nZONE I=2 J=2 F=BLOCK\n0 1 0 1 0 0 1 1 1 2 x 4 4*5\n", "\"x\" is not a number"},
      {NAMES "\nZONE F=BLOCK\n0 1 0 1 0 0 1 1 1 2 3 4 4*5\n", "does not give its size"},
      {NAMES "\nZONE I=20000 J=20000 F=BLOCK\n400000000*1\n", "declares more data"},
      {NAMES "\nZONE I=2 J=2 VARSHARELIST=([1]=1)\n" ROWS, "does not come before"},
      {NAMES "\nZONE I=2 J=2\n" ROWS "ZONE I=2 J=2 D=(1,7)\n" ROWS, "does not come before"},
      {NAMES "\nZONE I=2 J=2\n" ROWS "ZONE I=2 D=(1,2)\n1 5\n2 5\n", "another size"},
      {NAMES "\nZONE\n0 0 1 5\n1 0 2 5\nTEXT T=\"a\"\n0 1 3 5\n1 1 4 5\n", "no zone"},
      {NAMES "\nZONE I=2 J=2 F=BLOCK VARLOCATION=([3,4]=CELLCENTERED)\n0 1 0 1 0 0 1 1 1 5\n",
       "centres of cells"},
      {"#!TDV112\1", "binary format"}};
  reading *r = *state;
  for (size_t f = 0; f < sizeof files / sizeof *files; f++) {
    assert_refused(r->context, read_all(r, files[f][0]), files[f][1]);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {READING_TEST(values_may_be_packed_in_any_way),
                                     READING_TEST(notes_around_zones_are_passed_over),
                                     READING_TEST(variables_may_be_shared_along_a_chain),
                                     READING_TEST(tracks_may_have_their_time_in_a_block),
                                     READING_TEST(inconsistent_zones_are_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
