/* A coupling's lanes, with the test of which are finished. The sampler and its pilot share it. */
#ifndef CX_SAMPLERS_CFTP_LANES_H
#define CX_SAMPLERS_CFTP_LANES_H

#include "samplers/cftp.h"

typedef struct cx_cftp_lanes {
    const cx_cftp *cftp;
    const cx_coupling_ops *ops;
    cx_lanes *lanes;
    uint64_t *replicas; /* of each lane */
    uint8_t *met;
    void *lower, *upper; /* under `stop_on`: the bounds, */
    double *values;      /* and the observables at both */
} cx_cftp_lanes;

/* Close `lanes` also after a failure. */
cx_status cx_cftp_lanes_open(cx_cftp_lanes *lanes, const cx_cftp *cftp, size_t capacity,
                             cx_error *err);
void cx_cftp_lanes_close(cx_cftp_lanes *lanes);

/* Sets met[] for the `count` lanes admitted, and writes the states of those that have, unless
 * `states` is NULL. Under `stop_on`, a lane has met once the observable is equal at its bounds:
 * it is increasing, so the exact sample has that value too (Vincent and Marchand, 2004). */
cx_status cx_cftp_lanes_judge(cx_cftp_lanes *lanes, size_t count, void *states, cx_error *err);

#endif
