/* Weak and Moebius monotonicity (Lorek and Markowski 2017, Definitions 3.4 and 3.7). Both test the
 * probabilities of cones: the first their difference along each cover, the second their Moebius
 * transform, one row at a time. */
#include "core/memory.h"
#include "markov/monotone/decide.h"
#include "markov/rational.h"
#include "markov/state_name.h"

#include <stdlib.h>

static cx_status test_cones(cx_probe *probe, cx_direction direction, cx_error *err)
{
    CX_TRY(cx_cone_sums_take(&probe->sums, &probe->mixture, direction, err));
    const int64_t *digits = probe->sums.digits;
    size_t width = probe->mixture.width;
    int64_t signs = 0;
#pragma omp simd reduction(| : signs)
    for (size_t k = 0; k < probe->sums.cells * width; k++)
        signs |= digits[k];
    for (size_t cell = 0; signs < 0 && cell < probe->sums.cells; cell++)
        cx_probe_offer(probe, cx_mixture_shortfall(&probe->mixture, digits + cell * width), cell);
    return CX_OK;
}

static uint32_t worst_state(cx_probe *probe)
{
    cx_cone_sums_states(&probe->sums, probe->where, probe->mixture.row);
    return probe->mixture.row[0];
}

static cx_status run_weak(cx_probe *probe, const void *context, size_t index, cx_error *err)
{
    cx_direction direction = *(const cx_direction *)context;
    cx_pair pair = probe->mixture.question->covers[index];
    if (direction == CX_UP)
        cx_mixture_difference(&probe->mixture, pair.high, pair.low);
    else
        cx_mixture_difference(&probe->mixture, pair.low, pair.high);
    return test_cones(probe, direction, err);
}

static cx_status explain_weak(cx_probe *probe, const void *context, size_t index,
                              cx_verdict *verdict, cx_error *err)
{
    uint32_t state = worst_state(probe);
    return cx_witness_set(probe, probe->mixture.question->covers[index],
                          *(const cx_direction *)context, &state, 1, verdict, err);
}

cx_status cx_decide_weak(const cx_question *question, cx_direction direction, cx_verdict *verdict,
                         cx_error *err)
{
    cx_tests tests = {question->cover_count, &direction, run_weak, explain_weak,
                      direction == CX_UP ? "for each covering pair and each principal upset"
                                         : "for each covering pair and each principal downset"};
    return cx_probe_all(question, &tests, verdict, err);
}

static cx_status run_mobius(cx_probe *probe, const void *context, size_t index, cx_error *err)
{
    cx_direction direction = *(const cx_direction *)context;
    CX_TRY(cx_mixture_mobius(&probe->mixture, (uint32_t)index, cx_opposite(direction), err));
    return test_cones(probe, direction, err);
}

static cx_status explain_mobius(cx_probe *probe, const void *context, size_t index,
                                cx_verdict *verdict, cx_error *err)
{
    const cx_question *question = probe->mixture.question;
    char *const *labels = question->chain->labels;
    cx_witness *witness = &verdict->witness;
    witness->kind = CX_WITNESS_ENTRY;
    witness->row = (uint32_t)index;
    witness->column = worst_state(probe);
    mpq_t entry;
    mpq_init(entry);
    cx_mixture_read(&probe->mixture, probe->sums.digits + probe->where * probe->mixture.width,
                    entry);
    witness->value = cx_rational_text(entry, question->exact, err);
    char *number = cx_witness_number(question, entry, err), *text = NULL;
    if (number && witness->value)
        text =
            cx_format(err, "entry (%s, %s) of %s is %s", CX_STATE(labels, witness->row),
                      CX_STATE(labels, witness->column),
                      *(const cx_direction *)context == CX_UP ? "C^-T P C^T" : "C^-1 P C", number);
    free(number);
    mpq_clear(entry);
    return cx_verdict_set(verdict, CX_NO, text);
}

cx_status cx_decide_mobius(const cx_question *question, cx_direction direction, cx_verdict *verdict,
                           cx_error *err)
{
    cx_tests tests = {question->order->size, &direction, run_mobius, explain_mobius,
                      direction == CX_UP ? "C^-T P C^T has no negative entry"
                                         : "C^-1 P C has no negative entry"};
    cx_status status = cx_probe_all(question, &tests, verdict, err);
    if (status == CX_UNSUPPORTED)
        return cx_verdict_set(verdict, CX_UNDECIDED, cx_format(err, "%s", err->message));
    return status;
}
