#include "batch/sbatch.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Starts the program with its standard output going to `output`. Returns an errno value. */
static int spawn(char *const *words, int output, pid_t *child)
{
    posix_spawn_file_actions_t actions;
    int fault = posix_spawn_file_actions_init(&actions);
    if (fault)
        return fault;
    fault = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    if (!fault)
        fault = posix_spawnp(child, words[0], &actions, NULL, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    return fault;
}

/* --parsable prints "NUMBER" or "NUMBER;CLUSTER". A site's wrapper may print other lines too, or
 * sbatch's usual sentence. */
static uint64_t read_job_number(FILE *stream)
{
    static const char sentence[] = "Submitted batch job ";
    uint64_t job = 0;
    for (char line[256]; fgets(line, sizeof line, stream);) {
        size_t lead = strncmp(line, sentence, strlen(sentence)) == 0 ? strlen(sentence) : 0;
        char *end;
        uint64_t number = strtoull(line + lead, &end, 10);
        if (number > 0 && (lead > 0 || !*end || *end == ';' || *end == '\n'))
            job = number;
    }
    return job;
}

cx_status cx_sbatch(const char *script, uint64_t after, uint64_t *job, cx_error *err)
{
    char dependency[64];
    snprintf(dependency, sizeof dependency, "--dependency=afterok:%" PRIu64, after);
    char *words[] = {"sbatch", "--parsable", dependency, NULL, NULL};
    words[after > 0 ? 3 : 2] = (char *)script;
    int ends[2], status = 0;
    if (pipe2(ends, O_CLOEXEC) != 0)
        return cx_fail(err, CX_FAILED, "cannot run sbatch: %s", strerror(errno));
    pid_t child = 0;
    int fault = spawn(words, ends[1], &child);
    close(ends[1]);
    FILE *stream = fdopen(ends[0], "r");
    *job = stream ? read_job_number(stream) : 0;
    if (stream)
        fclose(stream);
    else
        close(ends[0]);
    if (fault)
        return cx_fail(err, CX_FAILED,
                       "cannot run sbatch: %s. The script is in %s; submit it where Slurm is "
                       "installed, or see jobs/ for PBS",
                       strerror(fault), script);
    if (waitpid(child, &status, 0) != child || status != 0 || *job == 0)
        return cx_fail(err, CX_FAILED, "sbatch did not accept %s", script);
    return CX_OK;
}
