#include "cli/sampling.h"

static cx_exit run(const cx_args *args, cx_error *err)
{
    return cx_sampling_run(args, CX_REPORT_SUMMARY, err);
}

const cx_command cx_command_sample = {
    .name = "sample",
    .summary = "draw exact samples into an HDF5 file, and print estimates",
    .operands = "INPUT",
    .min_operands = 1,
    .max_operands = 1,
    .description =
        "Draws exact, independent samples from the stationary distribution. INPUT is a YAML\n"
        "config, or a matrix file alone. Options override the config. Under mpirun or srun the\n"
        "ranks share the work; the samples are the same for any ranks and threads.",
    .options = cx_sampling_options,
    .examples = "coalex sample chain.csv --samples 1e6 --output run.h5\n"
                "mpirun -np 2 coalex sample configs/ising.yaml --set model.beta=0.3\n"
                "coalex sample configs/ising.yaml --precision energy=0.001 --samples 1e6\n"
                "coalex sample big.yaml --resume --walltime 11:50:00\n",
    .parallel = true,
    .run = run,
};
