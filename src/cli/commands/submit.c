#include "batch/folder.h"
#include "batch/run.h"
#include "batch/sbatch.h"
#include "batch/slurm_script.h"
#include "cli/job_options.h"
#include "core/memory.h"
#include "formats/json.h"
#include "formats/output_file.h"

#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/random.h>
#include <unistd.h>

enum { MOST_TASKS = 4000000 };

typedef struct submission {
    cx_args args;   /* with any time limit under the name "walltime" */
    cx_given limit; /* the last of those, as it was given */
    cx_job job;
    cx_slurm_job slurm;
    char **words;
    const char **extra;
    char directory[PATH_MAX], program[PATH_MAX];
} submission;

/* --time is Slurm's name for the limit, and ours for the kind of a matrix. The value tells which.
 */
static void sort_out_time(submission *s)
{
    for (size_t i = 0; i < s->args.option_count; i++) {
        cx_given *option = &s->args.options[i];
        bool is_kind = strcasecmp(option->value, "discrete") == 0 ||
                       strcasecmp(option->value, "continuous") == 0;
        if ((strcmp(option->name, "time") == 0 && !is_kind) ||
            strcmp(option->name, "walltime") == 0) {
            s->limit = *option;
            option->name = "walltime";
        }
    }
}

/* As for Slurm, a bare number after --time is minutes. */
static cx_status read_limit(submission *s, cx_error *err)
{
    if (!s->limit.name)
        return CX_OK;
    double amount = 0;
    cx_args alone = {.options = &s->limit, .option_count = 1};
    CX_TRY(cx_args_seconds(&alone, s->limit.name, &amount, err));
    bool in_minutes = strcmp(s->limit.name, "time") == 0 &&
                      !s->limit.value[strspn(s->limit.value, "0123456789.")];
    s->slurm.minutes = (uint64_t)ceil(fmin(in_minutes ? amount : amount / 60, 1e9));
    return CX_OK;
}

/* A directive is one line, and has no way to quote a line end. */
static cx_status check_directive(const char *name, const char *value, cx_error *err)
{
    for (const char *at = value; at && *at; at++)
        if ((unsigned char)*at < ' ')
            return cx_fail(err, CX_BAD_INPUT, "--%s: Slurm cannot take a control character", name);
    return value && !*value ? cx_fail(err, CX_BAD_INPUT, "--%s: it is empty", name) : CX_OK;
}

static cx_status read_text(const submission *s, const char *name, const char **out, cx_error *err)
{
    *out = cx_args_value(&s->args, name);
    return check_directive(name, *out, err);
}

static cx_status read_count(const submission *s, const char *name, uint64_t fallback, uint64_t *out,
                            cx_error *err)
{
    unsigned long long count = fallback;
    CX_TRY(cx_args_count(&s->args, name, 1, MOST_TASKS, &count, err));
    *out = count;
    return CX_OK;
}

/* A number of shards, or Slurm's 0-LAST. */
static cx_status read_array(submission *s, cx_error *err)
{
    const char *text = cx_args_value(&s->args, "array");
    if (!text || strncmp(text, "0-", 2) != 0)
        return read_count(s, "array", 0, &s->slurm.array, err);
    unsigned long long last = 0;
    cx_args alone = {.options = &(cx_given){"array", text + 2}, .option_count = 1};
    CX_TRY(cx_args_count(&alone, "array", 0, MOST_TASKS - 1, &last, err));
    s->slurm.array = last + 1;
    return CX_OK;
}

static cx_status read_request(submission *s, cx_error *err)
{
    cx_slurm_job *slurm = &s->slurm;
    CX_TRY(read_text(s, "name", &slurm->name, err));
    CX_TRY(read_text(s, "partition", &slurm->partition, err));
    CX_TRY(read_text(s, "account", &slurm->account, err));
    CX_TRY(read_text(s, "memory", &slurm->memory, err));
    slurm->name = slurm->name ? slurm->name : "coalex";
    CX_TRY(read_count(s, "nodes", 0, &slurm->nodes, err));
    CX_TRY(read_count(s, "ranks", CX_MAX(slurm->nodes, 1), &slurm->ranks, err));
    CX_TRY(read_count(s, "threads", 1, &slurm->threads, err));
    CX_TRY(read_array(s, err));
    if (slurm->ranks < slurm->nodes)
        return cx_fail(err, CX_BAD_INPUT, "--ranks counts all ranks, so it is at least --nodes");
    double checkpoint = 0;
    CX_TRY(cx_args_seconds(&s->args, "checkpoint", &checkpoint, err));
    CX_TRY(read_limit(s, err));
    slurm->force = cx_args_flag(&s->args, "force");
    if (slurm->force && cx_args_flag(&s->args, "resume"))
        return cx_fail(err, CX_BAD_INPUT, "give only one of --force and --resume");
    return CX_OK;
}

static cx_status check_array(const cx_job *job, bool resume, cx_error *err)
{
    if (access(job->output, F_OK) == 0)
        return cx_fail_at(err, job->output, 0,
                          "an array cannot extend a finished result; leave out --array");
    cx_path shard;
    snprintf(shard.text, sizeof shard.text, "%s.shard0", job->output);
    bool begun = access(shard.text, F_OK) == 0 || cx_run_is_unfinished(shard.text);
    if ((resume || begun) && !job->seed_given)
        return cx_fail(err, CX_BAD_INPUT,
                       "resuming an array needs its --seed, which is in %s.sbatch; or start afresh "
                       "with --force",
                       job->output);
    return CX_OK;
}

/* Refuses now what would otherwise fail after hours in the queue. */
static cx_status check_job(submission *s, cx_error *err)
{
    cx_job *job = &s->job;
    s->slurm.command = cx_args_flag(&s->args, "couple") ? "couple" : "sample";
    CX_TRY(cx_job_from_args(&s->args, s->slurm.command, job, err));
    bool resume = cx_args_flag(&s->args, "resume");
    CX_TRY(cx_check_output(job->output, resume || s->slurm.force,
                           "give --force to replace it, or --resume to extend it", err));
    s->slurm.output = job->output;
    if (s->slurm.array > 0 && !s->slurm.force)
        CX_TRY(check_array(job, resume, err));
    job->shard_count = CX_MAX(s->slurm.array, 1);
    return cx_job_build(job, err);
}

static bool is_passed_on(const char *name)
{
    static const cx_option passed[] = {CX_OPTIONS_JOB, {.name = "checkpoint"}};
    for (size_t k = 0; k < CX_COUNT(passed); k++)
        if (strcmp(name, passed[k].name) == 0)
            return strcmp(name, "output") != 0;
    return false;
}

static cx_status add_word(submission *s, char *word)
{
    s->words[s->slurm.word_count++] = word;
    return word ? CX_OK : CX_NO_MEMORY;
}

static cx_status list_words(submission *s, cx_error *err)
{
    const char *input = s->args.operands[0];
    CX_TRY(add_word(s, cx_format(err, "%s%s", input[0] == '-' ? "./" : "", input)));
    for (size_t i = 0; i < s->args.option_count; i++) {
        const cx_given *option = &s->args.options[i];
        if (is_passed_on(option->name))
            CX_TRY(add_word(s, cx_format(err, "--%s%s%s", option->name, *option->value ? "=" : "",
                                         option->value)));
        if (strcmp(option->name, "slurm") != 0)
            continue;
        CX_TRY(check_directive("slurm", option->value, err));
        if (option->value[0] != '-')
            return cx_fail(err, CX_BAD_INPUT, "--slurm: write an option, as in --slurm=--qos=long");
        s->extra[s->slurm.extra_count++] = option->value;
    }
    if (s->slurm.array == 0 || s->job.seed_given)
        return CX_OK;
    uint32_t seed;
    if (getentropy(&seed, sizeof seed) != 0)
        return cx_fail(err, CX_FAILED, "cannot draw a seed; give --seed");
    cx_note(err, "the shards share the seed %" PRIu32, seed);
    return add_word(s, cx_format(err, "--seed=%" PRIu32, seed));
}

static cx_status prepare(submission *s, cx_error *err)
{
    sort_out_time(s);
    CX_TRY(read_request(s, err));
    CX_TRY(check_job(s, err));
    CX_TRY(list_words(s, err));
    if (!getcwd(s->directory, sizeof s->directory) || !realpath("/proc/self/exe", s->program))
        return cx_fail(err, CX_FAILED, "cannot find the working directory, or this program");
    s->slurm.directory = s->directory;
    s->slurm.program = s->program;
    s->slurm.words = (const char *const *)s->words;
    s->slurm.extra = s->extra;
    return CX_OK;
}

/* Writes the run's script beside its output and submits it; or, given `after`, the merge's. */
static cx_status send_script(const submission *s, uint64_t after, uint64_t *number, cx_error *err)
{
    const char *result = s->job.output;
    char *path = cx_format(err, "%s%s%s.sbatch", result[0] == '-' ? "./" : "", result,
                           after > 0 ? ".merge" : "");
    cx_output script;
    cx_status status = path ? cx_output_open(&script, path, true, err) : CX_NO_MEMORY;
    if (status == CX_OK) {
        (after > 0 ? cx_slurm_write_merge : cx_slurm_write_run)(script.stream, &s->slurm);
        status = cx_output_close(&script, CX_OK, err);
    }
    if (status == CX_OK)
        status = cx_sbatch(path, after, number, err);
    if (status != CX_OK && after > 0)
        cx_error_append(err, "; the array is submitted, as job %" PRIu64, after);
    free(path);
    return status;
}

static cx_status submit(const submission *s, cx_error *err)
{
    uint64_t number, merge = 0;
    CX_TRY(send_script(s, 0, &number, err));
    if (s->slurm.array > 0)
        CX_TRY(send_script(s, number, &merge, err));
    if (cx_args_flag(&s->args, "json")) {
        cx_json json = {.stream = stdout};
        cx_json_begin_object(&json, NULL);
        cx_json_count(&json, "job", number);
        if (merge > 0)
            cx_json_count(&json, "merge_job", merge);
        cx_json_string(&json, "output", s->job.output);
        cx_json_end_object(&json);
        return CX_OK;
    }
    printf("Submitted job %" PRIu64, number);
    if (merge > 0)
        printf(", and job %" PRIu64 " to merge its shards", merge);
    printf(". The result will be %s, and the log coalex-%" PRIu64 "%s.log\n", s->job.output, number,
           merge > 0 ? "_*" : "");
    return CX_OK;
}

static void print_scripts(const cx_slurm_job *slurm)
{
    cx_slurm_write_run(stdout, slurm);
    if (slurm->array == 0)
        return;
    puts("\n# The second script, submitted with --dependency=afterok on the first:");
    cx_slurm_write_merge(stdout, slurm);
}

static cx_exit run(const cx_args *args, cx_error *err)
{
    submission s = {.args = *args};
    s.args.options = cx_duplicate(args->options, args->option_count, sizeof(cx_given), err);
    s.words = cx_alloc(args->option_count + 2, sizeof *s.words, err);
    s.extra = cx_alloc(args->option_count, sizeof *s.extra, err);
    cx_status status = s.args.options && s.words && s.extra ? prepare(&s, err) : CX_NO_MEMORY;
    if (status == CX_OK && cx_args_flag(args, "dry-run"))
        print_scripts(&s.slurm);
    else if (status == CX_OK)
        status = submit(&s, err);
    cx_job_free(&s.job);
    cx_strings_free(s.words, s.slurm.word_count);
    free(s.extra);
    free(s.args.options);
    return cx_exit_of(status);
}

static const cx_option options[] = {
    {"nodes", "N", "nodes (default: Slurm's choice)"},
    {"ranks", "N", "MPI ranks in all (default: one a node)"},
    {"threads", "N", "threads, and cores, of each rank (default: 1)"},
    {"time", "LIMIT", "of each start: minutes, 4:00:00, 2-12 or 4h (default: the partition's)"},
    {"walltime", "LIMIT", "the same, but a bare number is seconds"},
    {"partition", "NAME", "Slurm's partition"},
    {"account", "NAME", "the account to charge"},
    {"memory", "SIZE", "memory of each node, such as 4G"},
    {"name", "NAME", "the job's name (default: coalex)"},
    {"array", "N", "run as N shards (or 0-LAST), each with the request above, and merge them"},
    {"slurm", "OPTION", "any other option of sbatch, as in --slurm=--qos=long"},
    {"dry-run", NULL, "print the script, and neither write nor submit it"},
    {"couple", NULL, "run `couple` in place of `sample`"},
    {"checkpoint", "TIME", "time between checkpoints"},
    {"resume", NULL, "extend the result if it exists"},
    CX_OPTION_FORCE,
    CX_OPTIONS_JOB,
    CX_OPTION_JSON,
    {0},
};

const cx_command cx_command_submit = {
    .name = "submit",
    .summary = "send a run to Slurm, as a job that requeues itself until it is done",
    .operands = "INPUT",
    .min_operands = 1,
    .max_operands = 1,
    .description =
        "Checks the input, writes a job script beside the output, and calls sbatch. Near its time\n"
        "limit the job saves its work and requeues itself. An array ends in a merge.",
    .options = options,
    .examples = "coalex submit configs/ising.yaml --ranks 2 --time 1:00:00 --dry-run\n"
                "coalex submit big.yaml --nodes 4 --ranks 8 --threads 32 --time 4h\n"
                "coalex submit big.yaml --array 100 --threads 8 --time 60 --partition short\n",
    .run = run,
};
