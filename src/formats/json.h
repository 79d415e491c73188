/* Writes JSON to a stream. Pass a key inside an object, and NULL elsewhere. */
#ifndef CX_FORMATS_JSON_H
#define CX_FORMATS_JSON_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* Start from {.stream = stdout}. Closing the outermost value ends the line. */
typedef struct cx_json {
    FILE *stream;
    int depth;
    bool needs_comma;
} cx_json;

void cx_json_begin_object(cx_json *json, const char *key);
void cx_json_end_object(cx_json *json);
void cx_json_begin_array(cx_json *json, const char *key);
void cx_json_end_array(cx_json *json);

/* NULL is written as null, and so is a number that is not finite. Numbers read back exactly. */
void cx_json_string(cx_json *json, const char *key, const char *value);
void cx_json_number(cx_json *json, const char *key, double value);
void cx_json_count(cx_json *json, const char *key, uint64_t value);
void cx_json_bool(cx_json *json, const char *key, bool value);
void cx_json_null(cx_json *json, const char *key);

#endif
