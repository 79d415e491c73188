#include "core/memory.h"
#include "markov/rational.h"
#include "markov/realize/proof.h"

#include <stdlib.h>

/* The vertex's equations: a row for each filled entry, a column for each map, and the entry's
 * probability, times a common denominator, in the last column. */
typedef struct equations {
    size_t count;
    mpz_t *cells;
} equations;

static mpz_ptr cell(const equations *system, size_t row, size_t column)
{
    return system->cells[row * (system->count + 1) + column];
}

static void entry_value(const cx_question *question, size_t entry, mpq_t out)
{
    if (question->exact)
        mpq_set(out, question->chain->exact[entry]);
    else
        mpq_set_d(out, question->chain->value[entry]);
}

static void set_up(const cx_question *question, const cx_vertex *vertex, equations *system)
{
    const cx_chain *chain = question->chain;
    mpz_t common;
    mpq_t value;
    mpz_init_set_ui(common, 1);
    mpq_init(value);
    for (size_t row = 0; row < vertex->count; row++) {
        entry_value(question, vertex->filled[row], value);
        mpz_lcm(common, common, mpq_denref(value));
    }
    uint32_t state = 0;
    for (size_t row = 0; row < vertex->count; row++) {
        while (chain->row_start[state + 1] <= vertex->filled[row])
            state++;
        for (size_t map = 0; map < vertex->count; map++)
            if (vertex->maps[map][state] == vertex->filled[row])
                mpz_set_ui(cell(system, row, map), 1);
        mpz_ptr side = cell(system, row, vertex->count);
        entry_value(question, vertex->filled[row], value);
        mpz_divexact(side, common, mpq_denref(value));
        mpz_mul(side, side, mpq_numref(value));
    }
    mpz_clear(common);
    mpq_clear(value);
}

/* Brings a row with a positive number in this column to the diagonal. */
static bool find_pivot(equations *system, size_t step)
{
    size_t row = step;
    while (row < system->count && mpz_sgn(cell(system, row, step)) == 0)
        row++;
    if (row == system->count)
        return false;
    bool negative = mpz_sgn(cell(system, row, step)) < 0;
    for (size_t column = step; column <= system->count; column++) {
        mpz_swap(cell(system, step, column), cell(system, row, column));
        if (negative)
            mpz_neg(cell(system, step, column), cell(system, step, column));
    }
    return true;
}

/* Bareiss's elimination, in which every division is exact. Returns the work done. */
static double clear_column(equations *system, size_t step, const mpz_t previous)
{
    mpz_srcptr pivot = cell(system, step, step);
    bool same = mpz_cmp(pivot, previous) == 0;
    size_t changed = 0, seen = 0;
    for (size_t row = step + 1; row < system->count; row++) {
        mpz_srcptr factor = cell(system, row, step);
        if (same && mpz_sgn(factor) == 0)
            continue;
        for (size_t column = step + 1; column <= system->count; column++, seen++) {
            mpz_ptr own = cell(system, row, column);
            if (mpz_sgn(own) == 0 && mpz_sgn(factor) * mpz_sgn(cell(system, step, column)) == 0)
                continue;
            mpz_mul(own, own, pivot);
            mpz_submul(own, factor, cell(system, step, column));
            mpz_divexact(own, own, previous);
            changed++;
        }
    }
    return 2 * (double)seen + (double)changed * (double)(25 + 10 * mpz_size(pivot));
}

/* Leaves in the last column the weights, times a positive number. */
static bool solve(equations *system, double *budget)
{
    size_t count = system->count;
    mpz_t determinant;
    mpz_init_set_ui(determinant, 1);
    size_t step = 0;
    for (; step<count && * budget> 0 && find_pivot(system, step); step++) {
        *budget -= clear_column(system, step, determinant);
        mpz_set(determinant, cell(system, step, step));
    }
    for (size_t row = count; step == count && row-- > 0;) {
        mpz_ptr weight = cell(system, row, count);
        mpz_mul(weight, weight, determinant);
        for (size_t column = row + 1; column < count; column++)
            mpz_submul(weight, cell(system, row, column), cell(system, column, count));
        mpz_divexact(weight, weight, cell(system, row, row));
    }
    mpz_clear(determinant);
    return step == count;
}

/* The maps of positive weight; *out stays NULL if there are none. */
static cx_status make_rule(const cx_chain *chain, const cx_vertex *vertex, const equations *system,
                           cx_rule **out, cx_error *err)
{
    uint32_t events = 0;
    for (size_t map = 0; map < vertex->count; map++)
        events += mpz_sgn(cell(system, map, vertex->count)) > 0;
    if (events == 0)
        return CX_OK;
    CX_TRY(cx_rule_new_for(chain, events, out, err));
    events = 0;
    for (size_t map = 0; map < vertex->count; map++) {
        if (mpz_sgn(cell(system, map, vertex->count)) <= 0)
            continue;
        mpq_set_z((*out)->exact[events], cell(system, map, vertex->count));
        for (uint32_t state = 0; state < chain->size; state++)
            cx_rule_map(*out, events)[state] = chain->column[vertex->maps[map][state]];
        events++;
    }
    cx_rule_normalize(*out);
    return CX_OK;
}

/* The largest difference of two entries, given that `run` has none that the chain lacks. */
static double deviation_from(const cx_question *question, const cx_chain *run)
{
    const cx_chain *chain = question->chain;
    double deviation = 0;
    mpq_t gap;
    mpq_init(gap);
    for (uint32_t from = 0; from < chain->size; from++) {
        for (size_t k = chain->row_start[from]; k < chain->row_start[from + 1]; k++) {
            size_t same = cx_chain_find(run, from, chain->column[k]);
            entry_value(question, k, gap);
            if (same != SIZE_MAX)
                mpq_sub(gap, gap, run->exact[same]);
            deviation = fmax(deviation, fabs(cx_share(mpq_numref(gap), mpq_denref(gap))));
        }
    }
    mpq_clear(gap);
    return deviation;
}

static cx_status verify(const cx_question *question, const cx_rule *rule, cx_verdict *verdict,
                        cx_error *err)
{
    cx_verdict monotone = {0};
    cx_chain *run = NULL;
    cx_status status = cx_rule_is_monotone(rule, question->order, &monotone, err);
    if (status == CX_OK)
        status = cx_rule_chain(rule, &run, err);
    double deviation = status == CX_OK ? deviation_from(question, run) : INFINITY;
    if (monotone.answer == CX_YES && deviation <= question->tolerance) {
        verdict->defect = deviation;
        status = cx_verdict_set(
            verdict, CX_YES,
            cx_format(err, "a linear program gives a monotone rule of %u events", rule->events));
    }
    cx_chain_free(run);
    cx_verdict_clear(&monotone);
    return status;
}

cx_status cx_prove_rule(const cx_question *question, const cx_vertex *vertex, double *budget,
                        cx_verdict *verdict, cx_rule **rule, cx_error *err)
{
    size_t cells = vertex->count * (vertex->count + 1);
    equations system = {vertex->count, cx_integers_new(cells, err)};
    if (!system.cells)
        return CX_NO_MEMORY;
    set_up(question, vertex, &system);
    cx_rule *found = NULL;
    cx_status status = CX_OK;
    if (solve(&system, budget))
        status = make_rule(question->chain, vertex, &system, &found, err);
    cx_integers_free(system.cells, cells);
    if (status == CX_OK && found)
        status = verify(question, found, verdict, err);
    if (status == CX_OK && verdict->answer == CX_YES && rule)
        *rule = found;
    else
        cx_rule_free(found);
    return status;
}
