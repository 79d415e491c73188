/* The keys that spin models share: `lattice` and `boundary`, or `graph`; and `pinned`. */
#ifndef CX_FORMATS_SITES_CONFIG_H
#define CX_FORMATS_SITES_CONFIG_H

#include "formats/config.h"
#include "models/sites.h"

#define CX_SITES_KEYS "lattice", "boundary", "graph"

/* Reads CX_SITES_KEYS from the `model` map. The boundary is periodic by default, and may be `plus`
 * only if `framed`. Release *out afterwards, also on failure. */
cx_status cx_sites_from_config(const cx_node *model, bool framed, cx_sites *out, cx_error *err);

/* Reads a number, a list, lists in the lattice's shape or a file of numbers of at least `low`,
 * unless `node` is NULL. If all sites have the same it goes to *common; otherwise *each gets one
 * for each site, which the caller frees. */
cx_status cx_site_numbers_from_config(const cx_node *node, double low, const cx_sites *sites,
                                      double *common, double **each, cx_error *err);

/* The values that a site can take: low, low + step, .., high. */
typedef struct cx_site_values {
    int32_t low, high, step;
} cx_site_values;

/* Reads `pinned`, if present, into sites->pins. It is a map from sites to values, a list of
 * [site, value] pairs, or a list with an entry for each site, null where the site is free. A site
 * is named by its number or else by its label. */
cx_status cx_pins_from_config(const cx_node *model, cx_site_values values, cx_sites *sites,
                              cx_error *err);

#endif
