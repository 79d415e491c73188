/* A table run backwards: from a state, the state before it and the word that led from there.
 *
 * The reversal is that of the table itself, not of the chain that it rounds. A path from a rare
 * state takes rare transitions, whose rounding is large beside them; this way it cannot matter. */
#ifndef CX_MODELS_EXPLICIT_IMPUTATION_H
#define CX_MODELS_EXPLICIT_IMPUTATION_H

#include "markov/solve.h"
#include "models/explicit/table.h"

/* A piece of the table, as seen from its target. Its words are first .. first + extent. */
typedef struct cx_arrival {
    uint64_t first, extent;
    uint32_t source;
} cx_arrival;

/* All of it is by rank. A transient rank has no arrivals, and is the source of none. */
typedef struct cx_imputation {
    cx_stationary *law;
    uint32_t *row_start;
    uint64_t *last; /* the greatest word that picks each arrival */
    cx_arrival *arrivals;
} cx_imputation;

/* Solves the table's chain. Clear the result also after a failure. */
cx_status cx_imputation_init(cx_imputation *imputation, const cx_step_table *table, cx_error *err);
void cx_imputation_clear(cx_imputation *imputation);

static inline bool cx_imputation_reaches(const cx_imputation *imputation, uint32_t rank)
{
    return imputation->law->scaled[rank].digits > 0;
}

/* Returns the rank before `rank`, which must be recurrent. Draws two words. */
static inline uint32_t cx_imputation_draw(const cx_imputation *imputation, uint32_t rank,
                                          cx_pcg *pcg, uint64_t *word)
{
    uint32_t first = imputation->row_start[rank], count = imputation->row_start[rank + 1] - first;
    const cx_arrival *arrival = imputation->arrivals + first +
                                cx_words_find(imputation->last + first, count, cx_pcg_next(pcg));
    uint64_t within = cx_pcg_next(pcg);
    *word = arrival->first + (uint64_t)(((cx_u128)within * arrival->extent + within) >> 64);
    return arrival->source;
}

#endif
