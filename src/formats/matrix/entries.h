/* The entries of a square matrix as a file lists them, before their meaning is settled. Every
 * reader of chains and graphs fills one of these. */
#ifndef CX_FORMATS_MATRIX_ENTRIES_H
#define CX_FORMATS_MATRIX_ENTRIES_H

#include "formats/chain_file.h"
#include "formats/number.h"
#include "formats/text.h"

enum { CX_MOST_STATES = 2000000000 };

typedef struct cx_entry {
    double value;
    uint32_t from, to;
    uint32_t line;
    int16_t place, digits; /* as in cx_number; no digits for a fraction */
} cx_entry;

/* Start from {.path, .file_size} and the two flags. It owns its arrays. */
typedef struct cx_entries {
    const char *path;
    uint64_t file_size;
    bool keep_exact;
    bool only_if_few; /* keep_exact ends when the entries become many */
    bool for_graph;

    uint32_t size;
    cx_entry *items; /* in file order, without zeros; a place may be given twice */
    mpq_t *exact;    /* beside the items, if kept */
    size_t count, capacity, exact_capacity;
    char **labels;
    cx_reward *rewards;
    size_t reward_count;

    /* What the format tells. */
    uint32_t base;       /* the number that the file gives to the first state */
    cx_time stated;      /* CX_TIME_AUTO if it does not say */
    bool dense;          /* every place was written */
    bool by_rows;        /* `from` is the source for certain */
    bool from_checker;   /* a model checker's file, which holds probabilities or rates */
    bool has_companions; /* files beside it may name its states and give rewards */

    uint64_t listed;  /* entries in the file, zeros too */
    uint64_t claimed; /* by the header on `claim_line`, if that is not 0 */
    uint64_t reach;   /* one more than the largest state listed, which is on `reach_line` */
    long claim_line, reach_line;
} cx_entries;

void cx_entries_free(cx_entries *entries);

/* Take the number of states, and of entries, from a header. They refuse at once what the file or
 * memory cannot hold. */
cx_status cx_entries_set_size(cx_entries *entries, const char *text, long line, cx_error *err);
cx_status cx_entries_claim(cx_entries *entries, const char *text, long line, cx_error *err);

/* The same check for a size that is not written out. */
cx_status cx_entries_resize(cx_entries *entries, uint64_t size, long line, cx_error *err);

/* Warns if the header's count is wrong. */
void cx_entries_check_claim(const cx_entries *entries, cx_error *err);

/* A state's number, counted from 0. If there is no size yet it may be any. */
cx_status cx_entries_index(const cx_entries *entries, const char *text, long line, uint32_t *out,
                           cx_error *err);

cx_status cx_entries_add(cx_entries *entries, uint32_t from, uint32_t to, const char *value,
                         long line, cx_error *err);

/* cx_entries_index() twice, then cx_entries_add(). Words that are NULL are reported as missing. */
cx_status cx_entries_add_words(cx_entries *entries, const char *from, const char *to,
                               const char *value, long line, cx_error *err);

/* Sets the size to hold the largest state seen, for formats that do not state it. */
cx_status cx_entries_fit_size(cx_entries *entries, cx_error *err);

/* Frees all but the first `kept` rewards. */
void cx_entries_drop_rewards(cx_entries *entries, size_t kept);

/* Appends a reward of zeros under a name that no other has, and points *values at it. */
cx_status cx_entries_new_reward(cx_entries *entries, const char *name, double **values,
                                cx_error *err);

/* A row or column as the file knows it, for messages: "3" or "'rain'". */
typedef struct cx_state_name {
    char text[80];
} cx_state_name;
cx_state_name cx_entries_name(const cx_entries *entries, uint32_t state);

#endif
