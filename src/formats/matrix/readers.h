/* One reader for each format of matrix. Each starts at the first line of `text`, and fills
 * `entries`, which the caller frees also after a failure. */
#ifndef CX_FORMATS_MATRIX_READERS_H
#define CX_FORMATS_MATRIX_READERS_H

#include "formats/matrix/entries.h"
#include "formats/matrix/preview.h"

typedef cx_status cx_matrix_reader(cx_text *text, cx_entries *entries, cx_error *err);

/* Formats are recognised from a preview of the first lines. */
typedef struct cx_matrix_format {
    bool (*fits)(const cx_preview *preview);
    cx_matrix_reader *read;
} cx_matrix_format;

extern const cx_matrix_format cx_format_market;   /* Matrix Market */
extern const cx_matrix_format cx_format_marca;    /* MARCA; Matrix Market without its banner */
extern const cx_matrix_format cx_format_brackets; /* [[0.5, 0.5], [1, 0]]; [0.5 0.5; 1 0] */
extern const cx_matrix_format cx_format_dimacs;

/* Reads by the first of the NULL-ended `formats` that fits, else as a list of pairs or a dense
 * table. */
cx_status cx_matrix_read(cx_text *text, const cx_matrix_format *const *formats, cx_entries *entries,
                         cx_error *err);

/* A dense table, or a list of pairs with or without values: whichever the rows look like. */
cx_matrix_reader cx_read_rows;
cx_matrix_reader cx_read_dense;

#endif
