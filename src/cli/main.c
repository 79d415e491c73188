/* Under an MPI launcher every rank runs this, and rank 0 speaks for all. */
#include "batch/interrupt.h"
#include "batch/team.h"
#include "cli/args.h"
#include "cli/help.h"
#include "core/memory.h"

#include <coalex/version.h>

#include <errno.h>
#include <string.h>
#include <xxhash.h>

enum { NOTICES_REMEMBERED = 64 };

/* The points of a sweep tend to raise the same notices, which are printed once. */
typedef struct notices {
    bool quiet;
    uint64_t seen[NOTICES_REMEMBERED]; /* checksums */
    size_t count;
} notices;

static void print_notice(void *context, cx_level level, const char *text)
{
    notices *all = context;
    if (cx_team_rank() > 0 || (level == CX_NOTE && all->quiet))
        return;
    uint64_t checksum = XXH3_64bits(text, strlen(text));
    for (size_t i = 0; i < CX_MIN(all->count, NOTICES_REMEMBERED); i++)
        if (all->seen[i] == checksum)
            return;
    all->seen[all->count++ % NOTICES_REMEMBERED] = checksum;
    fprintf(stderr, "coalex: %s: %s\n", level == CX_WARNING ? "warning" : "note", text);
}

/* Joins the other ranks, so that what follows is printed once. */
static bool speaks(void)
{
    cx_team_start();
    return cx_team_rank() == 0;
}

static cx_exit run_parsed(const cx_command *command, const cx_args *args, cx_error *err)
{
    notices all = {.quiet = cx_args_flag(args, "quiet")};
    err->listener = print_notice;
    err->context = &all;
    cx_exit code = command->run(args, err);
    err->listener = NULL;
    err->context = NULL;
    return code;
}

static cx_exit run_command(int count, char **words, bool help, cx_error *err)
{
    const cx_command *command = NULL;
    cx_args args = {0};
    cx_status status = cx_command_find(words[0], &command, err);
    if (status == CX_OK && !help)
        status = cx_args_parse(command, count - 1, words + 1, &args, err);
    if (status != CX_OK || command->parallel) {
        cx_interrupt_install(CX_EXIT_RESUMABLE);
        cx_team_start();
    }
    cx_exit code = cx_exit_of(cx_team_agree(status, err));
    if (status == CX_OK && code == CX_EXIT_DONE) {
        if (!help && !cx_args_flag(&args, "help"))
            code = run_parsed(command, &args, err);
        else if (speaks())
            cx_help_command(stdout, command);
    }
    cx_args_free(&args);
    return code;
}

static cx_exit run_program(int count, char **words, cx_error *err)
{
    if (count == 0) {
        if (speaks())
            cx_help_program(stderr);
        return CX_EXIT_BAD_INPUT;
    }
    bool help = !strcmp(words[0], "--help") || !strcmp(words[0], "-h") || !strcmp(words[0], "help");
    bool version = strcmp(words[0], "--version") == 0;
    if (!version && (!help || count > 1))
        return run_command(count - help, words + help, help, err);
    if (!speaks())
        return CX_EXIT_DONE;
    if (version)
        printf("coalex %s\n", CX_VERSION);
    else
        cx_help_program(stdout);
    return CX_EXIT_DONE;
}

static void print_outcome(cx_exit code, const cx_error *err)
{
    if (code == CX_EXIT_RESUMABLE)
        fprintf(stderr, "coalex: %s\n", err->message);
    else if ((code == CX_EXIT_FAILED || code == CX_EXIT_BAD_INPUT) && err->message[0])
        fprintf(stderr, "coalex: error: %s\n", err->message);
}

int main(int argc, char **argv)
{
    cx_error err = {0};
    cx_exit code = run_program(argc - 1, argv + 1, &err);
    if ((fflush(stdout) != 0 || ferror(stdout)) && code == CX_EXIT_DONE)
        code = cx_exit_of(cx_fail(&err, CX_FAILED, "standard output: %s", strerror(errno)));
    if (cx_team_rank() == 0)
        print_outcome(code, &err);
    return cx_team_end((int)code);
}
