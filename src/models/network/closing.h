/* Whether a network's envelope closes, found out before a run that could otherwise be endless. All
 * answers depend on the network alone. */
#ifndef CX_MODELS_NETWORK_CLOSING_H
#define CX_MODELS_NETWORK_CLOSING_H

#include "models/network/network.h"

/* Trials run forwards from this long before time 0. */
#define CX_TRIAL_START (UINT64_C(1) << 60)

typedef struct cx_closing {
    bool closes;
    bool thorough;  /* where it does not close: enough was tried to conclude that it will not */
    uint64_t steps; /* of a trial: the most that a box took */
    uint32_t queue; /* where it does not close: the queue left widest open, and its range */
    int32_t low, high;
} cx_closing;

/* CX_BAD_INPUT, with the cause, if the events plainly conserve something. */
cx_status cx_network_refuse_conserved(const cx_network *network, cx_error *err);

/* Runs a few envelopes, for up to `limit` steps each. */
cx_status cx_network_try_closing(const cx_network *network, uint64_t limit, cx_closing *out,
                                 cx_error *err);

/* Looks for any run of events that closes the envelope, however unlikely. If there is one, it
 * closes in the end, since the run does the same to every smaller box. Takes at most a second. */
cx_status cx_network_search_closing(const cx_network *network, cx_closing *out, cx_error *err);

/* Steps in which a random walk at the slowest event's pace crosses each queue in turn. */
double cx_network_crossing_steps(const cx_network *network);

#endif
