/* A job: all that decides what a run draws and keeps. How it is run is in batch/run.h. */
#ifndef CX_BATCH_JOB_H
#define CX_BATCH_JOB_H

#include "batch/precision.h"
#include "batch/sweep.h"
#include "samplers/sampler.h"
#include "store/result.h"

enum { CX_DEFAULT_SAMPLES = 1000 };

/* A plain run, or one point of a sweep. */
typedef struct cx_point {
    cx_config *config; /* with this point's values in place, and no `sweep` or `output` */
    cx_model *model;
    cx_sampler *sampler;
    uint64_t samples; /* over all shards; with `precision`, the most that may be drawn */
    bool samples_given;
    uint64_t first, end;   /* this shard's replicas; with `precision`, those of the current stage */
    uint64_t written_seed; /* what its config gives, if it gives one */
    uint64_t seed;
    cx_store store;
    double confidence;
    cx_precision precision;
} cx_point;

typedef struct cx_job {
    const char *command; /* "sample" or "couple" */
    cx_config *config;
    cx_sweep sweep; /* without keys for a plain run */
    cx_point *points;
    size_t point_count;
    uint64_t seed;
    bool seed_given;
    uint64_t shard_index, shard_count; /* 0 of 1 for a whole run */
    char *output;
    bool output_given; /* else it is named after the input, in the working directory */
} cx_job;

/* Reads the keys of the job's config that concern the whole run: seed, output and sweep. The caller
 * has set `command`, `config` and the shard, and zeroed the rest. It is quick. */
cx_status cx_job_read(cx_job *job, const char *input, cx_error *err);

/* Then builds each point's model and sampler, which may run pilots. */
cx_status cx_job_build(cx_job *job, cx_error *err);

/* Gives a job that has no seed of its own this one. */
void cx_job_set_seed(cx_job *job, uint64_t seed);

/* Sets a point's `samples`, and with it `first` and `end`. */
cx_status cx_job_set_samples(const cx_job *job, cx_point *point, uint64_t samples, cx_error *err);

/* Releases the members, also after a failure. */
void cx_job_free(cx_job *job);

/* The replicas that the run has over all shards; with `precision`, at the end of this stage. */
uint64_t cx_point_run_samples(const cx_point *point);

/* With `precision`, what follows a stage that ended in this tally. */
cx_verdict cx_point_judge(const cx_point *point, const cx_tally *tally);

/* The config's word for the sampler's timing. */
const char *cx_point_timing(const cx_point *point);

/* An empty tally for the point's samples. */
cx_status cx_point_new_tally(const cx_point *point, cx_tally **out, cx_error *err);

#endif
