/* What a matrix's numbers mean, and the chain that follows from it. */
#ifndef CX_FORMATS_MATRIX_MEANING_H
#define CX_FORMATS_MATRIX_MEANING_H

#include "formats/matrix/entries.h"

typedef struct cx_meaning {
    bool rates;   /* then the diagonal plays no part */
    double total; /* otherwise what a row should sum to: 1, 100, or 0 for any sum */
    double grain; /* how far an entry may be off, where sums show that the digits are rounded */
} cx_meaning;

/* Settles the meaning with a note, or says which option would. Transposes `entries` if its
 * columns are the sources. */
cx_status cx_meaning_settle(cx_entries *entries, const cx_chain_options *options, cx_meaning *out,
                            cx_error *err);

/* Takes the labels and rewards out of `entries`. */
cx_status cx_meaning_build(cx_entries *entries, const cx_meaning *meaning, cx_chain **out,
                           cx_error *err);

#endif
