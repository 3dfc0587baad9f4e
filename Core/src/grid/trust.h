/* How far to trust the pressure on a grid or a mesh. */
#ifndef TP_GRID_TRUST_H
#define TP_GRID_TRUST_H

#include "grid/measurements.h"
#include "physics/defects.h"

/* The defect at every sample, without a tree. */
tp_status tp_field_defects(tp_context *context, tp_arena *arena, const tp_domain *domain,
                           const tp_field_result *result, tp_defect_field *field);

/* Notes RelativeUncertainty. */
tp_status tp_field_trust_note(tp_context *context, const tp_domain *domain,
                              const tp_measurements *measured, double density,
                              const tp_field_result *result);

#endif
