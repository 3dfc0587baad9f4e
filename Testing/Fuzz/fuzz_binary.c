/* The vc7 reader, and the checks that come before matio and the NetCDF library. */
#include <stdint.h>
#include <string.h>

#include "../Core/io/exercise.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  const char *text = (const char *)bytes;
  if (size > 6 &&
      (!memcmp(text, "\0\0", 2) || !memcmp(text, "CDF", 3) || !memcmp(text, "MATLAB", 6))) {
    exercise_piv_reader(text, size);
  }
  return 0;
}
