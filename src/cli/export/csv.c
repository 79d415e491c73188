#include "cli/export/csv.h"

#include "formats/csv_cell.h"
#include "formats/number.h"
#include "stats/words.h"

#include <math.h>
#include <string.h>

static void begin_cell(cx_csv *csv)
{
    if (csv->in_row)
        putc_unlocked(',', csv->stream);
    csv->in_row = true;
}

void cx_csv_text(cx_csv *csv, const char *text)
{
    begin_cell(csv);
    if (!text || !*text)
        return;
    /* A label such as -1 is no formula, but a spreadsheet would still not keep it as text. */
    char guarded[128];
    if (strchr("+-", *text) && cx_number_parse(text, NULL) &&
        snprintf(guarded, sizeof guarded, "'%s", text) < (int)sizeof guarded)
        text = guarded;
    cx_csv_cell_write(csv->stream, text);
}

void cx_csv_words(cx_csv *csv, const char *words)
{
    begin_cell(csv);
    for (; *words; words++)
        putc_unlocked(*words, csv->stream);
}

void cx_csv_integer(cx_csv *csv, int64_t value)
{
    char digits[24], *at = digits + sizeof digits;
    *--at = '\0';
    uint64_t size = value < 0 ? -(uint64_t)value : (uint64_t)value;
    do {
        *--at = (char)('0' + size % 10);
        size /= 10;
    } while (size > 0);
    if (value < 0)
        *--at = '-';
    cx_csv_words(csv, at);
}

static const char *shortest_digits(cx_csv *csv, double value)
{
    size_t slot = (cx_bits_of(value) * UINT64_C(0x9e3779b97f4a7c15) >> 54) % CX_CSV_REMEMBERED;
    if (csv->remembered[slot].value != value) {
        csv->remembered[slot].value = value;
        csv->remembered[slot].digits = cx_decimal_of(value);
    }
    return csv->remembered[slot].digits.text;
}

void cx_csv_number(cx_csv *csv, double value)
{
    if (!isfinite(value))
        cx_csv_words(csv, isnan(value) ? "" : value > 0 ? "Inf" : "-Inf");
    else if (fabs(value) < 0x1p53 && value == (double)(int64_t)value)
        cx_csv_integer(csv, (int64_t)value);
    else
        cx_csv_words(csv, shortest_digits(csv, value));
}

void cx_csv_end_row(cx_csv *csv)
{
    putc_unlocked('\n', csv->stream);
    csv->in_row = false;
}
