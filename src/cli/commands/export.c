#include "cli/export/tables.h"
#include "cli/result_input.h"
#include "core/memory.h"
#include "formats/output_file.h"

#include <string.h>

static const struct {
    const char *name;
    cx_export_table *write;
} TABLES[] = {
    {"samples", cx_export_samples},     {"estimates", cx_export_estimates},
    {"marginals", cx_export_marginals}, {"histograms", cx_export_histograms},
    {"times", cx_export_times},
};

static const char *default_table(const cx_export *export, cx_error *err)
{
    const cx_run_info *info = &export->results->items[export->first].info;
    if (info->store != CX_STORE_SUMMARY || !export->results->info.complete)
        return "samples";
    const char *name = strcmp(info->command, "couple") == 0 ? "times" : "estimates";
    cx_note(err, "the run kept no samples (store: summary), so this is its table of %s", name);
    return name;
}

static cx_status write_table(const cx_args *args, cx_export *export, cx_error *err)
{
    const char *name = cx_args_value(args, "table"), *path = cx_args_value(args, "output");
    CX_TRY(cx_args_confidence(args, &export->confidence, err));
    CX_TRY(cx_args_points(args, export->results, &export->first, &export->end, err));
    CX_TRY(cx_args_spare_result(args, path, err));
    name = name ? name : default_table(export, err);
    size_t table = 0;
    while (table < CX_COUNT(TABLES) && strcmp(name, TABLES[table].name) != 0)
        table++;
    if (table == CX_COUNT(TABLES))
        return cx_fail(err, CX_BAD_INPUT,
                       "--table: '%s' is not samples, estimates, marginals, histograms or times",
                       name);
    cx_output output;
    CX_TRY(cx_output_open(&output, path, cx_args_flag(args, "force"), err));
    export->csv.stream = output.stream;
    return cx_output_close(&output, TABLES[table].write(export, err), err);
}

static cx_exit run(const cx_args *args, cx_error *err)
{
    cx_export export = {.states = !cx_args_flag(args, "no-states")};
    cx_status status = cx_args_result(args, &export.reader, err);
    if (status == CX_OK) {
        export.results = cx_result_reader_contents(export.reader);
        status = write_table(args, &export, err);
    }
    cx_result_reader_free(export.reader);
    return cx_exit_of(status);
}

const cx_command cx_command_export = {
    .name = "export",
    .summary = "write a run's samples or estimates as CSV",
    .operands = "RUN.h5",
    .min_operands = 1,
    .max_operands = 1,
    .description = "Writes one table as CSV, in constant memory. A label that begins with =, +, -\n"
                   "or @ gets an apostrophe in front, so that a spreadsheet keeps it as text.",
    .options =
        (const cx_option[]){
            {"table", "NAME", "samples (default), estimates, marginals, histograms or times"},
            {"no-states", NULL, "leave the sites of each state out of the samples"},
            CX_OPTION_POINT,
            CX_OPTION_CONFIDENCE,
            {"output", "FILE", "where to write (default: standard output)"},
            CX_OPTION_FORCE,
            {0},
        },
    .examples = "coalex export run.h5 --output samples.csv\n"
                "coalex export run.h5 --table marginals\n"
                "coalex export sweep.h5 --table times\n",
    .run = run,
};
