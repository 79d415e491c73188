#include "cli/sampling.h"

static cx_exit run(const cx_args *args, cx_error *err)
{
    return cx_sampling_run(args, CX_REPORT_RUNNING_TIME, err);
}

const cx_command cx_command_couple = {
    .name = "couple",
    .summary = "measure the distribution of the running time, over a sweep if given",
    .operands = "INPUT",
    .min_operands = 1,
    .max_operands = 1,
    .description =
        "Measures how long the method takes: the mean, quantiles and tail of the running time,\n"
        "the cost of a sample, and the bounds on mixing that follow. A sweep gives a table and a\n"
        "fitted growth exponent. It runs as `sample` does, but by default with `timing: exact`\n"
        "and `store: observables`.",
    .options = cx_sampling_options,
    .examples = "coalex couple chain.csv --samples 1e4\n"
                "coalex couple configs/walk_sweep.yaml\n"
                "coalex couple configs/ising.yaml --sweep beta=0.2:0.4:0.05 --output betas.h5\n",
    .parallel = true,
    .run = run,
};
