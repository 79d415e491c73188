#include "cli/analysis/subject.h"

#include "cli/matrix_input.h"
#include "formats/number.h"
#include "formats/order_file.h"
#include "markov/monotone.h"
#include "markov/rational.h"

#include <omp.h>
#include <stdlib.h>
#include <strings.h>

enum { MAX_THREADS = 4096 };

cx_status cx_args_threads(const cx_args *args, cx_error *err)
{
    unsigned long long threads = 0;
    CX_TRY(cx_args_count(args, "threads", 1, MAX_THREADS, &threads, err));
    if (threads > 0)
        omp_set_num_threads((int)threads);
    return CX_OK;
}

cx_status cx_subject_read(const cx_args *args, cx_subject *subject, cx_error *err)
{
    *subject = (cx_subject){0};
    CX_TRY(cx_args_threads(args, err));
    CX_TRY(cx_args_chain(args, true, &subject->chain, err));
    subject->doubt = cx_args_value(args, "tolerance") ? cx_rounding_reach(subject->chain)
                                                      : cx_chain_trust_digits(subject->chain);
    return cx_order_read(cx_args_value(args, "order"), subject->chain->size, subject->chain->labels,
                         &subject->order, err);
}

void cx_subject_clear(cx_subject *subject)
{
    cx_chain_free(subject->reversal);
    cx_stationary_free(subject->law);
    cx_order_free(subject->order);
    cx_chain_free(subject->chain);
}

cx_status cx_subject_reverse(cx_subject *subject, cx_error *err)
{
    CX_TRY(cx_solve(subject->chain, &subject->law, err));
    if (subject->law->transient == 0)
        CX_TRY(cx_solve_exact(subject->chain, subject->law, err));
    return cx_chain_reverse(subject->chain, subject->law, &subject->reversal, err);
}

cx_status cx_args_number(const cx_args *args, const char *name, double low, double high,
                         double *out, cx_error *err)
{
    const char *text = cx_args_value(args, name);
    cx_number number;
    if (!text)
        return CX_OK;
    if (!cx_number_parse(text, &number) || number.value < low || number.value > high)
        return cx_fail(err, CX_BAD_INPUT, "--%s: '%s' is not a number from %g to %g", name, text,
                       low, high);
    *out = number.value;
    return CX_OK;
}

cx_status cx_args_choice(const cx_args *args, const char *name, const char *const *choices,
                         int *out, cx_error *err)
{
    const char *text = cx_args_value(args, name);
    if (!text)
        return CX_OK;
    for (int k = 0; choices[k]; k++) {
        if (strcasecmp(text, choices[k]) == 0) {
            *out = k;
            return CX_OK;
        }
    }
    cx_error_set(err, CX_BAD_INPUT, "--%s: '%s' is not one of", name, text);
    for (int k = 0; choices[k]; k++)
        cx_error_append(err, "%s %s", k > 0 ? "," : "", choices[k]);
    return CX_BAD_INPUT;
}

void cx_json_answer(cx_json *json, const char *key, cx_answer answer)
{
    if (answer == CX_UNDECIDED)
        cx_json_null(json, key);
    else
        cx_json_bool(json, key, answer == CX_YES);
}

void cx_json_labels(cx_json *json, char *const *labels, uint32_t size)
{
    if (!labels) {
        cx_json_null(json, "labels");
        return;
    }
    cx_json_begin_array(json, "labels");
    for (uint32_t state = 0; state < size; state++)
        cx_json_string(json, NULL, labels[state]);
    cx_json_end_array(json);
}

void cx_json_numbers(cx_json *json, const char *key, const double *values, size_t count)
{
    cx_json_begin_array(json, key);
    for (size_t k = 0; k < count; k++)
        cx_json_number(json, NULL, values[k]);
    cx_json_end_array(json);
}

void cx_json_states(cx_json *json, const char *key, const uint32_t *states, size_t count)
{
    cx_json_begin_array(json, key);
    for (size_t k = 0; k < count; k++)
        cx_json_count(json, NULL, states[k]);
    cx_json_end_array(json);
}

cx_status cx_json_fraction(cx_json *json, const char *key, const mpq_t value, cx_error *err)
{
    char *text = cx_rational_text(value, true, err);
    if (!text)
        return CX_NO_MEMORY;
    cx_json_string(json, key, text);
    free(text);
    return CX_OK;
}
