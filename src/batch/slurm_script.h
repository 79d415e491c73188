/* Slurm job scripts that run a command until it is done. Every word that a user chose is quoted,
 * for the shell or for sbatch, so that it stays text. */
#ifndef CX_BATCH_SLURM_SCRIPT_H
#define CX_BATCH_SLURM_SCRIPT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* Texts may be NULL, and hold no control characters. A number of 0 is left to Slurm. */
typedef struct cx_slurm_job {
    const char *name, *partition, *account, *memory;
    const char *const *extra; /* further sbatch options, each one word */
    size_t extra_count;
    uint64_t nodes, ranks, threads;
    uint64_t minutes;
    uint64_t array; /* shards; 0 for a plain job */

    const char *directory; /* to run in */
    const char *program;
    const char *command;      /* "sample" or "couple" */
    const char *const *words; /* its input and options, but not the output */
    size_t word_count;
    const char *output;
    bool force;
} cx_slurm_job;

/* The job, or the array. It requeues itself whenever it stops early. */
void cx_slurm_write_run(FILE *stream, const cx_slurm_job *job);

/* The job that merges an array's shards. */
void cx_slurm_write_merge(FILE *stream, const cx_slurm_job *job);

#endif
