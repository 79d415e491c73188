/* The search for cheap monotone maps among those that use only the chain's transitions.
 * A map is one entry of the chain for each state, and costs the sum of its entries' costs. */
#ifndef CX_MARKOV_REALIZE_MAPS_H
#define CX_MARKOV_REALIZE_MAPS_H

#include "markov/monotone/question.h"

enum { CX_MAPS_LONGEST_ROW = 64, CX_MAPS_AT_ONCE = 16 };

typedef struct cx_maps cx_maps;

/* No row has more than CX_MAPS_LONGEST_ROW entries. */
cx_status cx_maps_new(const cx_question *question, cx_maps **out, cx_error *err);
void cx_maps_free(cx_maps *maps);

/* Finds up to CX_MAPS_AT_ONCE maps that cost less than `bound`, and returns their number. Costs
 * are within 0 .. 2^40. Work is taken from *budget; if that stays positive, 0 proves that there is
 * no such map. */
uint32_t cx_maps_search(cx_maps *maps, const int64_t *cost, int64_t bound, double *budget);

/* One of the maps that the last search found. */
const uint32_t *cx_maps_found(const cx_maps *maps, uint32_t which);

#endif
