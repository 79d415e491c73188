/* The structure that queues and walks have: long runs of states, the bands, in which each event
 * either shifts by a constant or goes to one state. It is read off the table, whatever made that.
 */
#ifndef CX_MODELS_EXPLICIT_BANDS_H
#define CX_MODELS_EXPLICIT_BANDS_H

#include "models/explicit/table.h"

/* A move is a shift, in two's complement, or a target with this bit set. */
#define CX_MOVE_TO UINT32_C(0x80000000)

typedef struct cx_bands {
    uint32_t count;
    uint32_t *first; /* the first rank of each band, and then the number of states */
    uint32_t events;
    uint32_t *moves; /* band after band */
} cx_bands;

/* Sets *out to NULL if the table has no events, or too many bands for them to help. */
cx_status cx_bands_find(const cx_step_table *table, cx_bands **out, cx_error *err);
void cx_bands_free(cx_bands *bands);

/* Ranks are below 2^30, so the reading of the move that is not meant comes out larger. */
static inline uint32_t cx_move_apply(uint32_t move, uint32_t rank)
{
    uint32_t shifted = rank + move, fixed = move ^ CX_MOVE_TO;
    return shifted < fixed ? shifted : fixed;
}

static inline bool cx_move_is_shift(uint32_t move)
{
    return move >> 30 != CX_MOVE_TO >> 30;
}

static inline uint32_t cx_bands_move(const cx_bands *bands, uint32_t band, uint32_t event)
{
    return bands->moves[(size_t)band * bands->events + event];
}

static inline uint32_t cx_bands_next(const cx_bands *bands, uint32_t band, uint32_t event,
                                     uint32_t rank)
{
    return cx_move_apply(cx_bands_move(bands, band, event), rank);
}

/* The band that holds a rank. */
static inline uint32_t cx_bands_locate(const cx_bands *bands, uint32_t rank)
{
    uint32_t band = 0;
    for (uint32_t count = bands->count; count > 1; count -= count / 2)
        band += rank >= bands->first[band + count / 2] ? count / 2 : 0;
    return band;
}

#endif
