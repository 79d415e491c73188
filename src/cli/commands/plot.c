#include "cli/result_input.h"
#include "core/memory.h"

#include <errno.h>
#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* The script's exit status when its Python lacks a package. */
enum { LACKS_PACKAGES = 69, MOST_WORDS = 10 };

/* The script's command line. words[0] is the interpreter's place; the others are owned. */
typedef struct command_line {
    char *words[MOST_WORDS + 1];
    size_t count;
} command_line;

static cx_status add_word(command_line *line, const char *prefix, const char *text, cx_error *err)
{
    if (!text)
        return CX_OK;
    line->words[line->count] = cx_format(err, "%s%s", prefix, text);
    return line->words[line->count++] ? CX_OK : CX_NO_MEMORY;
}

static cx_status add_script(command_line *line, cx_error *err)
{
    static const char *const places[] = {"/../share/coalex/scripts/plot.py", "/../scripts/plot.py",
                                         "/../../scripts/plot.py"};
    char folder[PATH_MAX] = "", path[PATH_MAX + 64];
    char *slash =
        readlink("/proc/self/exe", folder, sizeof folder - 1) > 0 ? strrchr(folder, '/') : NULL;
    if (slash)
        *slash = '\0';
    for (size_t k = 0; slash && k < CX_COUNT(places); k++) {
        snprintf(path, sizeof path, "%s%s", folder, places[k]);
        if (access(path, R_OK) == 0)
            return add_word(line, "", path, err);
    }
    return cx_fail(err, CX_FAILED,
                   "cannot find scripts/plot.py in %s/.. or %s/../share/coalex; run the program "
                   "from its build folder, or use `make install`",
                   folder, folder);
}

/* RUN.h5 gives RUN.png. The caller frees it. */
static char *output_name(const cx_args *args, cx_error *err)
{
    const char *given = cx_args_value(args, "output"), *format = cx_args_value(args, "format");
    const char *result = args->operands[0];
    if (given)
        return cx_format(err, "%s", given);
    size_t length = strlen(result);
    if (length > 3 && strcmp(result + length - 3, ".h5") == 0)
        length -= 3;
    return cx_format(err, "%.*s.%s", (int)length, result, format ? format : "png");
}

static cx_status build_line(const cx_args *args, const cx_results *results, const char *output,
                            command_line *line, cx_error *err)
{
    size_t first, end;
    CX_TRY(cx_args_points(args, results, &first, &end, err));
    CX_TRY(cx_args_spare_result(args, output, err));
    char point[24];
    snprintf(point, sizeof point, "%zu", first);
    CX_TRY(add_script(line, err));
    CX_TRY(add_word(line, "--output=", output, err));
    CX_TRY(add_word(line, "--format=", cx_args_value(args, "format"), err));
    CX_TRY(add_word(line, "--kind=", cx_args_value(args, "kind"), err));
    CX_TRY(add_word(line, "--point=", cx_args_value(args, "point") ? point : NULL, err));
    CX_TRY(add_word(line, "--name=", args->operands[0], err));
    CX_TRY(add_word(line, "", cx_args_flag(args, "force") ? "--force" : NULL, err));
    CX_TRY(add_word(line, "", "--", err));
    return add_word(line, "", results->path, err);
}

/* The script's exit status; LACKS_PACKAGES too if there is no such interpreter, and -1 if it was
 * killed. */
static int run_script(const char *python, command_line *line)
{
    pid_t child;
    int outcome = 0;
    line->words[0] = (char *)python;
    if (posix_spawnp(&child, python, NULL, NULL, line->words, environ) != 0)
        return LACKS_PACKAGES;
    while (waitpid(child, &outcome, 0) < 0)
        if (errno != EINTR)
            return -1;
    return WIFEXITED(outcome) ? WEXITSTATUS(outcome) : -1;
}

/* The script prints its own errors, so those leave the message empty. */
static cx_status draw(command_line *line, cx_error *err)
{
    const char *chosen = getenv("COALEX_PYTHON");
    bool named = chosen && *chosen;
    int code = run_script(named ? chosen : "python3", line);
    if (code == LACKS_PACKAGES && !named)
        code = run_script("/usr/bin/python3", line);
    if (code == LACKS_PACKAGES && named)
        return cx_fail(err, CX_FAILED,
                       "COALEX_PYTHON is '%s', which is not a Python with matplotlib and h5py",
                       chosen);
    if (code == LACKS_PACKAGES)
        return cx_fail(err, CX_FAILED,
                       "found no Python with matplotlib and h5py; install them (Debian: "
                       "python3-matplotlib python3-h5py), or name one in COALEX_PYTHON");
    if (code < 0)
        return cx_fail(err, CX_FAILED, "the plotting script was killed");
    return code == 0 ? CX_OK : code == CX_EXIT_BAD_INPUT ? CX_BAD_INPUT : CX_FAILED;
}

static cx_exit run(const cx_args *args, cx_error *err)
{
    cx_result_reader *reader = NULL;
    command_line line = {.count = 1};
    char *output = output_name(args, err);
    cx_status status = output ? cx_args_result(args, &reader, err) : CX_NO_MEMORY;
    if (status == CX_OK)
        status = build_line(args, cx_result_reader_contents(reader), output, &line, err);
    cx_result_reader_free(reader);
    if (status == CX_OK)
        status = draw(&line, err);
    if (status == CX_OK)
        cx_note(err, "wrote %s", output);
    for (size_t k = 1; k < line.count; k++)
        free(line.words[k]);
    free(output);
    return cx_exit_of(status);
}

const cx_command cx_command_plot = {
    .name = "plot",
    .summary = "draw a run's running times, marginals and samples",
    .operands = "RUN.h5",
    .min_operands = 1,
    .max_operands = 1,
    .description = "Draws one figure, with a panel for each picture that suits the run. It needs\n"
                   "a Python with matplotlib and h5py, which COALEX_PYTHON may name.",
    .options =
        (const cx_option[]){
            {"kind", "LIST", "some of time, survival, marginals, observables, lattice, sweep"},
            CX_OPTION_POINT,
            {"output", "FILE", "a .png, .svg or .pdf file (default: RUN.png)"},
            {"format", "NAME", "png, svg or pdf (default: by the output's name)"},
            CX_OPTION_FORCE,
            {0},
        },
    .examples = "coalex plot run.h5\n"
                "coalex plot run.h5 --kind time,survival --output times.pdf\n"
                "coalex plot sweep.h5 --point 2\n",
    .run = run,
};
