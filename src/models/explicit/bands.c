#include "models/explicit/bands.h"

#include "core/memory.h"

#include <stdlib.h>

/* Beyond the first few, bands must be this wide on average. */
enum { FREE_BANDS = 16, LEAST_WIDTH = 16 };

static void read_targets(const cx_step_table *table, uint32_t rank, uint32_t *targets)
{
    const cx_piece *piece = table->pieces + table->row_start[rank];
    for (uint32_t event = 0; event < table->events; event++) {
        piece += table->event_last[event] > piece->last;
        targets[event] = piece->target;
    }
}

/* Whether the band that starts at `first` can take in `rank`. Its second state settles which of
 * its moves are shifts. */
static bool extend(uint32_t *moves, uint32_t events, uint32_t first, uint32_t rank,
                   const uint32_t *targets)
{
    bool second = rank == first + 1;
    for (uint32_t event = 0; event < events; event++) {
        uint32_t expected = cx_move_apply(moves[event], rank);
        if (targets[event] != expected && !(second && targets[event] == expected + 1))
            return false;
    }
    for (uint32_t event = 0; second && event < events; event++)
        if (targets[event] != cx_move_apply(moves[event], rank))
            moves[event] = targets[event] - rank;
    return true;
}

static bool fill(const cx_step_table *table, uint32_t most, cx_bands *bands)
{
    uint32_t targets[CX_TABLE_MAX_EVENTS], *moves = NULL;
    for (uint32_t rank = 0; rank < table->size; rank++) {
        read_targets(table, rank, targets);
        if (moves && extend(moves, table->events, bands->first[bands->count - 1], rank, targets))
            continue;
        if (bands->count == most)
            return false;
        moves = bands->moves + (size_t)bands->count * bands->events;
        bands->first[bands->count++] = rank;
        for (uint32_t event = 0; event < table->events; event++)
            moves[event] = targets[event] | CX_MOVE_TO;
    }
    bands->first[bands->count] = table->size;
    return true;
}

cx_status cx_bands_find(const cx_step_table *table, cx_bands **out, cx_error *err)
{
    *out = NULL;
    if (table->events == 0)
        return CX_OK;
    cx_bands *bands = cx_alloc(1, sizeof *bands, err);
    if (!bands)
        return CX_NO_MEMORY;
    uint32_t most = CX_MAX(table->size / LEAST_WIDTH, FREE_BANDS);
    bands->events = table->events;
    bands->first = cx_alloc((size_t)most + 1, sizeof *bands->first, err);
    bands->moves = cx_alloc((size_t)most * bands->events, sizeof *bands->moves, err);
    cx_status status = bands->first && bands->moves ? CX_OK : CX_NO_MEMORY;
    if (status == CX_OK && fill(table, most, bands))
        *out = bands;
    else
        cx_bands_free(bands);
    return status;
}

void cx_bands_free(cx_bands *bands)
{
    if (!bands)
        return;
    free(bands->first);
    free(bands->moves);
    free(bands);
}
