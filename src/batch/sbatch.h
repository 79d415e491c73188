/* Hands a job script to Slurm. */
#ifndef CX_BATCH_SBATCH_H
#define CX_BATCH_SBATCH_H

#include "core/error.h"

#include <stdint.h>

/* Runs sbatch, without a shell, and gives the job's number. Unless `after` is 0, the job starts
 * once that job has succeeded. sbatch's own complaints go to standard error. */
cx_status cx_sbatch(const char *script, uint64_t after, uint64_t *job, cx_error *err);

#endif
