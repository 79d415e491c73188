/* Finding a table's separator, and cutting lines at it, for rows.c. */
#ifndef CX_FORMATS_SEPARATOR_H
#define CX_FORMATS_SEPARATOR_H

#include "formats/text.h"

/* The separator that makes most sense of the first lines; ' ' stands for blanks. It rewinds. */
char cx_separator_detect(cx_text *text);

/* Whether a line holds no cells: it is blank, a comment, a rule or Excel's "sep=;". */
bool cx_line_is_filler(const char *line, char separator);

/* Whether a line ends inside a quoted cell. `inside` tells whether it starts in one. */
bool cx_line_is_open(const char *line, char separator, bool inside);

/* Cuts the next cell off *cursor, in place, trimmed and unquoted; NULL if there is none. */
char *cx_next_cell(char **cursor, char separator);

#endif
