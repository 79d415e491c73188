#include "cli/report/columns.h"

#include "core/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST = 1024, GAP = 2 };

static void format_safely(char text[LONGEST], const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

static void format_safely(char text[LONGEST], const char *format, va_list arguments)
{
    vsnprintf(text, LONGEST, format, arguments);
    for (unsigned char *at = (unsigned char *)text; *at; at++) {
        if (at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0) /* the controls beyond ASCII */
            at[0] = at[1] = '?';
        if (*at < ' ' || *at == 0x7f)
            *at = '?';
    }
}

void cx_print_line(const char *format, ...)
{
    char text[LONGEST];
    va_list arguments;
    va_start(arguments, format);
    format_safely(text, format, arguments);
    va_end(arguments);
    puts(text);
}

void cx_columns_add(cx_columns *columns, const char *format, ...)
{
    char text[LONGEST];
    va_list arguments;
    va_start(arguments, format);
    format_safely(text, format, arguments);
    va_end(arguments);
    cx_bytes_put(&columns->text, text, strlen(text));
    cx_bytes_put(&columns->text, "\t", 1);
}

void cx_columns_end_row(cx_columns *columns)
{
    cx_bytes_put(&columns->text, "\n", 1);
}

void cx_columns_heading(cx_columns *columns, const char *cells)
{
    for (bool more = true; more;) {
        size_t length = strcspn(cells, "|");
        cx_columns_add(columns, "%.*s", (int)length, cells);
        more = cells[length] != '\0';
        cells += length + more;
    }
    cx_columns_end_row(columns);
}

static int characters(const char *text, size_t bytes)
{
    int count = 0;
    for (size_t k = 0; k < bytes; k++)
        count += ((unsigned char)text[k] & 0xc0) != 0x80;
    return count;
}

static void measure(const char *text, int *widths)
{
    for (size_t column = 0; *text; text++) {
        size_t bytes = strcspn(text, "\t\n");
        widths[column] = CX_MAX(widths[column], characters(text, bytes));
        text += bytes;
        column = *text == '\n' ? 0 : column + 1;
    }
}

static void print_cells(const char *text, const char *align, const int *widths)
{
    int spaces = 0; /* owed, so that no line ends with any */
    for (size_t column = 0; *text; text++) {
        if (*text == '\n') {
            putchar('\n');
            spaces = 0;
            column = 0;
            continue;
        }
        size_t bytes = strcspn(text, "\t");
        int padding = widths[column] - characters(text, bytes);
        bool right = align[CX_MIN(column, strlen(align) - 1)] == 'r';
        spaces += GAP + (right ? padding : 0);
        if (bytes > 0) {
            printf("%*s%.*s", spaces, "", (int)bytes, text);
            spaces = 0;
        }
        spaces += right ? 0 : padding;
        text += bytes;
        column++;
    }
}

cx_status cx_columns_print(cx_columns *columns, cx_error *err)
{
    cx_bytes_put(&columns->text, "", 1);
    int *widths = columns->text.failed ? NULL : calloc(columns->text.size, sizeof *widths);
    cx_status status = widths ? CX_OK : cx_fail(err, CX_NO_MEMORY, "out of memory");
    if (status == CX_OK) {
        measure((const char *)columns->text.data, widths);
        print_cells((const char *)columns->text.data, columns->align, widths);
    }
    free(widths);
    free(columns->text.data);
    columns->text = (cx_bytes){0};
    return status;
}
