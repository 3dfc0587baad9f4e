/* The kernel of cholesky.c, which includes this once for each REAL, with names made by NAMED.
 *
 * The factor is stored as panels of HEIGHT rows, column after column, up to the diagonal. A panel
 * stays in the first cache while those above it stream past. Diagonal entries are stored inverted.
 */

#define LANES (32 / (int)sizeof(REAL))
#define HEIGHT (3 * LANES)
typedef REAL NAMED(lanes) __attribute__((vector_size(32), may_alias));
#define VECTOR NAMED(lanes)

/* The panel that starts at `row`. */
KERNEL static inline REAL *NAMED(panel)(const tp_cholesky *c, int row) {
  return (REAL *)c->panels + row * (row + HEIGHT) / 2;
}

/* Takes the earlier columns, times four `rows` of the factor, out of four columns of `panel`. */
KERNEL static inline void NAMED(eliminate)(const REAL *panel, int first, int column,
                                           const REAL *rows, VECTOR tile[4][3]) {
  const VECTOR *own = (const VECTOR *)panel;
  UNROLLED for (int k = 0; k < 12; k++) {
    tile[k / 3][k % 3] = own[3 * column + k];
  }
  for (ptrdiff_t earlier = first; earlier < column; earlier++) {
    UNROLLED for (int k = 0; k < 12; k++) {
      tile[k / 3][k % 3] -= own[3 * earlier + k % 3] * rows[earlier * HEIGHT + k / 3];
    }
  }
}

/* Divides a tile by the 4 by 4 block on the diagonal, whose columns are HEIGHT apart. */
KERNEL static inline void NAMED(divide)(VECTOR tile[4][3], const REAL *block, REAL *columns) {
  UNROLLED for (int j = 0; j < 4; j++) {
    UNROLLED for (int v = 0; v < 3; v++) {
      UNROLLED for (int k = 0; k < j; k++) {
        tile[j][v] -= tile[k][v] * block[k * HEIGHT + j];
      }
      tile[j][v] *= block[j * HEIGHT + j];
      ((VECTOR *)columns)[3 * j + v] = tile[j][v];
    }
  }
}

/* Columns `first` to `end` of `panel`, which is zero before them. */
KERNEL static void NAMED(solve_panel)(const tp_cholesky *c, int first, int end, REAL *panel) {
  for (int column = first; column < end; column += 4) {
    const REAL *rows = NAMED(panel)(c, column - column % HEIGHT) + column % HEIGHT;
    VECTOR tile[4][3];
    NAMED(eliminate)(panel, first, column, rows, tile);
    NAMED(divide)(tile, rows + column * HEIGHT, panel + column * HEIGHT);
  }
}

KERNEL static bool NAMED(factor_diagonal)(int column, REAL *panel) {
  const int row = column % HEIGHT;
  REAL block[4 * HEIGHT], *columns = panel + column * HEIGHT;
  VECTOR tile[4][3];
  NAMED(eliminate)(panel, 0, column, panel + row, tile);
  UNROLLED for (int k = 0; k < 12; k++) {
    ((VECTOR *)columns)[k] = tile[k / 3][k % 3];
  }
  UNROLLED for (int j = 0; j < 4; j++) {
    UNROLLED for (int i = j; i < 4; i++) {
      REAL entry = columns[j * HEIGHT + row + i];
      UNROLLED for (int k = 0; k < j; k++) {
        entry -= block[k * HEIGHT + i] * block[k * HEIGHT + j];
      }
      if (i == j && !(entry > 0)) {
        return false;
      }
      block[j * HEIGHT + i] = i == j ? 1 / sqrt(entry) : entry * block[j * HEIGHT + j];
    }
  }
  NAMED(divide)(tile, block, columns);
  for (int j = 0; j < 4; j++) {
    const VECTOR zeros = {0};
    UNROLLED for (int v = 0; v < 3; v++) {
      VECTOR index, *part = (VECTOR *)columns + 3 * j + v;
      const int first = v * LANES;
      UNROLLED for (int lane = 0; lane < LANES; lane++) {
        index[lane] = (REAL)(first + lane);
      }
      *part = (VECTOR)((index > (REAL)(row + j)) & (__typeof__(zeros > zeros))*part);
    }
    columns[j * HEIGHT + row + j] = block[j * HEIGHT + j];
  }
  return true;
}

/* The last panel is filled up with rows of the identity. */
KERNEL static void NAMED(pack)(const tp_cholesky *c, int row, REAL *panel) {
  const int height = c->rows - row < HEIGHT ? c->rows - row : HEIGHT;
  const int whole = height == HEIGHT ? row : 0;
  for (int column = 0; column < whole; column++) {
    const double *from = c->matrix + column * c->rows + row;
#pragma omp simd
    for (int i = 0; i < HEIGHT; i++) {
      panel[column * HEIGHT + i] = (REAL)from[i];
    }
  }
  memset(panel + whole * HEIGHT, 0, sizeof(REAL) * HEIGHT * (size_t)(row + HEIGHT - whole));
  for (int column = whole; column < row + height; column++) {
    for (int i = column < row ? 0 : column - row; i < height; i++) {
      panel[column * HEIGHT + i] = (REAL)c->matrix[column * c->rows + row + i];
    }
  }
  for (int i = height; i < HEIGHT; i++) {
    panel[(row + i) * HEIGHT + i] = 1;
  }
}

KERNEL static bool NAMED(factor)(const tp_cholesky *c) {
  for (int row = 0; row < c->rows; row += HEIGHT) {
    REAL *panel = NAMED(panel)(c, row);
    NAMED(pack)(c, row, panel);
    NAMED(solve_panel)(c, 0, row, panel);
    for (int column = row; column < row + HEIGHT && column < c->rows; column += 4) {
      if (!NAMED(factor_diagonal)(column, panel)) {
        return false;
      }
    }
    for (int i = row; i < row + HEIGHT && i < c->rows; i++) {
      c->matrix[i * c->rows + i] = 1 / (double)panel[i * HEIGHT + i - row];
    }
  }
  return true;
}

KERNEL static void NAMED(forward)(const tp_cholesky *c, int count, double *vectors, int stride) {
  const int padded = (c->rows + HEIGHT - 1) / HEIGHT * HEIGHT;
  REAL *panel = NAMED(panel)(c, padded);
  for (; count > 0; count -= HEIGHT, vectors += HEIGHT * stride) {
    const int height = count < HEIGHT ? count : HEIGHT;
    int first = c->rows;
    memset(panel, 0, sizeof(REAL) * HEIGHT * (size_t)padded);
    for (int v = 0; v < height; v++) {
      int i = 0;
      while (i < first && vectors[v * stride + i] == 0) {
        i++;
      }
      for (first = i; i < c->rows; i++) {
        panel[i * HEIGHT + v] = (REAL)vectors[v * stride + i];
      }
    }
    NAMED(solve_panel)(c, first / 4 * 4, c->rows, panel);
    for (int v = 0; v < height; v++) {
      for (int i = first; i < c->rows; i++) {
        vectors[v * stride + i] = panel[i * HEIGHT + v];
      }
    }
  }
}

KERNEL static void NAMED(backward)(const tp_cholesky *c, double *vector) {
  for (int row = (c->rows - 1) / HEIGHT * HEIGHT; row >= 0; row -= HEIGHT) {
    const REAL *panel = NAMED(panel)(c, row);
    const int height = c->rows - row < HEIGHT ? c->rows - row : HEIGHT;
    _Alignas(32) REAL solved[HEIGHT] = {0};
    for (int j = height; j-- > 0;) {
      const REAL *column = panel + (row + j) * HEIGHT;
      double rest = vector[row + j];
      for (int i = height - 1; i > j; i--) {
        rest -= column[i] * solved[i];
      }
      vector[row + j] = solved[j] = (REAL)rest * column[j];
    }
    const VECTOR *x = (const VECTOR *)solved;
    for (int column = 0; column < row; column++) {
      const VECTOR *entries = (const VECTOR *)panel + 3 * column;
      const VECTOR terms = entries[0] * x[0] + entries[1] * x[1] + entries[2] * x[2];
      vector[column] -= NAMED(sum)(terms);
    }
  }
}

#undef LANES
#undef HEIGHT
#undef VECTOR
#undef REAL
#undef NAMED
