#include "cli/help.h"

#include "cli/args.h"
#include "core/spelling.h"

#include <string.h>

static const cx_command *const commands[] = {
#define CX_COMMAND(name) &cx_command_##name,
#include "command_list.inc"
#undef CX_COMMAND
    NULL};

cx_status cx_command_find(const char *name, const cx_command **out, cx_error *err)
{
    cx_spelling spelling = {.word = name};
    for (const cx_command *const *command = commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0) {
            *out = *command;
            return CX_OK;
        }
        cx_spelling_offer(&spelling, (*command)->name);
    }
    if (spelling.best)
        return cx_fail(err, CX_BAD_INPUT, "unknown command '%s'; did you mean %s?", name,
                       spelling.best);
    return cx_fail(err, CX_BAD_INPUT, "unknown command '%s'; see coalex --help", name);
}

static void print_examples(FILE *stream, const char *lines)
{
    fputs("\nExamples:\n", stream);
    while (*lines) {
        int length = (int)strcspn(lines, "\n");
        fprintf(stream, "  %.*s\n", length, lines);
        lines += length + (lines[length] == '\n');
    }
}

void cx_help_program(FILE *stream)
{
    fputs("Usage: coalex COMMAND [OPTION]...\n\n"
          "Draws exact samples from the stationary distribution of a Markov chain.\n\n"
          "Commands:\n",
          stream);
    for (const cx_command *const *command = commands; *command; command++)
        fprintf(stream, "  %-9s %s\n", (*command)->name, (*command)->summary);
    fputs("\nOptions:\n"
          "  --help     print this help; after a command, that command's\n"
          "  --version  print the version\n",
          stream);
    print_examples(stream, "coalex sample chain.csv --samples 1e6 --output run.h5\n"
                           "mpirun -np 2 coalex sample configs/ising.yaml\n"
                           "coalex summary run.h5\n");
    fputs("\nExit status:\n"
          "  0   done\n"
          "  1   failed while running\n"
          "  2   bad input or usage\n"
          "  3   done, but some replicas hit max_steps\n"
          "  75  stopped early; --resume continues\n",
          stream);
}

static void print_options(FILE *stream, const cx_option *options)
{
    for (const cx_option *option = options; option && option->name; option++) {
        char form[64];
        snprintf(form, sizeof form, "--%s %s", option->name, option->value ? option->value : "");
        fprintf(stream, "  %-22s  %s\n", form, option->help);
    }
}

void cx_help_command(FILE *stream, const cx_command *command)
{
    fprintf(stream, "Usage: coalex %s %s [OPTION]...\n\n%s\n\nOptions:\n", command->name,
            command->operands, command->description);
    print_options(stream, command->options);
    print_options(stream, cx_common_options);
    print_examples(stream, command->examples);
}
