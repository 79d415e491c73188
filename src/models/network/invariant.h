/* Weighted sums of the lengths that no event changes, such as the difference between the branches
 * of a fork that a join undoes. Finding one proves that there are several closed classes. */
#ifndef CX_MODELS_NETWORK_INVARIANT_H
#define CX_MODELS_NETWORK_INVARIANT_H

#include "models/network/network.h"

/* CX_BAD_INPUT, with the cause, if there is one. It costs up to the square of the queues for each
 * port of an event, and so passes networks of more than 1024 queues unseen. */
cx_status cx_network_refuse_invariant(const cx_network *network, cx_error *err);

#endif
