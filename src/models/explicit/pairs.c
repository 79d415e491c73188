#include "models/explicit/pairs.h"

#include <stdlib.h>

cx_status cx_pairs_open(cx_pairs *pairs, size_t capacity, cx_error *err)
{
    size_t room = (capacity + CX_BAND_LANES - 1) / CX_BAND_LANES * CX_BAND_LANES;
    *pairs = (cx_pairs){
        .low = cx_alloc(room, sizeof *pairs->low, err),
        .high = cx_alloc(room, sizeof *pairs->high, err),
    };
    return pairs->low && pairs->high ? cx_streams_open(&pairs->streams, room, err) : CX_NO_MEMORY;
}

void cx_pairs_close(cx_pairs *pairs)
{
    free(pairs->streams.state);
    free(pairs->low);
    free(pairs->high);
}
