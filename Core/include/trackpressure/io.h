/* Readers of particle tracks and PIV fields. Formats are recognised by content, values are
 * converted to SI, and time steps are read on demand in any order. */
#ifndef TRACKPRESSURE_IO_H
#define TRACKPRESSURE_IO_H

#include "trackpressure/base.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The unit of velocities; accelerations follow it. "Length" is the unit of the positions. */
typedef enum {
  TP_VELOCITY_FROM_FILE = 0,
  TP_VELOCITY_METRES_PER_SECOND,
  TP_VELOCITY_LENGTH_PER_SECOND,
  TP_VELOCITY_LENGTH_PER_FRAME
} tp_velocity_unit;

/* Settings of both readers. A column is chosen by its name or by its number, counted from 1, and
 * the components of a vector are separated by commas. NULL or "" goes by the file, and "none"
 * leaves the quantity out. */
typedef struct {
  double length_scale;   /* metres per unit of position; 0: from the file */
  double frame_interval; /* seconds; 0: from the file */
  tp_velocity_unit velocity_unit;
  const char *time_column, *frame_column, *position_columns, *velocity_columns;
  bool other_columns; /* also read the remaining numeric columns, unconverted */
} tp_read_options;

/* What an open reader holds. The pointers last as long as the reader. */
typedef struct {
  const char *format;
  size_t step_count;
  const double *times; /* [step_count], ascending */
  size_t other_count;
  const char *const *other_names; /* [other_count], UTF-8 */
} tp_contents;

/* Core interprets HDF5 layouts but links no HDF5 library: the caller lends it one. Datasets are
 * those in the root group. Functions return false on failure. */
typedef struct {
  void *user;
  bool (*open)(void *user, const char *path, size_t *dataset_count);
  /* `name` lasts until the next call. `columns` is 0 unless the dataset is a numeric matrix. */
  bool (*describe)(void *user, size_t dataset, const char **name, size_t *rows, size_t *columns);
  /* Fills values[rows][width] from a matrix (`member` NULL) or from a member of a table. A vector,
   * or a matrix of one row, is also read as a column with `width` 1. */
  bool (*read)(void *user, size_t dataset, const char *member, size_t first_row, size_t rows,
               size_t width, double *values);
  void (*close)(void *user);
} tp_hdf5_access;

typedef enum {
  TP_ARRAY_OTHER = 0,
  TP_ARRAY_NUMBERS, /* real */
  TP_ARRAY_TEXT,    /* read as character codes */
  TP_ARRAY_CELLS,   /* each element has one member */
  TP_ARRAY_RECORDS
} tp_array_kind;

enum { TP_MOST_AXES = 8 };

typedef struct {
  tp_array_kind kind;
  int rank;
  size_t sizes[TP_MOST_AXES];     /* the slowest first, so MATLAB's are reversed */
  const char *axes[TP_MOST_AXES]; /* NetCDF's dimensions */
  size_t member_count;            /* fields of records, or attributes */
} tp_array_shape;

/* MATLAB and NetCDF files are read through a lent library too, as a tree of arrays. The array NULL
 * is the file: one record of its variables and then of its own attributes, whose names get a colon
 * in front. Arrays and names last until their file is closed. Functions return NULL or false on
 * failure, and the structure must outlive the reader. */
typedef struct {
  void *(*open)(const char *path);
  tp_array_shape (*describe)(void *file, void *array);
  const char *(*member_name)(void *file, void *array, size_t member);
  void *(*member)(void *file, void *array, size_t element, size_t member);
  /* Fills `values` with `count` places of the first axis from `first` on, and all of the others. */
  bool (*read)(void *file, void *array, size_t first, size_t count, double *values);
  void (*close)(void *file);
} tp_array_access;

/* Files whose library is NULL are refused. */
typedef struct {
  const tp_array_access *matlab, *netcdf;
} tp_array_libraries;

typedef struct {
  tp_read_options read;
  const char *track_id_column, *acceleration_columns;
  const tp_hdf5_access *hdf5; /* NULL: HDF5 files are refused */
  tp_array_libraries libraries;
} tp_track_reader_options;

/* One time step. The arrays belong to the reader and last until its next read; those that the
 * files lack are NULL. A particle on no track has a negative id that no other sample has. */
typedef struct {
  size_t count;
  const int64_t *track_ids;
  const double *positions, *velocities, *accelerations; /* [count][3] */
  const double *others;                                 /* [count][other_count] */
} tp_particles;

typedef struct tp_track_reader tp_track_reader;

tp_track_reader_options tp_track_reader_options_default(void);
/* Whether the file is evidently one of tracks, as opposed to any table that could be read. */
bool tp_track_reader_recognises(const char *path, const tp_hdf5_access *hdf5);
/* The same, also for the files that take the libraries in `options`. */
bool tp_track_reader_recognises_with(const char *path, const tp_track_reader_options *options);
/* Indexes one file or a series, which is put in numerical order. Copies paths and options. */
tp_status tp_track_reader_open(tp_context *context, const char *const *paths, size_t path_count,
                               const tp_track_reader_options *options, tp_track_reader **reader);
/* Changes the frame interval without indexing again, with the results and warnings of a new
 * opening. That is not always possible, as when the interval decides which column is the clock. */
bool tp_track_reader_can_retime(const tp_track_reader *reader, double frame_interval);
tp_status tp_track_reader_retime(tp_context *context, tp_track_reader *reader,
                                 double frame_interval);
tp_contents tp_track_reader_contents(const tp_track_reader *reader);
tp_status tp_track_reader_read(tp_context *context, tp_track_reader *reader, size_t step,
                               tp_particles *particles);
void tp_track_reader_destroy(tp_track_reader *reader);

typedef enum {
  TP_FLAGS_FROM_FILE = 0,
  TP_FLAGS_ZERO_IS_VALID,
  TP_FLAGS_POSITIVE_IS_VALID,
  TP_FLAGS_IGNORED
} tp_flag_meaning;

/* What a vector of exactly zero stands for. */
typedef enum { TP_ZEROS_FROM_FILE = 0, TP_ZEROS_MISSING, TP_ZEROS_VALID } tp_zero_meaning;

typedef struct {
  tp_read_options read;
  /* Seconds between the images of a pair, for displacements. 0: from the file, or else the frame
   * interval. */
  double pulse_separation;
  bool image_axes;    /* the file's y points down: negate y and v */
  bool reverse_v;     /* the file's v runs against its y: negate v alone */
  bool keep_replaced; /* keep vectors that the PIV program interpolated */
  const char *flag_column;
  tp_flag_meaning flags;
  tp_zero_meaning zeros;
  const char *acceleration_columns;
  const char *stress_columns; /* xx, yy, xy, or xx, yy, zz, xy, yz, xz */
  tp_array_libraries libraries;
} tp_piv_reader_options;

/* Nodes are numbered with x fastest, and every axis ascends. */
typedef struct {
  tp_index size[3];
  double origin[3], spacing[3];
} tp_piv_grid;

/* One time step. The arrays belong to the reader and last until its next read. */
typedef struct {
  const double *velocities; /* [nodes][3]; NaN where invalid */
  const double *others;     /* [nodes][other_count] */
  /* NULL unless the files have them; NaN where the velocity is. */
  const double *accelerations;     /* [nodes][3] */
  const double *reynolds_stresses; /* [nodes][6]: xx, yy, zz, xy, yz, xz, without the density */
} tp_piv_field;

typedef struct tp_piv_reader tp_piv_reader;

tp_piv_reader_options tp_piv_reader_options_default(void);
/* Whether the file is evidently a PIV export or a table of vectors on a grid. */
bool tp_piv_reader_recognises(const char *path);
bool tp_piv_reader_recognises_with(const char *path, const tp_piv_reader_options *options);
/* Whether two names are those of frames of one TSI Insight run, which numbers them in the middle.
 * Their folders are not compared. */
bool tp_piv_same_run(const char *path, const char *other_path);
/* As tp_track_reader_open. All time steps share the grid of the first. */
tp_status tp_piv_reader_open(tp_context *context, const char *const *paths, size_t path_count,
                             const tp_piv_reader_options *options, tp_piv_reader **reader);
tp_contents tp_piv_reader_contents(const tp_piv_reader *reader);
tp_piv_grid tp_piv_reader_grid(const tp_piv_reader *reader);
tp_status tp_piv_reader_read(tp_context *context, tp_piv_reader *reader, size_t step,
                             tp_piv_field *field);
void tp_piv_reader_destroy(tp_piv_reader *reader);

#ifdef __cplusplus
}
#endif

#endif
