#include "cli/args.h"
#include "cli/help.h"

#include <coalex/version.h>

#include <errno.h>
#include <string.h>

static void print_notice(void *quiet, cx_level level, const char *text)
{
    if (level == CX_WARNING || !*(const bool *)quiet)
        fprintf(stderr, "coalex: %s: %s\n", level == CX_WARNING ? "warning" : "note", text);
}

static cx_exit run_command(int count, char **words, bool help, cx_error *err)
{
    const cx_command *command;
    if (cx_command_find(words[0], &command, err) != CX_OK)
        return CX_EXIT_BAD_INPUT;
    cx_args args = {0};
    cx_exit code =
        help ? CX_EXIT_DONE : cx_exit_of(cx_args_parse(command, count - 1, words + 1, &args, err));
    if (code == CX_EXIT_DONE && (help || cx_args_flag(&args, "help"))) {
        cx_help_command(stdout, command);
    } else if (code == CX_EXIT_DONE) {
        bool quiet = cx_args_flag(&args, "quiet");
        err->listener = print_notice;
        err->context = &quiet;
        code = command->run(&args, err);
        err->listener = NULL;
        err->context = NULL;
    }
    cx_args_free(&args);
    return code;
}

static cx_exit run_program(int count, char **words, cx_error *err)
{
    if (count == 0) {
        cx_help_program(stderr);
        return CX_EXIT_BAD_INPUT;
    }
    bool help = !strcmp(words[0], "--help") || !strcmp(words[0], "-h") || !strcmp(words[0], "help");
    if (help && count == 1)
        cx_help_program(stdout);
    else if (strcmp(words[0], "--version") == 0)
        printf("coalex %s\n", CX_VERSION);
    else
        return run_command(count - help, words + help, help, err);
    return CX_EXIT_DONE;
}

int main(int argc, char **argv)
{
    cx_error err = {0};
    cx_exit code = run_program(argc - 1, argv + 1, &err);
    if (code == CX_EXIT_DONE && (fflush(stdout) != 0 || ferror(stdout)))
        code = cx_exit_of(cx_fail(&err, CX_FAILED, "standard output: %s", strerror(errno)));
    if ((code == CX_EXIT_FAILED || code == CX_EXIT_BAD_INPUT) && err.message[0])
        fprintf(stderr, "coalex: error: %s\n", err.message);
    return (int)code;
}
