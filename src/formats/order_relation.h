/* Order files: the 0/1 matrix of a relation, or a list of its pairs. */
#ifndef CX_FORMATS_ORDER_RELATION_H
#define CX_FORMATS_ORDER_RELATION_H

#include "markov/order.h"

/* As cx_order_read(), for a path. */
cx_status cx_relation_read(const char *path, uint32_t size, char *const *labels, cx_order **out,
                           cx_error *err);

#endif
