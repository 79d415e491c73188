/* The coupling for chains of a few states: Algorithm 1 of Fourneau et al. as it is written. The
 * map from the start of the window to time 0 fits in vector registers, and a step further into the
 * past is a byte shuffle, so no window is ever run twice. */
#ifndef CX_MODELS_EXPLICIT_COMPOSE_H
#define CX_MODELS_EXPLICIT_COMPOSE_H

#include "models/explicit/noise.h"
#include "models/explicit/table.h"

enum { CX_COMPOSE_STATES = 256, CX_MAP_CHUNK = 16, CX_MAP_LINE = 64 };

/* Marks a slot of the guide in which more than one event lies. */
#define CX_GUIDE_SHARED UINT32_C(0x80000000)

/* A map is a byte for each rank, padded with copies of the first to one chunk or to whole lines. */
typedef struct cx_event_maps {
    size_t chunks, lines; /* lines is 0 for one chunk */
    uint64_t *last;       /* of each event */
    uint8_t *maps;
    uint32_t *guide; /* the first event of the leads that are equal once shifted by `coarse` */
    unsigned coarse;
} cx_event_maps;

typedef struct cx_composites {
    cx_streams streams;
    uint8_t *maps;
    uint8_t *met;
    uint32_t *open; /* the lanes that have not met */
    size_t open_count;
} cx_composites;

/* cx_coupling_ops.deepen() on the open lanes. */
typedef void cx_compose_kernel(const cx_event_maps *events, cx_composites *lanes, uint64_t from,
                               uint64_t to, uint64_t *windows);
CX_KERNEL_DECLARE(cx_compose_kernel, cx_compose);

/* Whether the table is small enough for the maps of all its events to stay in the cache. */
bool cx_compose_fits(const cx_step_table *table);

/* `table` must fit. `ordered` says that the
 * least and greatest ranks of any image bound it in the model's order. */
cx_status cx_compose_new(const cx_step_table *table, bool ordered, cx_coupling **out,
                         cx_error *err);

#endif
