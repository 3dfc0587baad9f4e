/* The summary of a cloud and its network. */
#include "trackpressure/network.h"

#include "base/context.h"

#include <stdio.h>
#include <string.h>

static void report_points(tp_context *context, const tp_cloud *cloud, size_t isolated_count) {
  const struct {
    size_t count;
    const char *note, *words;
  } causes[3] = {
      {cloud->unusable_count, "PointsInvalid", "with missing or non-finite values"},
      {cloud->in_solid_count, "PointsInSolid", "on the solid side of the walls"},
      {cloud->far_count + isolated_count, "PointsIsolated", "isolated by gaps or walls"}};
  tp_note_number(context, "Dimension", cloud->frame.dimension);
  tp_note_number(context, "Spacing", cloud->spacing);
  tp_note_number(context, "PointsUsed", (double)(cloud->node_count - isolated_count));
  tp_note_number(context, "PointsMerged", (double)cloud->merged_count);
  char list[256] = "";
  for (int k = 0; k < 3; k++) {
    tp_note_number(context, causes[k].note, (double)causes[k].count);
    const size_t length = strlen(list);
    if (causes[k].count > 0) {
      snprintf(list + length, sizeof list - length, "%s%zu %s", length ? ", " : "", causes[k].count,
               causes[k].words);
    }
  }
  if (list[0] &&
      !tp_is_minor(causes[0].count + causes[1].count + causes[2].count, cloud->sample_count)) {
    tp_warn(context, "Of %zu points, these are left out and hold NaN: %s.", cloud->sample_count,
            list);
  }
}

void tp_cloud_report(tp_context *context, const tp_cloud *cloud) {
  report_points(context, cloud, 0);
}

void tp_network_report(tp_context *context, const tp_network *network) {
  report_points(context, network->cloud, network->isolated_count);
  tp_note_text(context, "Engine", network->engine == TP_ENGINE_QHULL ? "Qhull" : "Incremental");
  tp_note_number(context, "LinkCount", (double)network->link_count);
  tp_note_number(context, "LinksAcrossGaps", (double)network->gap_link_count);
}

void tp_network_report_masked(tp_context *context, const tp_network *network, const bool *usable) {
  tp_cloud cloud = *network->cloud;
  for (size_t i = 0; usable && i < cloud.sample_count; i++) {
    cloud.unusable_count -= !usable[i];
  }
  tp_network unmasked = *network;
  unmasked.cloud = &cloud;
  tp_network_report(context, &unmasked);
  tp_note_number(context, "PointsMasked",
                 (double)(network->cloud->unusable_count - cloud.unusable_count));
}
