/* What model checkers say about states: their names become labels, and their rewards and atomic
 * propositions become rewards. */
#ifndef CX_FORMATS_MATRIX_COMPANIONS_H
#define CX_FORMATS_MATRIX_COMPANIONS_H

#include "formats/matrix/entries.h"

typedef enum cx_section {
    CX_NO_SECTION,
    CX_STATES,        /* .sta: "(x,y)", then "0:(1,true)" */
    CX_COORDINATES,   /* XBorne's .cd: "0 1 4" */
    CX_PROPOSITIONS,  /* .lab, of PRISM or of MRMC and Storm */
    CX_STATE_REWARDS, /* .srew: "states entries", then "0 2.5" */
    CX_BARE_REWARDS,  /* .rew: the same without the header */
    CX_SIZES,         /* XBorne's .sz: entries, states, dimension */
    CX_OTHER_SECTION
} cx_section;

/* The section that a comment such as "# States" opens. */
cx_section cx_section_of(const char *comment);

/* Reads on to the end, from `line` if that is not NULL. `name` is for a reward that has none. */
cx_status cx_read_sections(cx_text *text, char *line, cx_section section, const char *name,
                           cx_entries *entries, cx_error *err);

/* Reads the files that share the matrix file's stem, and records them in `config` unless that is
 * NULL. One that does not fit is ignored with a warning. */
cx_status cx_read_companions(cx_entries *entries, cx_config *config, cx_error *err);

/* Whether a proposition is one that checkers add to every model, and so is left out. */
bool cx_is_built_in(const char *proposition);

#endif
