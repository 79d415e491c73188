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
extern const cx_matrix_format cx_format_prism;    /* .tra and .pexp */
extern const cx_matrix_format cx_format_matlab;   /* P = sparse(2,2); P(1,2)=1; */
extern const cx_matrix_format cx_format_storm;    /* .tra */
extern const cx_matrix_format cx_format_drn;      /* Storm's direct encoding */
extern const cx_matrix_format cx_format_mrmc;
extern const cx_matrix_format cx_format_ers; /* marmote */
extern const cx_matrix_format cx_format_xborne;
extern const cx_matrix_format cx_format_dimacs;
extern const cx_matrix_format cx_format_companion; /* refused: .sta, .lab and the like */

/* Reads by the first of the NULL-ended `formats` that fits, else as a list of pairs or a dense
 * table. */
cx_status cx_matrix_read(cx_text *text, const cx_matrix_format *const *formats, cx_entries *entries,
                         cx_error *err);

/* A dense table, or a list of pairs with or without values: whichever the rows look like. */
cx_matrix_reader cx_read_rows;
cx_matrix_reader cx_read_dense;

/* For model checkers' files. The first takes the type that a file states, refusing all but a chain.
 * The second is cx_entries_add_words(), which names a symbolic value as such. */
cx_status cx_checker_type(cx_entries *entries, const char *type, long line, cx_error *err);
cx_status cx_checker_add(cx_entries *entries, const char *from, const char *to, const char *value,
                         long line, cx_error *err);

#endif
