#!/bin/bash
# One run over several nodes, with MPI ranks and threads. It requeues itself until it is done.
# Copy it, set the request below, and submit it with: sbatch hybrid.sbatch CONFIG RESULT.h5
#SBATCH --job-name=coalex
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=2
#SBATCH --cpus-per-task=16
#SBATCH --time=04:00:00
# Warn this shell two minutes before the limit, allow requeueing, and keep the log when it happens.
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

config=${1:?give a config and a result file}
result=${2:?give a result file}

# Load the modules that Coalex was built with here, and put coalex on PATH.

# --resume starts afresh if there is nothing to resume, so every start is the same command.
# Without PMIx (see srun --mpi=list), use: mpirun --bind-to none
srun --mpi=pmix --cpus-per-task="$SLURM_CPUS_PER_TASK" \
    coalex sample "$config" --output "$result" --threads "$SLURM_CPUS_PER_TASK" --resume &

# Pass the warning on. It also ends `wait` early, so wait again while the run saves.
trap 'kill -USR1 $!; wait $!; saved=$?' USR1
wait $!
status=${saved:-$?}

# 75 means stopped with all work saved. A cancelled job is no longer RUNNING, and stays cancelled.
if ((status == 75)) && [[ $(squeue -h -j "$SLURM_JOB_ID" -o %T) == RUNNING ]]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
