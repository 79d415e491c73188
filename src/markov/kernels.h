/* Upward kernels of a stochastically monotone chain (Lorek and Markowski 2017, Lemma 3.3), as the
 * efficient form of Fill's algorithm needs them for the time reversal. */
#ifndef CX_MARKOV_KERNELS_H
#define CX_MARKOV_KERNELS_H

#include "core/pcg.h"
#include "markov/verdict.h"

typedef struct cx_kernels cx_kernels;

/* One maximum flow for each covering pair. The chain and the order must outlive the kernels. A
 * chain that is not stochastically monotone is refused as by cx_monotone_require(). */
cx_status cx_kernels_new(const cx_chain *chain, const cx_order *order, double tolerance,
                         const char *subject, cx_kernels **out, cx_error *err);
void cx_kernels_free(cx_kernels *kernels);

/* Given low <= high and that `low` moved to `next`, draws a move of `high` to a state at or above
 * `next`. If `next` has the law of row `low`, the result has the law of row `high`. It composes
 * the kernels along covers, with at most one draw each; a total order takes one draw in all.
 * Threads may share the kernels. */
uint32_t cx_kernels_draw(const cx_kernels *kernels, uint32_t low, uint32_t high, uint32_t next,
                         cx_pcg *pcg);

#endif
