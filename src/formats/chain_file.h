/* The one path by which a chain is read, whatever its format, which is recognised by content. */
#ifndef CX_FORMATS_CHAIN_FILE_H
#define CX_FORMATS_CHAIN_FILE_H

#include "formats/config.h"
#include "markov/chain.h"

typedef enum cx_time { CX_TIME_AUTO, CX_TIME_DISCRETE, CX_TIME_CONTINUOUS } cx_time;

typedef struct cx_chain_options {
    cx_time time;
    bool normalize;           /* rows are counts or weights */
    bool exact;               /* keep the entries as rationals too */
    bool exact_if_small;      /* or only if they would fit in CX_MOST_RATIONAL_STATES states */
    const char *closed_class; /* NULL, or a state (number or label) whose closed class is wanted */
    cx_config *config;        /* NULL, or where companion files are recorded as inputs */
} cx_chain_options;

/* Reads a transition matrix. Rates are uniformized so that every state keeps a self-loop. States
 * keep their file order and numbers, also under `closed_class`, which leads the other closed
 * classes into the chosen one. Periodic chains and several closed classes are left to the caller.
 */
cx_status cx_chain_read(const char *path, const cx_chain_options *options, cx_chain **out,
                        cx_error *err);

#endif
