/* Pilots: short runs, on streams that no sample uses, that price a method and choose its start. */
#ifndef CX_SAMPLERS_INTERRUPTIBLE_PILOT_H
#define CX_SAMPLERS_INTERRUPTIBLE_PILOT_H

#include "samplers/interruptible/search.h"

typedef struct cx_pilot {
    uint64_t ended; /* searches that found a sample or reached the limit */
    uint64_t found;
    double steps; /* running times, summed; the search that was cut short counts too */
    double spent; /* rough nanoseconds */
} cx_pilot;

/* Runs `searches` searches, or as many as `budget` nanoseconds allow. */
cx_status cx_pilot_run(const cx_model *model, const cx_recipe *recipe, uint64_t searches,
                       double budget, cx_pilot *out, cx_error *err);

enum { CX_START_NAME_SIZE = 100 };

/* Writes the state that the option `start` means, and a few words that name it. Where the best or
 * worst is not known, a pilot compares the candidates and reports them as a note. */
cx_status cx_start_choose(const cx_model *model, const cx_reversal *reversal, cx_method method,
                          const char *start, void *state, char name[CX_START_NAME_SIZE],
                          cx_error *err);

#endif
