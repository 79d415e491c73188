/* The search for one sample by one method: what differs between the interruptible samplers. A
 * method's own search struct begins with a cx_search, and one thread uses it at a time. */
#ifndef CX_SAMPLERS_INTERRUPTIBLE_SEARCH_H
#define CX_SAMPLERS_INTERRUPTIBLE_SEARCH_H

#include "core/bytes.h"
#include "core/duality.h"
#include "core/reversal.h"
#include "samplers/interruptible/pace.h"

#define CX_NO_LIMIT (UINT64_C(1) << 62)

/* How to search. It borrows what it points to. */
typedef struct cx_recipe {
    cx_method method;
    const cx_reversal *reversal; /* one of these two is NULL */
    const cx_duality *duality;
    const void *start; /* of the reversal's path; NULL for coalescence into a set */
    uint64_t first_window;
    uint64_t limit; /* the longest running time allowed */
    bool least;     /* FMMR: report the least window */
} cx_recipe;

typedef struct cx_outcome {
    bool found; /* false if the limit was reached first */
    uint64_t running_time;
    uint64_t total_steps;
} cx_outcome;

typedef struct cx_search cx_search;

typedef struct cx_search_ops {
    void (*free)(cx_search *search);

    /* Starts afresh from `trial.key`. */
    void (*begin)(cx_search *search);

    /* Searches on. After CX_STOPPED only `running_time` is set, to how far it has come, and a call
     * with `state` as it was left continues. */
    cx_status (*run)(cx_search *search, cx_pace *pace, void *state, cx_outcome *outcome,
                     cx_error *err);

    /* These carry all but `trial`. A reader that runs out is the caller's to notice. */
    void (*save)(const cx_search *search, cx_bytes *out);
    cx_status (*restore)(cx_search *search, cx_reader *in, cx_error *err);
} cx_search_ops;

struct cx_search {
    const cx_search_ops *ops;
    cx_recipe recipe;
    cx_trial trial; /* the caller sets `key` and `threads` */
};

cx_status cx_rejection_search_new(const cx_recipe *recipe, cx_search **out, cx_error *err);
cx_status cx_dual_search_new(const cx_recipe *recipe, cx_search **out, cx_error *err);

static inline cx_status cx_search_new(const cx_recipe *recipe, cx_search **out, cx_error *err)
{
    return recipe->duality ? cx_dual_search_new(recipe, out, err)
                           : cx_rejection_search_new(recipe, out, err);
}

#endif
