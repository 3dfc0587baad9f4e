#include "trackpressure/base.h"

const char *tp_version(void) {
  return TP_VERSION_TEXT;
}
