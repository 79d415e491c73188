#include "batch/merge.h"
#include "batch/team.h"
#include "cli/command.h"
#include "cli/report.h"

#include <stdint.h>

static cx_exit run(const cx_args *args, cx_error *err)
{
    const char *output = cx_args_value(args, "output");
    if (!output)
        return cx_exit_of(
            cx_fail(err, CX_BAD_INPUT, "merge needs --output; see coalex merge --help"));
    if (cx_team_rank() > 0)
        return CX_EXIT_DONE;
    bool censored = false;
    cx_status status = cx_merge(args->operands, args->operand_count, output,
                                cx_args_flag(args, "force"), &censored, err);
    if (status == CX_OK)
        status =
            cx_report_file(output, &(cx_report_options){.json = cx_args_flag(args, "json")}, err);
    return status == CX_OK && censored ? CX_EXIT_CENSORED : cx_exit_of(status);
}

const cx_command cx_command_merge = {
    .name = "merge",
    .summary = "join the shards of a run into one result file",
    .operands = "RUN.h5...",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .description =
        "Joins the files written with --shard K/N, in any order, into the file that one run would\n"
        "have written. It refuses gaps, overlaps, unfinished shards and shards of different runs.\n"
        "The shards are left as they are.",
    .options = (const cx_option[]){{"output", "FILE", "the file to write (required)"},
                                   CX_OPTION_FORCE,
                                   CX_OPTION_JSON,
                                   {0}},
    .examples = "coalex merge --output all.h5 part0.h5 part1.h5 part2.h5\n"
                "coalex merge --output all.h5 shards/*.h5 --json\n",
    .parallel = true,
    .run = run,
};
