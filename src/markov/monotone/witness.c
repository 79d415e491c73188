#include "core/memory.h"
#include "markov/monotone/decide.h"
#include "markov/rational.h"
#include "markov/state_name.h"

#include <stdlib.h>

enum { LISTED_STATES = 8, SHORT_DENOMINATOR_BITS = 40 };

char *cx_witness_number(const cx_question *question, const mpq_t value, cx_error *err)
{
    if (question->exact && mpz_sizeinbase(mpq_denref(value), 2) <= SHORT_DENOMINATOR_BITS)
        return cx_rational_text(value, true, err);
    return cx_format(err, "%.9g", mpq_get_d(value));
}

/* Closes the states under covers. `member` is zeroed; `set` ends in rising order. */
static uint32_t close_set(const cx_order *order, cx_direction direction, const uint32_t *states,
                          uint32_t count, bool *member, uint32_t *set)
{
    uint32_t size = 0;
    for (uint32_t k = 0; k < count; k++) {
        member[states[k]] = true;
        set[size++] = states[k];
    }
    for (uint32_t next = 0; next < size; next++) {
        uint32_t room[CX_MAX_AXES], covers;
        const uint32_t *beyond = cx_order_covers(order, set[next], direction, room, &covers);
        for (uint32_t k = 0; k < covers; k++) {
            if (!member[beyond[k]])
                set[size++] = beyond[k];
            member[beyond[k]] = true;
        }
    }
    size = 0;
    for (uint32_t state = 0; state < order->size; state++)
        if (member[state])
            set[size++] = state;
    return size;
}

static char *row_mass(const cx_question *question, uint32_t row, const bool *member, cx_error *err)
{
    const cx_chain *chain = question->chain;
    mpq_t mass;
    mpq_init(mass);
    for (size_t k = chain->row_start[row]; k < chain->row_start[row + 1]; k++)
        if (member[chain->column[k]])
            mpz_add(mpq_numref(mass), mpq_numref(mass), question->numerator[k]);
    mpz_set(mpq_denref(mass), question->denominator[row]);
    mpq_canonicalize(mass);
    char *text = cx_witness_number(question, mass, err);
    mpq_clear(mass);
    return text;
}

static char *describe(const cx_question *question, const cx_verdict *verdict, const bool *member,
                      cx_error *err)
{
    const cx_witness *witness = &verdict->witness;
    char *const *labels = question->chain->labels;
    cx_error list = {0}; /* a bounded buffer */
    for (uint32_t k = 0; witness->set && k < CX_MIN(witness->set_size, LISTED_STATES); k++)
        cx_error_append(&list, "%s%s", k > 0 ? ", " : "", CX_STATE(labels, witness->set[k]));
    if (witness->set_size > LISTED_STATES)
        cx_error_append(&list, " and %u more", witness->set_size - LISTED_STATES);

    bool up = witness->kind == CX_WITNESS_UPSET;
    uint32_t more = up ? witness->pair.low : witness->pair.high;
    uint32_t less = up ? witness->pair.high : witness->pair.low;
    char *larger = row_mass(question, more, member, err);
    char *smaller = row_mass(question, less, member, err), *text = NULL;
    if (larger && smaller)
        text = cx_format(
            err, "%s <= %s, yet the %s {%s} has probability %s from %s and %s from %s, %.3g less",
            CX_STATE(labels, witness->pair.low), CX_STATE(labels, witness->pair.high),
            up ? "upset" : "downset", list.message, larger, CX_STATE(labels, more), smaller,
            CX_STATE(labels, less), verdict->defect);
    free(larger);
    free(smaller);
    return text;
}

static char *measure_gap(cx_probe *probe, const cx_witness *witness, cx_error *err)
{
    mpq_t gap;
    mpq_init(gap);
    cx_mixture_difference(&probe->mixture, witness->pair.low, witness->pair.high);
    cx_mixture_sum(&probe->mixture, witness->set, witness->set_size, gap);
    mpq_abs(gap, gap);
    char *text = cx_rational_text(gap, probe->mixture.question->exact, err);
    mpq_clear(gap);
    return text;
}

cx_status cx_witness_set(cx_probe *probe, cx_pair pair, cx_direction direction,
                         const uint32_t *states, uint32_t count, cx_verdict *verdict, cx_error *err)
{
    const cx_question *question = probe->mixture.question;
    cx_witness *witness = &verdict->witness;
    witness->kind = direction == CX_UP ? CX_WITNESS_UPSET : CX_WITNESS_DOWNSET;
    witness->pair = pair;
    witness->set = cx_alloc(question->order->size, sizeof *witness->set, err);
    bool *member = cx_alloc(question->order->size, sizeof *member, err);
    cx_status status = CX_NO_MEMORY;
    if (witness->set && member) {
        witness->set_size =
            close_set(question->order, direction, states, count, member, witness->set);
        witness->value = measure_gap(probe, witness, err);
    }
    if (witness->value)
        status = cx_verdict_set(verdict, CX_NO, describe(question, verdict, member, err));
    free(member);
    return status;
}
