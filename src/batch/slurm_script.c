#include "batch/slurm_script.h"

#include "batch/folder.h"
#include "core/memory.h"
#include "formats/shell.h"

#include <inttypes.h>
#include <string.h>

/* A run stops a tenth of its time limit early, within these many seconds, to save or to assemble.
 */
enum { LEAST_MARGIN = 15, MOST_MARGIN = 300, DEFAULT_MARGIN = 120 };

/* Slurm may send its warning a minute early, which would leave a shorter job no time to work. */
enum { LEAST_MINUTES_FOR_WARNING = 5 };

/* sbatch reads directives itself, and expands nothing: spaces need quotes, and a backslash escapes
 * any other character. It drops the words "packjob" and "hetjob" unless they are broken up too. */
static void write_directive(FILE *stream, const char *option, const char *value)
{
    if (!value)
        return;
    const char *quote = strchr(value, ' ') ? "\"" : "";
    fprintf(stream, "#SBATCH %s%s", option, quote);
    for (const char *at = value; *at; at++) {
        bool in_keyword = at > value && strchr("kKtT", at[-1]) && strncasecmp(at, "job", 3) == 0;
        fprintf(stream, "%s%c", strchr("\\\"'#", *at) || in_keyword ? "\\" : "", *at);
    }
    fprintf(stream, "%s\n", quote);
}

static void write_count(FILE *stream, const char *option, uint64_t count)
{
    if (count > 0)
        fprintf(stream, "#SBATCH %s%" PRIu64 "\n", option, count);
}

static void write_common_head(FILE *stream, const cx_slurm_job *job, const char *log)
{
    fputs("#!/bin/bash\n", stream);
    write_directive(stream, "--job-name=", job->name);
    write_directive(stream, "--partition=", job->partition);
    write_directive(stream, "--account=", job->account);
    write_directive(stream, "--mem=", job->memory);
    if (job->minutes > 0)
        fprintf(stream, "#SBATCH --time=%02" PRIu64 ":%02" PRIu64 ":00\n", job->minutes / 60,
                job->minutes % 60);
    fprintf(stream, "#SBATCH --output=%s\n#SBATCH --open-mode=append\n", log);
}

static void write_assignment(FILE *stream, const char *name, const char *value)
{
    fprintf(stream, "%s=", name);
    cx_shell_write(stream, value);
    fputc('\n', stream);
}

static void write_common_body(FILE *stream, const cx_slurm_job *job)
{
    for (size_t k = 0; k < job->extra_count; k++)
        write_directive(stream, "", job->extra[k]);
    fputs("\ncd ", stream);
    cx_shell_write(stream, job->directory);
    fputs(" || exit 1\n", stream);
    write_assignment(stream, "coalex", job->program);
    write_assignment(stream, "output", job->output);
}

static uint64_t margin_of(const cx_slurm_job *job)
{
    if (job->minutes == 0)
        return DEFAULT_MARGIN;
    return CX_MIN(CX_MAX(job->minutes * 60 / 10, LEAST_MARGIN), MOST_MARGIN);
}

static const char force_until_saved[] =
    "\n# Until this job has saved something, --resume would take up the run that it is to "
    "replace.\n"
    "mark=$output.replacing\n"
    "if ((SLURM_RESTART_COUNT == 0)); then\n"
    "    : >\"$mark\"\n"
    "elif [[ $output.checkpoint/" CX_PREFIX_FILE " -nt $mark || $output -nt $mark ]]; then\n"
    "    rm -f -- \"$mark\"\n"
    "fi\n"
    "if [[ -e $mark ]]; then run+=(--force); else run+=(--resume); fi\n";

static void write_command(FILE *stream, const cx_slurm_job *job)
{
    fprintf(stream, "run=(\"$coalex\" %s", job->command);
    for (size_t k = 0; k < job->word_count; k++) {
        fputc(' ', stream);
        cx_shell_write(stream, job->words[k]);
    }
    fprintf(stream, " --threads %" PRIu64, job->threads);
    if (job->minutes > 0)
        fprintf(stream, " --walltime %" PRIu64, job->minutes * 60 - margin_of(job));
    fputs(")\n", stream);
    if (job->array > 0)
        fprintf(stream,
                "run+=(--shard \"$SLURM_ARRAY_TASK_ID/%" PRIu64 "\")\n"
                "output=$output.shard$SLURM_ARRAY_TASK_ID\n"
                "job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID\n",
                job->array);
    else
        fputs("job=$SLURM_JOB_ID\n", stream);
    fputs("run+=(--output=\"$output\")\n", stream);
    fputs(job->force ? force_until_saved : "run+=(--resume)\n", stream);
}

static void write_launch(FILE *stream, const cx_slurm_job *job)
{
    fprintf(stream,
            "\nif srun --mpi=list 2>&1 | grep -q pmix; then\n"
            "    run=(srun --mpi=pmix --cpus-per-task=%" PRIu64 " \"${run[@]}\")\n",
            job->threads);
    if (job->ranks > 1)
        fprintf(stream, "else\n    run=(mpirun -np %" PRIu64 " --bind-to none \"${run[@]}\")\n",
                job->ranks);
    fputs("fi\n", stream);
}

static const char supervise[] =
    "\n# Slurm's warning reaches only this shell, which passes it on. A signal ends `wait` early.\n"
    "trap 'warned=1 again=1; kill -USR1 $! 2>/dev/null' USR1\n"
    "warned='' again=1\n"
    "\"${run[@]}\" &\n"
    "while [[ $again ]]; do\n"
    "    again=''\n"
    "    wait $!\n"
    "    status=$?\n"
    "done\n"
    "\n"
    "# 75 is a stop with all work saved. A warning during start-up kills the launcher instead.\n"
    "# A job that is being cancelled is no longer RUNNING, and stays cancelled.\n"
    "if ((status == 75)) || [[ $warned && $status -gt 128 ]]; then\n"
    "    [[ $(squeue --noheader --jobs \"$job\" --format %T) == RUNNING ]] &&\n"
    "        scontrol requeue \"$job\"\n"
    "fi\n";

void cx_slurm_write_run(FILE *stream, const cx_slurm_job *job)
{
    write_common_head(stream, job, job->array > 0 ? "coalex-%A_%a.log" : "coalex-%j.log");
    write_count(stream, "--nodes=", job->nodes);
    write_count(stream, "--ntasks=", job->ranks);
    write_count(stream, "--cpus-per-task=", job->threads);
    if (job->array > 0)
        fprintf(stream, "#SBATCH --array=0-%" PRIu64 "\n", job->array - 1);
    fputs("#SBATCH --requeue\n", stream);
    if (job->minutes == 0 || job->minutes >= LEAST_MINUTES_FOR_WARNING)
        write_count(stream, "--signal=B:USR1@", margin_of(job));
    write_common_body(stream, job);
    write_command(stream, job);
    write_launch(stream, job);
    fputs(supervise, stream);
    if (job->force)
        fputs("((status != 0 && status != 3)) || rm -f -- \"$mark\"\n", stream);
    if (job->array > 0)
        fputs("# A shard with censored replicas is whole, and the merge reports them.\n"
              "((status != 3)) || exit 0\n",
              stream);
    fputs("exit \"$status\"\n", stream);
}

void cx_slurm_write_merge(FILE *stream, const cx_slurm_job *job)
{
    write_common_head(stream, job, "coalex-%j.log");
    fputs("#SBATCH --ntasks=1\n#SBATCH --kill-on-invalid-dep=yes\n", stream);
    write_common_body(stream, job);
    fprintf(stream,
            "exec \"$coalex\" merge%s --output=\"$output\" -- \"$output\".shard{0..%" PRIu64 "}\n",
            job->force ? " --force" : "", job->array - 1);
}
