/* Raising errors, notes and warnings. A message names the cause, has no closing full stop or
 * newline, and ends with what to do where that is not plain. */
#ifndef CX_CORE_ERROR_H
#define CX_CORE_ERROR_H

#include <coalex/error.h>

#define CX_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

/* Records the failure and yields `status`, which must be free of side effects. These are macros
 * so that static analysis sees the value. A line of 0 is left out. */
#define cx_fail(err, status, ...) (cx_error_set(err, status, __VA_ARGS__), (status))
#define cx_fail_at(err, file, line, ...)                                                           \
    (cx_error_set_at(err, file, line, __VA_ARGS__), CX_BAD_INPUT)

void cx_error_set(cx_error *err, cx_status status, const char *format, ...) CX_PRINTF(3);
void cx_error_set_at(cx_error *err, const char *file, long line, const char *format, ...)
    CX_PRINTF(4);

/* Add text before or after the recorded message. */
void cx_error_prepend(cx_error *err, const char *format, ...) CX_PRINTF(2);
void cx_error_append(cx_error *err, const char *format, ...) CX_PRINTF(2);

void cx_note(const cx_error *err, const char *format, ...) CX_PRINTF(2);
void cx_warn(const cx_error *err, const char *format, ...) CX_PRINTF(2);

/* Returns from a function that has nothing to release if `call` fails. */
#define CX_TRY(call)                                                                               \
    do {                                                                                           \
        cx_status cx_tried = (call);                                                               \
        if (cx_tried != CX_OK)                                                                     \
            return cx_tried;                                                                       \
    } while (0)

#endif
