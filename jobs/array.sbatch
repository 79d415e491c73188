#!/bin/bash
# One run as an array of small jobs, which need no MPI and fit the gaps of a busy cluster.
# The config must give a seed, so that all shards belong to one run. Submit it, then the merge:
#   id=$(sbatch --parsable array.sbatch CONFIG FOLDER)
#   sbatch --dependency=afterok:$id --wrap 'coalex merge --output all.h5 FOLDER/shard*.h5'
#SBATCH --job-name=coalex
# Shards count from 0, without gaps.
#SBATCH --array=0-15
#SBATCH --cpus-per-task=8
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

config=${1:?give a config and a folder for the shards}
folder=${2:?give a folder for the shards}
mkdir -p "$folder"

# --walltime stops the run, and saves it, five minutes before the limit above.
coalex sample "$config" --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" \
    --output "$folder/shard$SLURM_ARRAY_TASK_ID.h5" --threads "$SLURM_CPUS_PER_TASK" \
    --resume --walltime 00:55:00
status=$?

# Name the task: one task's SLURM_JOB_ID is that of the whole array.
task=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
if ((status == 75)) && [[ $(squeue -h -j "$task" -o %T) == RUNNING ]]; then
    scontrol requeue "$task"
fi
# 3 means done, with censored replicas. The merge reports them.
exit $((status == 3 ? 0 : status))
