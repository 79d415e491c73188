/* The states of a small network, listed. They are numbered with the last queue varying fastest. */
#ifndef CX_MODELS_NETWORK_LISTING_H
#define CX_MODELS_NETWORK_LISTING_H

#include "models/network/network.h"

/* The closed class alone, whose members are numbered from 0 in the order of their states. */
typedef struct cx_listing {
    uint32_t size;
    uint32_t *state; /* the number of each member's state */
    uint32_t *next;  /* move m takes member x to next[m * size + x] */
} cx_listing;

/* The number of states, or 0 if they are too many to list. */
uint32_t cx_network_listable_states(const cx_network *network);

/* Too many states are CX_UNSUPPORTED. Several closed classes are CX_BAD_INPUT, unless the plan
 * picks one. Costs O(states * moves). Release *out afterwards, also on failure. */
cx_status cx_listing_init(const cx_network *network, cx_listing *out, cx_error *err);
void cx_listing_release(cx_listing *listing);

void cx_listing_lengths(const cx_network *network, uint32_t state, int32_t *lengths);

/* The model's `truth`. */
cx_status cx_network_truth(const cx_model *model, size_t max_states, cx_truth *out, cx_error *err);

#endif
