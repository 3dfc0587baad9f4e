/* How far to trust the pressure on a grid or a mesh. */
#ifndef TP_GRID_TRUST_H
#define TP_GRID_TRUST_H

#include "grid/measurements.h"

/* Notes RelativeUncertainty. */
tp_status tp_field_trust_note(tp_context *context, const tp_domain *domain,
                              const tp_measurements *measured, double density,
                              const tp_field_result *result);

#endif
