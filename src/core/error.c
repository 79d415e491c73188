#include "core/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void append_list(cx_error *err, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

static void append_list(cx_error *err, const char *format, va_list arguments)
{
    size_t used = strlen(err->message);
    vsnprintf(err->message + used, sizeof err->message - used, format, arguments);
}

/* Runs `call`, in which `arguments` are those that follow `format`. */
#define WITH_ARGUMENTS(call)                                                                       \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        call;                                                                                      \
        va_end(arguments);                                                                         \
    } while (0)

void cx_error_append(cx_error *err, const char *format, ...)
{
    WITH_ARGUMENTS(append_list(err, format, arguments));
}

/* Messages are built aside, because an argument may be the old message. */
void cx_error_set(cx_error *err, cx_status status, const char *format, ...)
{
    cx_error built = {0};
    WITH_ARGUMENTS(append_list(&built, format, arguments));
    memcpy(err->message, built.message, sizeof err->message);
    err->status = status;
}

void cx_error_set_at(cx_error *err, const char *file, long line, const char *format, ...)
{
    cx_error cause = {0};
    WITH_ARGUMENTS(append_list(&cause, format, arguments));
    if (line > 0)
        cx_error_set(err, CX_BAD_INPUT, "%s:%ld: %s", file, line, cause.message);
    else
        cx_error_set(err, CX_BAD_INPUT, "%s: %s", file, cause.message);
}

void cx_error_prepend(cx_error *err, const char *format, ...)
{
    cx_error lead = {0};
    WITH_ARGUMENTS(append_list(&lead, format, arguments));
    cx_error_set(err, err->status, "%s%s", lead.message, err->message);
}

void cx_note(const cx_error *err, const char *format, ...)
{
    cx_error built = {0};
    WITH_ARGUMENTS(append_list(&built, format, arguments));
    if (err->listener)
        err->listener(err->context, CX_NOTE, built.message);
}

void cx_warn(const cx_error *err, const char *format, ...)
{
    cx_error built = {0};
    WITH_ARGUMENTS(append_list(&built, format, arguments));
    if (err->listener)
        err->listener(err->context, CX_WARNING, built.message);
}
