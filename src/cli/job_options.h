/* From an input and command-line options to a job. */
#ifndef CX_CLI_JOB_OPTIONS_H
#define CX_CLI_JOB_OPTIONS_H

#include "batch/job.h"
#include "cli/command.h"

/* The options that decide what is drawn and where it goes. */
/* clang-format off */
#define CX_OPTIONS_JOB                                                                             \
    {"samples", "N", "how many samples to draw, such as 1e6 (default: 1000)"},                     \
    {"seed", "N", "the seed (default: drawn, printed and stored)"},                                \
    {"method", "NAME", "auto, cftp, cftp-all, cftp-monotone, fill, fmmr, ssd, ..."},               \
    {"output", "FILE", "the result file (default: named after the input)"},                        \
    {"store", "WHAT", "states, observables or summary"},                                           \
    {"precision", "NAME=WIDTH", "draw until this half-width, such as energy=0.001 or total=1%"},   \
    {"sweep", "KEY=VALUES", "run at each value, such as beta=0.2,0.3 or size=8:64:x2"},            \
    {"set", "KEY=VALUE", "set any key of the config, such as model.beta=0.3"},                     \
    {"order", "ORDER", "for a matrix file: total, cube, grid:3x4, partitions or a file"},          \
    CX_OPTIONS_MATRIX
/* clang-format on */

/* Reads the first operand, applies those options and --shard, and calls cx_job_read(). `command` is
 * "sample" or "couple". Call cx_job_build() for the models and samplers, and cx_job_free() also
 * after a failure. */
cx_status cx_job_from_args(const cx_args *args, const char *command, cx_job *job, cx_error *err);

/* A time above 0, in seconds: 90, 0.5, 90s, 10m, 2h, 1d, or one of Slurm's MM:SS, HH:MM:SS, D-HH,
 * D-HH:MM and D-HH:MM:SS. Leaves *out alone if the option is absent. */
cx_status cx_args_seconds(const cx_args *args, const char *name, double *out, cx_error *err);

#endif
