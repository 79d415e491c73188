#include "formats/csv_cell.h"

#include "formats/number.h"

#include <string.h>

static bool starts_formula(const char *text)
{
    text += strspn(text, "' ");
    return *text && strchr("=+-@\t\r", *text) && !cx_number_parse(text, NULL);
}

void cx_csv_cell_write(FILE *stream, const char *text)
{
    bool quoted = strpbrk(text, ",;|\" \t\r\n#%/") != NULL;
    if (quoted)
        fputc('"', stream);
    if (starts_formula(text))
        fputc('\'', stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', stream);
        fputc(*text, stream);
    }
    if (quoted)
        fputc('"', stream);
}

const char *cx_csv_cell_text(const char *cell)
{
    return *cell == '\'' && starts_formula(cell) ? cell + 1 : cell;
}
