/* Words for a shell to read. */
#ifndef CX_FORMATS_SHELL_H
#define CX_FORMATS_SHELL_H

#include <stdio.h>

/* Writes `word` so that a POSIX shell reads it back as one argument, with nothing expanded. */
void cx_shell_write(FILE *stream, const char *word);

#endif
