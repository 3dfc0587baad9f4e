/* Both readers, on inputs that start as Tecplot files do. */
#include <stdint.h>
#include <string.h>

#include "../Core/io/exercise.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  const char *text = (const char *)bytes;
  if (size > 9 && (!memcmp(text, "TITLE", 5) || !memcmp(text, "VARIABLES", 9))) {
    exercise_piv_reader(text, size);
    exercise_track_reader(text, size);
  }
  return 0;
}
