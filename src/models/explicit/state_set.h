/* A set of an explicit chain's states, as an option names it. */
#ifndef CX_MODELS_EXPLICIT_STATE_SET_H
#define CX_MODELS_EXPLICIT_STATE_SET_H

#include "models/explicit/explicit.h"

/* Reads a list of states, or "below" or "above" and a list, which adds all states in that direction
 * from those. The result has a flag for each rank; the caller frees it, also after a failure. */
cx_status cx_state_set_read(const cx_explicit *model, const char *key, const char *text,
                            uint8_t **out, cx_error *err);

/* A state of the set and its cover in `direction` that is not, or CX_NO_STATE twice if the set is
 * closed in that direction. */
cx_pair cx_state_set_find_exit(const cx_order *order, const uint8_t *set, cx_direction direction);

#endif
