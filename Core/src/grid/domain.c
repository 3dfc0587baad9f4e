#include "grid/domain.h"

#include <string.h>

#include "base/vector.h"

/* Zero times anything finite is zero, and one sum vectorises where many tests would not. */
TP_VECTORIZED static bool all_finite(const double *values, size_t count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (size_t i = 0; i < count; i++) {
    sum += 0 * values[i];
  }
  return sum == 0;
}

void tp_domain_require(const tp_context *context, tp_domain *domain, const double *field,
                       int components) {
  enum { CHUNK = 512 };
  size_t removed = 0;
#pragma omp parallel for num_threads(tp_threads(context)) reduction(+ : removed)
  for (size_t first = 0; first < domain->count; first += CHUNK) {
    const size_t end = first + CHUNK < domain->count ? first + CHUNK : domain->count;
    if (all_finite(field + first * components, (end - first) * components)) {
      continue;
    }
    for (size_t i = first * components; i < end * components; i++) {
      if (!isfinite(field[i]) && domain->usable[i / components]) {
        domain->usable[i / components] = false;
        removed++;
      }
    }
  }
  if (removed > 0 && domain->has_lattice) {
    tp_lattice_restrict(&domain->lattice, domain->usable);
  }
}

tp_status tp_domain_restrict(tp_context *context, tp_arena *arena, const tp_domain *domain,
                             bool *usable, tp_domain *narrowed) {
  *narrowed = *domain;
  narrowed->usable = usable;
  if (domain->has_lattice) {
    TP_TRY(tp_lattice_copy(context, arena, &domain->lattice, &narrowed->lattice));
    tp_lattice_restrict(&narrowed->lattice, usable);
  }
  return TP_OK;
}

tp_status tp_domain_narrow(tp_context *context, tp_arena *arena, const tp_domain *domain,
                           const double *field, int components, tp_domain *narrowed) {
  bool *usable = TP_COPY(arena, bool, domain->usable, domain->count);
  TP_TRY(usable ? tp_domain_restrict(context, arena, domain, usable, narrowed)
                : TP_OUT_OF_MEMORY(context));
  tp_domain_require(context, narrowed, field, components);
  return TP_OK;
}

size_t tp_domain_usable_count(const tp_domain *domain) {
  if (domain->has_lattice && domain->lattice.whole) {
    return domain->count;
  }
  size_t count = 0;
  for (size_t sample = 0; sample < domain->count; sample++) {
    count += domain->usable[sample];
  }
  return count;
}

void tp_domain_position(const tp_domain *domain, size_t sample, double *position) {
  if (domain->has_graph) {
    tp_copy(domain->graph.positions + 3 * sample, position);
  } else {
    tp_lattice_position(&domain->lattice, sample, position);
  }
}

void tp_domain_steps(const tp_domain *domain, size_t from, size_t to, double *steps) {
  for (int axis = 0; axis < 3; axis++) {
    if (tp_domain_spans(domain, axis)) {
      *steps++ = (double)tp_lattice_index(&domain->lattice, to, axis) -
                 (double)tp_lattice_index(&domain->lattice, from, axis);
    }
  }
}

const tp_index *tp_domain_links(const tp_domain *domain, size_t sample, tp_index room[6],
                                size_t *count) {
  *count = 0;
  if (domain->has_lattice) {
    for (int side = 0; side < 6; side++) {
      const size_t stride = domain->lattice.stride[side % 3];
      if (domain->lattice.flags[sample] >> side & 1) {
        room[(*count)++] = (tp_index)(side < 3 ? sample + stride : sample - stride);
      }
    }
    return room;
  }
  const tp_index node = domain->graph.cloud->node_of_sample[sample];
  if (node == TP_NONE) {
    return room;
  }
  *count = domain->graph.first[node + 1] - domain->graph.first[node];
  return domain->graph.neighbours + domain->graph.first[node];
}

static bool is_prime(size_t number) {
  for (size_t factor = 2; factor * factor <= number; factor++) {
    if (number % factor == 0) {
      return false;
    }
  }
  return true;
}

size_t tp_domain_sampling_step(const tp_domain *domain) {
  enum { VISITS = 8000 };
  size_t step = 1 + domain->count / VISITS;
  while (step > 1 && (!is_prime(step) || domain->count % step == 0)) {
    step++;
  }
  return step;
}

enum { SLOT_BITS = 10, SLOT_COUNT = 1 << SLOT_BITS };

/* Returns whether `sample` is new to the set. */
static bool insert(tp_index *slots, tp_index sample) {
  uint32_t slot = (uint32_t)sample * 2654435761U >> (32 - SLOT_BITS);
  for (; slots[slot] != 0; slot = (slot + 1) % SLOT_COUNT) {
    if (slots[slot] == sample + 1) {
      return false;
    }
  }
  slots[slot] = sample + 1;
  return true;
}

void tp_neighbourhood_grow(const tp_domain *domain, const double *vectors, size_t wanted,
                           tp_neighbourhood *neighbourhood) {
  tp_index slots[SLOT_COUNT] = {0}, *samples = neighbourhood->samples;
  size_t count = neighbourhood->count;
  for (size_t k = 0; k < count; k++) {
    insert(slots, samples[k]);
  }
  for (size_t next = 0; next < count && count < wanted;) {
    for (const size_t ring_end = count; next < ring_end; next++) {
      tp_index room[6];
      size_t link_count = 0;
      const tp_index *links = tp_domain_links(domain, (size_t)samples[next], room, &link_count);
      for (size_t k = 0; k < link_count && count < TP_MOST_NEIGHBOURS; k++) {
        if (domain->usable[links[k]] &&
            (!vectors || tp_is_finite(vectors + 3 * (size_t)links[k])) && insert(slots, links[k])) {
          samples[count++] = links[k];
        }
      }
    }
  }
  neighbourhood->count = count;
}

void tp_neighbourhood_around(const tp_domain *domain, const double *vectors, size_t sample,
                             size_t wanted, tp_neighbourhood *neighbourhood) {
  neighbourhood->count = 1;
  neighbourhood->samples[0] = (tp_index)sample;
  tp_neighbourhood_grow(domain, vectors, wanted, neighbourhood);
}
