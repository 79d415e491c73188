/* What a result file says of a run. docs/result-format.md describes the file itself.
 * Nothing in src/store may be called from two threads at once. */
#ifndef CX_STORE_RESULT_H
#define CX_STORE_RESULT_H

#include "stats/tally.h"

enum { CX_FORMAT_VERSION = 1 };

#define CX_DEFAULT_CONFIDENCE 0.95

/* Which rows a result keeps. */
typedef enum cx_store { CX_STORE_STATES, CX_STORE_OBSERVABLES, CX_STORE_SUMMARY } cx_store;

/* The config's words for these, ended by NULL. */
extern const char *const cx_store_names[];

/* A NULL text is written as an empty one, and the reader never gives NULL. */
typedef struct cx_run_info {
    const char *command;  /* "sample" or "couple" */
    const char *config;   /* resolved YAML; at a point of a sweep, that point's own */
    const char *identity; /* opaque: equal for runs that may be continued or merged */
    const char *method;   /* as run */
    const char *reason;   /* why that method */
    const char *timing;   /* "window" or "exact" */
    const char *isa;
    const char *note; /* a line for the summary, such as why `precision` stopped */
    cx_store store;
    bool complete;
    uint64_t seed;
    uint64_t first;                    /* the replica in row 0 */
    uint64_t requested;                /* replicas that this file holds once it is complete */
    uint64_t run_samples;              /* replicas of the whole run, over all its shards */
    uint64_t shard_index, shard_count; /* a count of 0 or 1 is a whole run */
    uint64_t ranks, threads;
    uint64_t stream_version;          /* 0 is written as this release's */
    double confidence;                /* 0 is written as the default */
    double wall_seconds, cpu_seconds; /* over all restarts */
} cx_run_info;

/* The run's confidence, or the default. */
double cx_run_confidence(const cx_run_info *info);

/* One run, or one point of a sweep. */
typedef struct cx_result {
    cx_run_info info;
    const cx_model *model; /* from a file it is a description: no `ops`, so it cannot be sampled */
    const cx_tally *tally;
    const char *const *values; /* of the sweep's keys here, as YAML on one line */
} cx_result;

/* All of a file but its rows. A plain run has no keys and one result. */
typedef struct cx_results {
    const char *path; /* named in reports; may be NULL */
    cx_run_info info; /* the root's: for a plain run, the same as its result's */
    size_t key_count;
    const char *const *keys;
    size_t count;
    const cx_result *items;
} cx_results;

#endif
