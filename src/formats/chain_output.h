/* Writes a chain so that it reads back. The caller checks the stream for errors. */
#ifndef CX_FORMATS_CHAIN_OUTPUT_H
#define CX_FORMATS_CHAIN_OUTPUT_H

#include "markov/chain.h"

#include <stdio.h>

/* Matrix Market, in decimals. `comment` is one line, and not the user's. */
void cx_chain_write_market(const cx_chain *chain, const char *comment, FILE *stream);

/* A dense table with the chain's labels, in fractions if the chain is exact. */
cx_status cx_chain_write_csv(const cx_chain *chain, FILE *stream, cx_error *err);

/* A probability as a fraction if it is `exact` and not too long to read back; else a decimal. */
cx_status cx_probability_write(const mpq_t value, bool exact, FILE *stream, cx_error *err);

#endif
