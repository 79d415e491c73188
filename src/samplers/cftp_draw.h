/* One thread's draw of a block by CFTP. It can stop between any two steps, and go on later. */
#ifndef CX_SAMPLERS_CFTP_DRAW_H
#define CX_SAMPLERS_CFTP_DRAW_H

#include "samplers/cftp_lanes.h"

/* Where a draw stands. It is saved as it is, so it has no padding. */
typedef struct cx_cftp_place {
    uint64_t seed, first, count; /* the request; a count of 0 means that no draw is under way */
    uint64_t searching;          /* all have coalesced or are censored; least windows are sought */
    uint64_t window;             /* being tried */
    uint64_t failed;             /* the window before it, or 0 */
    uint64_t steps;              /* the sum of the windows before it */
    uint64_t pending;            /* lanes in this round */
    uint64_t admitted;           /* of those, how many have begun */
    uint64_t time; /* they stand at -time; or, composing backwards, have seen as far */
} cx_cftp_place;

/* A replica's turn in the search for least windows. */
typedef struct cx_cftp_trial {
    uint64_t window;
    uint64_t replica;
} cx_cftp_trial;

typedef struct cx_cftp_work {
    cx_cftp_lanes lanes;
    cx_cftp_place place;
    cx_cftp_trial *trials; /* of each lane, while searching */
    uint64_t *least;       /* of each replica: no shorter window coalesces */
    char *states;          /* of each lane */
    cx_bytes restored;     /* the lanes' saved content, until the next draw takes it up */

    /* Polls are paced by the coupling's own estimate of cost, corrected by the clock. */
    double poll_interval;
    double until_poll;
    double polled_at;
} cx_cftp_work;

cx_status cx_cftp_draw(cx_workspace *workspace, const cx_request *request, const cx_draws *out,
                       cx_error *err);

#endif
