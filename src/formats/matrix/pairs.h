/* Lists of pairs: a chain's long from-to-value table, and a graph's edge list. */
#ifndef CX_FORMATS_MATRIX_PAIRS_H
#define CX_FORMATS_MATRIX_PAIRS_H

#include "formats/matrix/entries.h"
#include "formats/rows.h"

typedef struct cx_pair_layout {
    size_t skipped;      /* rows above the pairs */
    size_t from, to;     /* columns */
    size_t value;        /* a column, or SIZE_MAX if there is none */
    size_t width;        /* the most cells that a row may have */
    bool named;          /* states have names rather than numbers */
    bool headed;         /* the header says which end is which */
    bool undecided;      /* several columns could hold the values */
    cx_time stated;      /* by the heading of the values */
    const cx_row *sizes; /* NULL, or a row "nodes edges" above the pairs, as in Gset */
} cx_pair_layout;

/* Whether a file's first rows are a list of pairs rather than a dense table. */
bool cx_pairs_recognise(const cx_rows *first, bool for_graph, cx_pair_layout *layout);

enum { CX_PAIRS_INSPECTED = 100 }; /* rows that it wants to see */

/* Renumbers entries from 0 and sets their size. `stated` is the number of nodes that `line` gives,
 * or 0; if it is not `binding` it is only a hint. */
cx_status cx_pairs_renumber(cx_entries *entries, uint64_t stated, bool binding, long line,
                            cx_error *err);

#endif
