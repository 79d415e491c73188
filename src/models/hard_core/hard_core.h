/* The hard-core gas: no two neighbours are both occupied, and a state's probability is proportional
 * to the product of the fugacities of its occupied sites. An edge of any weight but 0 excludes. */
#ifndef CX_MODELS_HARD_CORE_HARD_CORE_H
#define CX_MODELS_HARD_CORE_HARD_CORE_H

#include "models/sites.h"

/* Looks for two neighbours that are both pinned to 1. */
cx_status cx_hard_core_find_clash(const cx_sites *sites, bool *found, cx_edge *clash,
                                  cx_error *err);

/* `fugacity` holds at every site, unless there are `fugacities`, one for each; none is negative.
 * The pins must not clash. Takes over what `sites` owns, also on failure. */
cx_status cx_hard_core_new(cx_sites *sites, double fugacity, const double *fugacities,
                           cx_model **out, cx_error *err);

#endif
