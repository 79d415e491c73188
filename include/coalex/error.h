/* How libcoalex reports failures, notes and warnings. It never prints and never exits. */
#ifndef COALEX_ERROR_H
#define COALEX_ERROR_H

/* Marks the names that the shared library exports. */
#ifdef __cplusplus
#define CX_API extern "C" __attribute__((visibility("default")))
#else
#define CX_API extern __attribute__((visibility("default")))
#endif

typedef enum cx_status {
    CX_OK = 0,
    CX_BAD_INPUT,   /* a file, key or argument is wrong */
    CX_UNSUPPORTED, /* the method's precondition fails for this model */
    CX_NO_MEMORY,
    CX_FAILED, /* something went wrong while running, such as a full disk */
    CX_STOPPED /* the caller asked to stop; the work can be continued */
} cx_status;

typedef enum cx_level { CX_NOTE, CX_WARNING } cx_level;

enum { CX_MESSAGE_SIZE = 2048 };

/* Start from `cx_error err = {0};`. One thread uses it at a time. */
typedef struct cx_error {
    cx_status status;
    char message[CX_MESSAGE_SIZE]; /* the cause, led by "file:line: " where there is one */
    /* Receives notes and warnings; they are dropped if it is NULL. */
    void (*listener)(void *context, cx_level level, const char *text);
    void *context;
} cx_error;

#endif
