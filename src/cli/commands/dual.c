#include "cli/analysis/duals.h"
#include "core/memory.h"
#include "formats/output_file.h"
#include "formats/state_words.h"
#include "formats/vector_file.h"
#include "markov/monotone.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { ANY = -1 };

typedef struct request {
    int kind, direction; /* or ANY */
    const char *start, *output, *link;
} request;

static cx_status read_request(const cx_args *args, request *r, cx_error *err)
{
    static const char *const kinds[] = {"ssd", "siegmund", "reversal", NULL};
    static const char *const directions[] = {"up", "down", NULL};
    *r = (request){ANY, ANY, cx_args_value(args, "start"), cx_args_value(args, "output"),
                   cx_args_value(args, "link")};
    CX_TRY(cx_args_choice(args, "kind", kinds, &r->kind, err));
    CX_TRY(cx_args_choice(args, "direction", directions, &r->direction, err));
    if (r->kind == ANY && (r->output || r->link || r->start))
        r->kind = CX_SSD;
    if (r->kind != CX_SSD && (r->link || r->start))
        return cx_fail(err, CX_BAD_INPUT, "--link and --start go with --kind ssd");
    if (r->link && r->output && strcmp(r->link, r->output) == 0)
        return cx_fail(err, CX_BAD_INPUT, "--link and --output both name %s", r->link);
    return CX_OK;
}

static cx_status read_start_file(const char *path, cx_duals *duals, cx_error *err)
{
    size_t count = duals->subject.chain->size;
    cx_vector_request wanted = {0, 1, duals->subject.chain->labels, NULL};
    CX_TRY(cx_vector_read(path, &wanted, &count, &duals->start, err));
    double sum = 0;
    for (size_t state = 0; state < count; state++)
        sum += duals->start[state];
    if (fabs(sum - 1) > 1e-9)
        return cx_fail_at(err, path, 0, "the probabilities sum to %.12g, not 1", sum);
    return CX_OK;
}

/* A state, or else a file. Without either the start stays NULL. */
static cx_status read_start(const char *spec, cx_duals *duals, cx_error *err)
{
    const cx_chain *chain = duals->subject.chain;
    cx_state_words words;
    uint32_t state = 0;
    cx_status status = cx_state_words_init(&words, "--start", chain->size, chain->labels, err);
    if (status == CX_OK)
        status = cx_state_words_read(&words, spec, 0, &state, err);
    cx_state_words_free(&words);
    if (status == CX_BAD_INPUT && access(spec, F_OK) == 0)
        return read_start_file(spec, duals, err);
    CX_TRY(status);
    duals->start = cx_alloc(chain->size, sizeof(double), err);
    if (!duals->start)
        return CX_NO_MEMORY;
    duals->start[state] = 1;
    return CX_OK;
}

static cx_status build_ssd(cx_duals *duals, const request *r, cx_direction direction, cx_error *err)
{
    const cx_subject *subject = &duals->subject;
    cx_dual *dual;
    CX_TRY(cx_dual_new(subject->reversal, subject->law, subject->order, direction,
                       cx_monotone_tolerance(subject->reversal), &dual, err));
    if (!r->start)
        duals->start[subject->order->extremes[direction][0]] = 1;
    cx_status status = cx_dual_start(dual, duals->start, duals->dual_start, err);
    if (status == CX_OK)
        duals->ssd = dual;
    else
        cx_dual_free(dual);
    return status;
}

static cx_status build_one(cx_duals *duals, const request *r, cx_dual_kind kind,
                           cx_direction direction, cx_error *err)
{
    const cx_subject *subject = &duals->subject;
    if (kind == CX_SSD)
        return build_ssd(duals, r, direction, err);
    duals->siegmund_direction = direction;
    return cx_dual_siegmund(subject->chain, subject->order, direction,
                            cx_monotone_tolerance(subject->chain), &duals->siegmund, err);
}

static cx_status build_either_way(cx_duals *duals, const request *r, cx_dual_kind kind,
                                  cx_error *err)
{
    cx_status status = build_one(duals, r, kind, r->direction == CX_UP ? CX_UP : CX_DOWN, err);
    if (status != CX_UNSUPPORTED || r->direction != ANY)
        return status;
    cx_error down = *err;
    status = build_one(duals, r, kind, CX_UP, err);
    if (status == CX_UNSUPPORTED)
        cx_error_prepend(err, "%s; and ", down.message);
    return status;
}

/* Where all kinds are asked for, those that do not exist are reported beside those that do. */
static cx_status excuse(cx_duals *duals, const request *r, cx_dual_kind kind, cx_status status,
                        cx_error *err)
{
    if (r->kind != ANY || (status != CX_UNSUPPORTED && status != CX_BAD_INPUT))
        return status;
    duals->missing[kind] = cx_format(err, "%s", err->message);
    return duals->missing[kind] ? CX_OK : CX_NO_MEMORY;
}

static cx_status build(const cx_args *args, const request *r, cx_duals *duals, cx_error *err)
{
    CX_TRY(cx_subject_read(args, &duals->subject, err));
    uint32_t size = duals->subject.chain->size;
    if (r->start)
        CX_TRY(read_start(r->start, duals, err));
    else
        duals->start = cx_alloc(size, sizeof(double), err);
    duals->dual_start = cx_alloc(size, sizeof(double), err);
    if (!duals->start || !duals->dual_start)
        return CX_NO_MEMORY;
    if (r->kind == ANY || r->kind == CX_SIEGMUND)
        CX_TRY(excuse(duals, r, CX_SIEGMUND, build_either_way(duals, r, CX_SIEGMUND, err), err));
    if (r->kind == CX_SIEGMUND)
        return CX_OK;
    cx_status status = cx_subject_reverse(&duals->subject, err);
    CX_TRY(excuse(duals, r, CX_REVERSAL, status, err));
    if (status == CX_OK && r->kind != CX_REVERSAL)
        status = build_either_way(duals, r, CX_SSD, err);
    return excuse(duals, r, CX_SSD, status, err);
}

static cx_status write_link(const cx_duals *duals, const cx_output *output, cx_error *err)
{
    cx_chain *link = NULL;
    cx_status status = cx_duals_link(duals, &link, err);
    if (status == CX_OK)
        status = cx_duals_write_matrix(link, output->path, output->stream, err);
    cx_chain_free(link);
    return status;
}

static cx_status build_and_write(const cx_args *args, const request *r, cx_duals *duals,
                                 cx_error *err)
{
    bool force = cx_args_flag(args, "force");
    cx_output matrix, link;
    CX_TRY(cx_output_open(&matrix, r->output, force, err));
    cx_status status = cx_output_open(&link, r->link, force, err);
    if (status != CX_OK)
        return cx_output_close(&matrix, status, err);
    status = build(args, r, duals, err);
    if (status == CX_OK && r->output)
        status = cx_duals_write_matrix(cx_duals_chain(duals, (cx_dual_kind)r->kind), r->output,
                                       matrix.stream, err);
    if (status == CX_OK && r->link)
        status = write_link(duals, &link, err);
    return cx_output_close(&matrix, cx_output_close(&link, status, err), err);
}

static bool is_piped(const char *path)
{
    return path && strcmp(path, "-") == 0;
}

static cx_exit run(const cx_args *args, cx_error *err)
{
    request r;
    cx_duals duals = {0};
    cx_status status = read_request(args, &r, err);
    if (status == CX_OK)
        status = build_and_write(args, &r, &duals, err);
    if (status == CX_OK && !is_piped(r.output) && !is_piped(r.link))
        status = cx_args_flag(args, "json") ? cx_duals_print_json(&duals, err)
                                            : cx_duals_print(&duals, err);
    for (size_t kind = 0; kind < CX_DUAL_KINDS; kind++)
        free(duals.missing[kind]);
    free(duals.start);
    free(duals.dual_start);
    cx_dual_free(duals.ssd);
    cx_chain_free(duals.siegmund);
    cx_subject_clear(&duals.subject);
    return cx_exit_of(status);
}

const cx_command cx_command_dual = {
    .name = "dual",
    .summary = "build the time reversal, the Siegmund dual and the strong stationary dual",
    .operands = "MATRIX",
    .min_operands = 1,
    .max_operands = 1,
    .description =
        "Prints the time reversal, the Siegmund dual, and the strong stationary dual with its\n"
        "link and start, or the witness that one does not exist. With --kind that is an error.\n"
        "Files are Matrix Market; a name that ends in .csv gives a table, in fractions if exact.",
    .options =
        (const cx_option[]){
            CX_OPTION_ORDER,
            {"kind", "KIND", "just ssd, siegmund or reversal (default: ssd if a file is written)"},
            {"direction", "WAY", "the Möbius version: down or up (default: the first that exists)"},
            {"start", "START", "the chain's start: a state or a file (default: a minimal state)"},
            {"output", "FILE", "write the matrix there"},
            {"link", "FILE", "write the link there"},
            CX_OPTION_FORCE,
            CX_OPTION_JSON,
            CX_OPTION_THREADS,
            CX_OPTIONS_MATRIX,
            {0},
        },
    .examples = "coalex dual chain.csv\n"
                "coalex dual walk.csv --order cube --output dual.mtx --link link.mtx\n"
                "coalex dual chain.csv --kind reversal --output reversal.csv\n",
    .run = run,
};
