#include "formats/json.h"

#include "core/decimal.h"

#include <inttypes.h>
#include <math.h>

/* The length of the valid UTF-8 character at `text`, or 0. Paths need not be UTF-8. */
static int character_length(const unsigned char *text)
{
    if (*text < 0x80)
        return 1;
    int length = *text < 0xc2 ? 0 : *text < 0xe0 ? 2 : *text < 0xf0 ? 3 : *text < 0xf5 ? 4 : 0;
    unsigned low = *text == 0xe0 ? 0xa0 : *text == 0xf0 ? 0x90 : 0x80;
    unsigned high = *text == 0xed ? 0x9f : *text == 0xf4 ? 0x8f : 0xbf;
    for (int k = 1; k < length; k++, low = 0x80, high = 0xbf)
        if (text[k] < low || text[k] > high)
            return 0;
    return length;
}

static void write_quoted(FILE *stream, const char *text)
{
    fputc('"', stream);
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        int length = character_length(at);
        if (*at == '"' || *at == '\\')
            fprintf(stream, "\\%c", *at);
        else if (*at < ' ' || length == 0)
            fprintf(stream, "\\u%04x", *at);
        else
            fwrite(at, 1, (size_t)length, stream);
        at += length > 0 ? length : 1;
    }
    fputc('"', stream);
}

static void begin_value(cx_json *json, const char *key)
{
    if (json->needs_comma)
        fputs(", ", json->stream);
    if (key) {
        write_quoted(json->stream, key);
        fputs(": ", json->stream);
    }
    json->needs_comma = true;
}

static void open_container(cx_json *json, const char *key, char bracket)
{
    begin_value(json, key);
    fputc(bracket, json->stream);
    json->depth++;
    json->needs_comma = false;
}

static void close_container(cx_json *json, char bracket)
{
    fputc(bracket, json->stream);
    json->needs_comma = --json->depth > 0;
    if (json->depth == 0)
        fputc('\n', json->stream);
}

void cx_json_begin_object(cx_json *json, const char *key)
{
    open_container(json, key, '{');
}

void cx_json_end_object(cx_json *json)
{
    close_container(json, '}');
}

void cx_json_begin_array(cx_json *json, const char *key)
{
    open_container(json, key, '[');
}

void cx_json_end_array(cx_json *json)
{
    close_container(json, ']');
}

static void write_literal(cx_json *json, const char *key, const char *literal)
{
    begin_value(json, key);
    fputs(literal, json->stream);
}

void cx_json_null(cx_json *json, const char *key)
{
    write_literal(json, key, "null");
}

void cx_json_bool(cx_json *json, const char *key, bool value)
{
    write_literal(json, key, value ? "true" : "false");
}

void cx_json_string(cx_json *json, const char *key, const char *value)
{
    write_literal(json, key, value ? "" : "null");
    if (value)
        write_quoted(json->stream, value);
}

void cx_json_number(cx_json *json, const char *key, double value)
{
    write_literal(json, key, isfinite(value) ? cx_decimal_of(value).text : "null");
}

void cx_json_count(cx_json *json, const char *key, uint64_t value)
{
    begin_value(json, key);
    fprintf(json->stream, "%" PRIu64, value);
}
