/* The one path by which a graph is read, whatever its format, which is recognised by content. */
#ifndef CX_FORMATS_GRAPH_FILE_H
#define CX_FORMATS_GRAPH_FILE_H

#include "core/graph.h"

/* Repeated and reversed edges count once. An edge without a weight has weight 1. */
cx_status cx_graph_read(const char *path, cx_graph **out, cx_error *err);

#endif
