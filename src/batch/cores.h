/* How many threads a rank runs. */
#ifndef CX_BATCH_CORES_H
#define CX_BATCH_CORES_H

#include "core/error.h"

/* `asked` if it is not 0, else OMP_NUM_THREADS, else this rank's share of the cores that it may
 * use. Warns if the launcher's binding leaves threads without cores. All ranks call it. */
int cx_choose_threads(int asked, const cx_error *err);

#endif
