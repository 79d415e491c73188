/* Undoing the rounding of doubles. Sums that are equal as written, such as 0.1 + 0.2 and 0.3, end
 * a piece some hundreds of words apart, which hides both monotonicity and shared events. */
#ifndef CX_MODELS_EXPLICIT_SNAP_H
#define CX_MODELS_EXPLICIT_SNAP_H

#include "models/explicit/table.h"

/* Lowers the ends of pieces, each by at most 3 * 2^-54 of the words, to make an inverse transform
 * monotone and to let its rows share events, where that is enough. Pieces may become empty. */
cx_status cx_step_table_snap(cx_step_table *table, cx_error *err);

#endif
