/* An update rule as a function of a uniform number: for each state, the unit interval cut into
 * pieces that each have a target. Lengths are integers over one denominator, so nothing rounds.
 * It is about as large as the matrix, where the list of events may be far larger. */
#ifndef CX_MARKOV_REALIZE_LAYOUT_H
#define CX_MARKOV_REALIZE_LAYOUT_H

#include "markov/monotone/probe.h"
#include "markov/rule.h"

typedef struct cx_piece {
    mpz_t end;
    uint32_t target;
} cx_piece;

typedef struct cx_pieces {
    cx_piece *items;
    size_t count, capacity;
} cx_pieces;

typedef struct cx_layout {
    const cx_question *question;
    mpz_t whole;
    cx_pieces *of;    /* each state */
    size_t limbs;     /* taken by the accepted states */
    double deviation; /* of their entries from the chain's */
    bool too_large;
    cx_probe probe;
} cx_layout;

/* Clear the layout also after a failure. */
cx_status cx_layout_init(cx_layout *layout, const cx_question *question, cx_error *err);
void cx_layout_clear(cx_layout *layout);

/* Lets the pieces run on to `end` with this target. An end that is not further does nothing. */
cx_status cx_pieces_extend(cx_pieces *pieces, const mpz_t end, uint32_t target, cx_error *err);
void cx_pieces_clear(cx_pieces *pieces);

/* Sets the probe's mixture to the law of the pieces of `state`, less row `row` of the chain. */
void cx_layout_difference(cx_layout *layout, uint32_t state, uint32_t row);

/* Compares a state's finished pieces with its row, and adds them to `deviation` and `limbs`. */
void cx_layout_accept(cx_layout *layout, uint32_t state);

static inline bool cx_layout_holds(const cx_layout *layout)
{
    return !layout->too_large && layout->deviation <= layout->question->tolerance;
}

/* Three constructions, each for a new layout. The first two are guesses, but for the first on a
 * total order; the third needs covers without a cycle. If the layout then holds, it is monotone. */
cx_status cx_layout_by_rank(cx_layout *layout, cx_error *err);
cx_status cx_layout_by_shifts(cx_layout *layout, cx_error *err);
cx_status cx_layout_by_gluing(cx_layout *layout, cx_error *err);

/* One event for each stretch between cuts. Too large a rule is CX_UNSUPPORTED. */
cx_status cx_layout_rule(const cx_layout *layout, cx_rule **out, cx_error *err);

#endif
