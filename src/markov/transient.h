/* How long a chain stays among its transient states. */
#ifndef CX_MARKOV_TRANSIENT_H
#define CX_MARKOV_TRANSIENT_H

#include "markov/classes.h"

/* Sets *linger unless a counted effort shows that the mean time to leave the transient states is at
 * most about 4,096 steps, or one for each state if that is more. */
cx_status cx_transients_linger(const cx_chain *chain, const cx_classes *classes, bool *linger,
                               cx_error *err);

#endif
