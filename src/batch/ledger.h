/* Which replicas are finished, and their tallies. Threads and ranks each keep one, and they add up.
 *
 * Replicas finish out of order, and the slow ones last, so only an unbroken prefix is an unbiased
 * sample. A tally cannot be split, so a ledger keeps one for each of a few stretches. All workers
 * cut stretches at the same places, which lets their sum still end at one. Stretches that are known
 * to be whole are joined, and so are the last ones of a point when there are too many: memory is
 * bounded however long one replica holds back the prefix. */
#ifndef CX_BATCH_LEDGER_H
#define CX_BATCH_LEDGER_H

#include "batch/job.h"
#include "batch/ranges.h"

typedef struct cx_stretch {
    cx_range held;  /* from the first replica in the tally to past the last */
    uint64_t cut;   /* replicas before this position may still join */
    double seconds; /* that threads spent on them */
    cx_tally *tally;
} cx_stretch;

/* Start from {0}. */
typedef struct cx_ledger {
    cx_ranges done;
    cx_stretch *stretches; /* sorted and disjoint */
    size_t count, capacity;
} cx_ledger;

void cx_ledger_free(cx_ledger *ledger);

/* Adds rows of one block of point `index`. All replicas before `whole` are known to be finished,
 * here or elsewhere. */
cx_status cx_ledger_add(cx_ledger *ledger, const cx_job *job, size_t index, const cx_rows *rows,
                        double seconds, uint64_t whole, cx_error *err);

cx_status cx_tally_duplicate(const cx_tally *tally, cx_tally **out, cx_error *err);

/* Adds a copy of the tally of all of `range`. */
cx_status cx_ledger_add_tally(cx_ledger *ledger, cx_range range, const cx_tally *tally,
                              double seconds, cx_error *err);

/* Moves all of `from` into `ledger`. `whole` is as above. */
cx_status cx_ledger_take(cx_ledger *ledger, cx_ledger *from, uint64_t whole, cx_error *err);

/* Joins the stretches of the unbroken prefix that starts at position `first`. *out is that
 * stretch, valid until the ledger changes, or NULL if there is none. */
cx_status cx_ledger_prefix(cx_ledger *ledger, uint64_t first, const cx_stretch **out,
                           cx_error *err);

void cx_ledger_save(const cx_ledger *ledger, cx_bytes *out);
cx_status cx_ledger_absorb(cx_ledger *ledger, cx_reader *saved, uint64_t whole, cx_error *err);

#endif
