#include "cli/analysis/subject.h"
#include "cli/matrix_input.h"
#include "formats/csv_cell.h"
#include "formats/output_file.h"
#include "markov/monotone.h"

#include <float.h>

static double mean_of(const cx_stationary *law, const double *values)
{
    long double mean = 0;
    for (uint32_t state = 0; state < law->size; state++)
        mean += (long double)law->pi[state] * values[state];
    return (double)mean;
}

static cx_status write_json(const cx_chain *chain, const cx_stationary *law, FILE *stream,
                            cx_error *err)
{
    cx_json json = {.stream = stream};
    cx_json_begin_object(&json, NULL);
    cx_json_count(&json, "states", law->size);
    cx_json_count(&json, "transient", law->transient);
    cx_json_number(&json, "residual", law->residual);
    cx_json_string(&json, "ordering", law->ordering);
    cx_json_count(&json, "fill", law->fill);
    cx_json_begin_object(&json, "rewards");
    for (size_t k = 0; k < chain->reward_count; k++)
        cx_json_number(&json, chain->rewards[k].name, mean_of(law, chain->rewards[k].values));
    cx_json_end_object(&json);
    cx_json_labels(&json, chain->labels, chain->size);
    cx_json_numbers(&json, "pi", law->pi, law->size);
    if (law->exact) {
        cx_json_begin_array(&json, "fractions");
        for (uint32_t state = 0; state < law->size; state++)
            CX_TRY(cx_json_fraction(&json, NULL, law->exact[state], err));
        cx_json_end_array(&json);
    }
    cx_json_end_object(&json);
    return CX_OK;
}

/* A table can show what a double cannot hold. */
static void write_tiny(cx_scaled value, FILE *stream)
{
    long double power =
        log10l(value.digits) + CX_SCALED_STEP * log10l(2) * (long double)value.scale;
    fprintf(stream, "%.11Lfe%.0Lf", powl(10, power - floorl(power)), floorl(power));
}

static void write_table(const cx_chain *chain, const cx_stationary *law, FILE *stream)
{
    fputs("state,pi\n", stream);
    for (uint32_t state = 0; state < law->size; state++) {
        if (chain->labels)
            cx_csv_cell_write(stream, chain->labels[state]);
        else
            fprintf(stream, "%u", state);
        fputc(',', stream);
        if (law->exact)
            mpq_out_str(stream, 10, law->exact[state]);
        else if (law->pi[state] < DBL_MIN && law->scaled[state].digits > 0)
            write_tiny(law->scaled[state], stream);
        else
            fprintf(stream, "%.15g", law->pi[state]);
        fputc('\n', stream);
    }
}

static cx_status solve(const cx_args *args, cx_subject *subject, FILE *stream, cx_error *err)
{
    bool exact = cx_args_flag(args, "exact");
    CX_TRY(cx_args_threads(args, err));
    CX_TRY(cx_args_chain(args, exact, &subject->chain, err));
    cx_chain_trust_digits(subject->chain);
    const cx_chain *chain = subject->chain;
    if (exact && !cx_chain_is_exact(chain))
        return cx_fail_at(
            err, args->operands[0], 0,
            "--exact needs rows that sum to exactly 1; write the entries as fractions");
    cx_status status = cx_solve(chain, &subject->law, err);
    if (status != CX_OK) {
        cx_error_prepend(err, "%s: ", args->operands[0]);
        return status;
    }
    const cx_stationary *law = subject->law;
    if (exact)
        CX_TRY(cx_solve_exact(chain, subject->law, err));
    if (exact && !law->exact)
        return cx_fail(err, CX_FAILED, "the fractions grow too long; leave out --exact");
    if (cx_args_flag(args, "json"))
        return write_json(chain, law, stream, err);
    write_table(chain, law, stream);
    cx_note(err,
            "%u states, %u transient; GTH in %s order with %zu entries a factor; residual %.2g",
            law->size, law->transient, law->ordering, law->fill, law->residual);
    for (size_t k = 0; k < chain->reward_count; k++)
        cx_note(err, "the mean of %s is %.15g", chain->rewards[k].name,
                mean_of(law, chain->rewards[k].values));
    return CX_OK;
}

static cx_exit run(const cx_args *args, cx_error *err)
{
    cx_subject subject = {0};
    cx_output output;
    cx_status status =
        cx_output_open(&output, cx_args_value(args, "output"), cx_args_flag(args, "force"), err);
    if (status == CX_OK)
        status = cx_output_close(&output, solve(args, &subject, output.stream, err), err);
    cx_subject_clear(&subject);
    return cx_exit_of(status);
}

const cx_command cx_command_solve = {
    .name = "solve",
    .summary = "find the stationary distribution by linear algebra",
    .operands = "MATRIX",
    .min_operands = 1,
    .max_operands = 1,
    .description =
        "Prints the stationary distribution as CSV, found by sparse GTH elimination. The residual\n"
        "is the largest relative error of pi P = pi in any state; above 1e-10 the command fails.",
    .options =
        (const cx_option[]){
            CX_OPTION_JSON,
            {"exact", NULL, "give fractions"},
            {"output", "FILE", "write there instead of to standard output"},
            CX_OPTION_FORCE,
            CX_OPTION_ONE_THREAD,
            CX_OPTIONS_MATRIX,
            {0},
        },
    .examples = "coalex solve chain.csv --exact\n"
                "coalex solve rates.tra --time continuous --json\n",
    .run = run,
};
