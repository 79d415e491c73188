/* Where a vector's numbers and labels are among rows of cells, for vector_file.c. */
#ifndef CX_FORMATS_VECTOR_LAYOUT_H
#define CX_FORMATS_VECTOR_LAYOUT_H

#include "formats/rows.h"
#include "formats/vector_file.h"

/* The numbers in file order, still as text, pointing into the rows. */
typedef struct cx_listing {
    const char *path;
    const cx_vector_request *request;
    size_t wanted; /* how many there should be, or 0 */
    size_t count;
    const char **texts;
    char **labels; /* each NULL if there are none */
    long *lines;
} cx_listing;

/* Fills a listing whose first three members are set. It may mend cells in place. Free the listing
 * also after a failure. */
cx_status cx_listing_find(cx_rows *rows, cx_listing *listing, cx_error *err);
void cx_listing_free(cx_listing *listing);

#endif
