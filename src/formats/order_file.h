/* An order from its name or its file; docs/monotonicity.md has the formats. */
#ifndef CX_FORMATS_ORDER_FILE_H
#define CX_FORMATS_ORDER_FILE_H

#include "formats/config.h"
#include "markov/order.h"

/* `spec` is total (also if NULL), cube, grid:3x4, partitions, or the path of a 0/1 matrix or a
 * list of pairs. `labels` is NULL or names the `size` states; a file that uses them is matched by
 * label. An order on another number of states is CX_BAD_INPUT. */
cx_status cx_order_read(const char *spec, uint32_t size, char *const *labels, cx_order **out,
                        cx_error *err);

/* The same for the value of a config's `order` key, which may be NULL or a list of pairs. */
cx_status cx_order_from_node(const cx_node *node, uint32_t size, char *const *labels,
                             cx_order **out, cx_error *err);

#endif
