#include "markov/bound.h"

#include "cli/analysis/subject.h"
#include "cli/matrix_input.h"
#include "core/memory.h"
#include "formats/chain_output.h"
#include "formats/order_file.h"
#include "formats/output_file.h"
#include "formats/rule_file.h"
#include "formats/vector_file.h"
#include "markov/lazy.h"
#include "markov/state_name.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef enum output_form { AS_MARKET, AS_CSV, AS_EVENTS } output_form;

static const char *const sides[] = {"upper", "lower", NULL};

typedef struct job {
    int side, algorithm, form;
    double epsilon;
    cx_chain *chain, *bound;
    cx_rule *rule;
    cx_order *order;
    uint32_t *block_of;
    size_t transitions; /* of the bound */
} job;

static bool is_lumped(const cx_args *args)
{
    return cx_args_value(args, "lump") || cx_args_value(args, "partition");
}

static cx_status read_options(const cx_args *args, job *j, cx_error *err)
{
    static const char *const forms[] = {"mtx", "csv", "events", NULL};
    const char *output = cx_args_value(args, "output"), *dot = output ? strrchr(output, '.') : NULL;
    j->form = dot && strcasecmp(dot, ".csv") == 0 ? AS_CSV : AS_MARKET;
    CX_TRY(cx_args_choice(args, "format", forms, &j->form, err));
    CX_TRY(cx_args_choice(args, "side", sides, &j->side, err));
    bool on_events = cx_args_flag(args, "events") || j->form == AS_EVENTS;
    j->algorithm = on_events ? CX_BOUND_EVENTS : CX_BOUND_OPTIMAL;
    CX_TRY(cx_args_choice(args, "algorithm", cx_bound_algorithms, &j->algorithm, err));
    j->epsilon = j->algorithm == CX_BOUND_IMSUB ? CX_IMSUB_EPSILON : 0;
    CX_TRY(cx_args_number(args, "epsilon", 0, 1, &j->epsilon, err));
    if (j->algorithm != CX_BOUND_IMSUB && cx_args_value(args, "epsilon"))
        return cx_fail(err, CX_BAD_INPUT, "--epsilon is for --algorithm imsub");
    if (j->algorithm == CX_BOUND_IMSUB && (j->epsilon == 0 || j->epsilon == 1))
        return cx_fail(err, CX_BAD_INPUT, "--epsilon must be above 0 and below 1");
    if (j->form == AS_EVENTS && (j->algorithm != CX_BOUND_EVENTS || is_lumped(args)))
        return cx_fail(err, CX_BAD_INPUT,
                       "--format events is for --algorithm events, without lumping; `coalex "
                       "events` turns any other bound into events");
    if (cx_args_value(args, "lump") && cx_args_value(args, "partition"))
        return cx_fail(err, CX_BAD_INPUT, "give --lump or --partition, not both");
    if (cx_args_flag(args, "json") && (!output || strcmp(output, "-") == 0))
        return cx_fail(err, CX_BAD_INPUT, "--json needs --output, for the bound itself");
    return cx_args_threads(args, err);
}

static cx_status number_blocks(const char *path, const double *names, job *j, cx_error *err)
{
    char *const *labels = j->chain->labels;
    for (uint32_t rank = 1; rank < j->chain->size; rank++) {
        uint32_t low = cx_order_state(j->order, rank - 1), high = cx_order_state(j->order, rank);
        if (names[high] < names[low])
            return cx_fail_at(err, path, 0,
                              "the partition does not keep the order: state %s is in block %g, "
                              "and state %s above it is in block %g",
                              CX_STATE(labels, low), names[low], CX_STATE(labels, high),
                              names[high]);
        j->block_of[rank] = j->block_of[rank - 1] + (names[high] > names[low]);
    }
    return CX_OK;
}

static cx_status read_blocks(const cx_args *args, job *j, cx_error *err)
{
    size_t size = j->chain->size;
    j->block_of = cx_alloc(size, sizeof *j->block_of, err);
    if (!j->block_of)
        return CX_NO_MEMORY;
    const char *path = cx_args_value(args, "partition");
    if (!path) {
        unsigned long long width = 1;
        CX_TRY(cx_args_count(args, "lump", 1, UINT32_MAX, &width, err));
        for (uint32_t rank = 0; rank < size; rank++)
            j->block_of[rank] = rank / (uint32_t)width;
        return CX_OK;
    }
    double *names;
    cx_vector_request request = {-INFINITY, INFINITY, j->chain->labels, NULL};
    CX_TRY(cx_vector_read(path, &request, &size, &names, err));
    cx_status status = number_blocks(path, names, j, err);
    free(names);
    return status;
}

static cx_status read_input(const cx_args *args, job *j, cx_error *err)
{
    if (cx_args_flag(args, "events")) {
        CX_TRY(cx_rule_read(args->operands[0], &j->rule, err));
        CX_TRY(cx_rule_chain(j->rule, &j->chain, err));
    } else {
        CX_TRY(cx_args_chain(args, j->algorithm == CX_BOUND_EVENTS, &j->chain, err));
    }
    CX_TRY(cx_order_read(cx_args_value(args, "order"), j->chain->size, j->chain->labels, &j->order,
                         err));
    CX_TRY(cx_bound_require_total(j->order, err));
    return is_lumped(args) ? read_blocks(args, j, err) : CX_OK;
}

static cx_status build(job *j, cx_error *err)
{
    cx_bound_options options = {(cx_direction)j->side, j->epsilon, j->block_of};
    if (j->algorithm != CX_BOUND_EVENTS)
        return cx_chain_bound(j->chain, j->order, &options, &j->bound, err);
    CX_TRY(cx_events_bound(j->chain, j->order, options.side, &j->rule, &j->bound, err));
    if (!j->block_of)
        return CX_OK;
    cx_chain *whole = j->bound;
    j->bound = NULL;
    cx_status status = cx_chain_bound(whole, j->order, &options, &j->bound, err);
    cx_chain_free(whole);
    return status;
}

static cx_status write_bound(const cx_args *args, job *j, FILE *stream, cx_error *err)
{
    CX_TRY(read_input(args, j, err));
    CX_TRY(build(j, err));
    char title[100];
    snprintf(title, sizeof title, "%s stochastic bound (%s%s)", sides[j->side],
             cx_bound_algorithms[j->algorithm], j->block_of ? ", lumped" : "");
    j->transitions = cx_chain_entries(j->bound);
    cx_note(err, "the %s has %u states and %zu transitions", title, j->bound->size, j->transitions);
    CX_TRY(cx_bound_warn_if_reducible(j->chain, j->bound, (cx_bound_algorithm)j->algorithm, err));
    if (j->form == AS_EVENTS)
        return cx_rule_write(j->rule, stream, err);
    if (j->form == AS_MARKET) {
        cx_chain_write_market(j->bound, title, stream);
        return CX_OK;
    }
    if (j->block_of)
        return cx_chain_write_csv(j->bound, stream, err);
    cx_chain_swap_entries(j->chain, j->bound); /* for the labels */
    return cx_chain_write_csv(j->chain, stream, err);
}

static void print_json(const cx_args *args, const job *j)
{
    cx_json json = {.stream = stdout};
    cx_json_begin_object(&json, NULL);
    cx_json_string(&json, "output", cx_args_value(args, "output"));
    cx_json_string(&json, "side", sides[j->side]);
    cx_json_string(&json, "algorithm", cx_bound_algorithms[j->algorithm]);
    cx_json_count(&json, "states", j->bound->size);
    cx_json_count(&json, "transitions", j->transitions);
    cx_json_end_object(&json);
}

static cx_exit run(const cx_args *args, cx_error *err)
{
    job j = {.side = CX_UP};
    cx_output output;
    cx_status status = read_options(args, &j, err);
    if (status == CX_OK)
        status = cx_output_open(&output, cx_args_value(args, "output"), cx_args_flag(args, "force"),
                                err);
    if (status == CX_OK)
        status = cx_output_close(&output, write_bound(args, &j, output.stream, err), err);
    if (status == CX_OK && cx_args_flag(args, "json"))
        print_json(args, &j);
    cx_chain_free(j.chain);
    cx_chain_free(j.bound);
    cx_rule_free(j.rule);
    cx_order_free(j.order);
    free(j.block_of);
    return cx_exit_of(status);
}

const cx_command cx_command_bound = {
    .name = "bound",
    .summary = "write a monotone upper or lower bound of a chain",
    .operands = "MATRIX",
    .min_operands = 1,
    .max_operands = 1,
    .description =
        "Writes a stochastically monotone chain whose stationary law lies above or below the\n"
        "chain's, so that it bounds the mean of every increasing reward (Fourneau et al., 2007).\n"
        "To sample a bound without writing it, use the model key `bound`.",
    .options =
        (const cx_option[]){
            {"side", "SIDE", "upper (default) or lower"},
            {"output", "FILE", "write there instead of to standard output"},
            CX_OPTION_FORCE,
            {"format", "FORM", "mtx (default), csv (default for FILE.csv) or events"},
            {"algorithm", "NAME", "optimal (default), imsub (keeps it irreducible) or events"},
            {"epsilon", "X", "for imsub, the share given to a lost transition (default 0.01)"},
            {"lump", "N", "bound the chain of blocks of N neighbouring states"},
            {"partition", "FILE", "the same, with each state's block from a file"},
            {"order", "ORDER", "a file with a total order (default: the states' own)"},
            {"events", NULL, "MATRIX is a file of events, which are bounded one by one"},
            {"json", NULL, "with --output, print the bound's kind and size as JSON"},
            CX_OPTION_ONE_THREAD,
            CX_OPTIONS_MATRIX,
            {0},
        },
    .examples = "coalex bound chain.csv --side upper --output Q.mtx\n"
                "coalex bound queue.mtx --side lower --algorithm imsub --lump 10 --output Q.mtx\n",
    .run = run,
};
