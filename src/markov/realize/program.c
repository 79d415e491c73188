/* Column generation: the program starts with no map, and the search adds those that its prices
 * favour. It runs in doubles, and goes on in GLPK's rationals if that proves nothing. */
#include "markov/realize/program.h"

#include "core/memory.h"
#include "markov/realize/proof.h"

#include <glpk.h>
#include <limits.h>
#include <math.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

/* Work is counted, not timed, so that every machine decides alike. A unit is near a nanosecond. */
#define WORK_OF_UNIT_EFFORT 5e9
#define ENTRIES_OF_UNIT_EFFORT 2500.0
#define NEARLY_ALL (1 - 1e-8)

enum { EXACT_SLOWDOWN = 200 };

typedef struct program {
    const cx_question *question;
    size_t entries, size;
    cx_maps *maps;
    glp_prob *lp;
    bool exact;   /* the rational phase has begun */
    double whole; /* what probability 1 is in the program */
    double budget;

    uint32_t *columns; /* the maps so far */
    size_t column_count, column_room;
    double *price, *ones;
    int64_t *cost;
    int *rows;
    cx_vertex vertex;
} program;

static cx_status add_map(program *p, const uint32_t *map, cx_error *err)
{
    CX_TRY(cx_reserve(&p->columns, &p->column_room, (p->column_count + 1) * p->size,
                      sizeof(uint32_t), err));
    memcpy(p->columns + p->column_count++ * p->size, map, p->size * sizeof *map);
    for (size_t state = 0; state < p->size; state++) {
        p->rows[state + 1] = (int)map[state] + 1;
        p->ones[state + 1] = 1;
    }
    int column = glp_add_cols(p->lp, 1);
    glp_set_col_bnds(p->lp, column, GLP_LO, 0, 0);
    glp_set_obj_coef(p->lp, column, 1);
    glp_set_mat_col(p->lp, column, (int)p->size, p->rows, p->ones);
    return CX_OK;
}

/* glp_exact() takes whole doubles as they are, and others for fractions near them. */
static void begin_exact_phase(program *p)
{
    const cx_question *question = p->question;
    const cx_chain *chain = question->chain;
    mpz_t common, entry;
    mpz_inits(common, entry, NULL);
    bool fits = question->exact && cx_question_denominator(question, 1, common) &&
                mpz_sizeinbase(common, 2) <= 53;
    p->exact = true;
    p->whole = fits ? mpz_get_d(common) : 0x1p100;
    for (uint32_t from = 0; from < chain->size; from++) {
        for (size_t k = chain->row_start[from]; k < chain->row_start[from + 1]; k++) {
            if (fits)
                cx_question_entry(question, from, k, common, entry);
            double limit = fits ? mpz_get_d(entry) : ceil(chain->value[k] * p->whole);
            glp_set_row_bnds(p->lp, (int)k + 1, GLP_UP, 0, limit);
        }
    }
    mpz_clears(common, entry, NULL);
}

static bool optimize(program *p)
{
    double entries = (double)p->entries, nonzeros = (double)(p->column_count * p->size);
    double step = (entries * entries / 4 + nonzeros) * (p->exact ? EXACT_SLOWDOWN : 1);
    glp_smcp options;
    glp_init_smcp(&options);
    options.msg_lev = GLP_MSG_OFF;
    options.tol_bnd = 1e-9;
    options.it_lim = (int)fmin(INT_MAX / 2, p->budget / step + 1);
    int before = glp_get_it_cnt(p->lp);
    int outcome = p->exact ? glp_exact(p->lp, &options) : glp_simplex(p->lp, &options);
    p->budget -= step * (glp_get_it_cnt(p->lp) - before + 3);
    for (size_t k = 0; k < p->entries; k++)
        p->price[k] = glp_get_row_dual(p->lp, (int)k + 1);
    return outcome == 0 && glp_get_status(p->lp) == GLP_OPT;
}

static cx_status try_vertex(program *p, cx_verdict *verdict, cx_rule **rule, cx_error *err)
{
    size_t filled = 0;
    p->vertex.count = 0;
    for (size_t k = 0; k < p->column_count; k++)
        if (glp_get_col_stat(p->lp, (int)k + 1) == GLP_BS)
            p->vertex.maps[p->vertex.count++] = p->columns + k * p->size;
    for (uint32_t k = 0; k < p->entries; k++)
        if (glp_get_row_stat(p->lp, (int)k + 1) != GLP_BS)
            p->vertex.filled[filled++] = k;
    return cx_prove_rule(p->question, &p->vertex, &p->budget, verdict, rule, err);
}

/* One solve and one search. *stalled is set if this phase can do no more. */
static cx_status run_round(program *p, bool *stalled, cx_verdict *verdict, cx_rule **rule,
                           cx_error *err)
{
    *stalled = true;
    if (p->column_count > 0 && !optimize(p))
        return CX_OK;
    double packed = p->column_count > 0 ? glp_get_obj_val(p->lp) / p->whole : 0;
    if (packed >= NEARLY_ALL - p->question->tolerance) {
        CX_TRY(try_vertex(p, verdict, rule, err));
        if (verdict->answer == CX_YES || !p->exact)
            return CX_OK;
    }
    int64_t bound = cx_prices_to_costs(p->price, p->entries, p->cost);
    uint32_t found = cx_maps_search(p->maps, p->cost, bound, &p->budget);
    for (uint32_t k = 0; k < found; k++)
        CX_TRY(add_map(p, cx_maps_found(p->maps, k), err));
    *stalled = found == 0;
    if (found == 0 && p->budget > 0)
        return cx_prove_none(p->question, p->maps, p->price, &p->budget, verdict, err);
    return CX_OK;
}

static cx_status generate_columns(program *p, cx_verdict *verdict, cx_rule **rule, cx_error *err)
{
    p->lp = glp_create_prob();
    glp_set_obj_dir(p->lp, GLP_MAX);
    glp_add_rows(p->lp, (int)p->entries);
    for (size_t k = 0; k < p->entries; k++)
        glp_set_row_bnds(p->lp, (int)k + 1, GLP_UP, 0, p->question->chain->value[k]);
    cx_status status = CX_OK;
    while (status == CX_OK && verdict->answer == CX_UNDECIDED && p->budget > 0) {
        bool stalled;
        status = run_round(p, &stalled, verdict, rule, err);
        if (stalled && p->exact)
            break;
        if (stalled)
            begin_exact_phase(p);
    }
    glp_delete_prob(p->lp);
    return status;
}

static int swallow_text(void *context, const char *text)
{
    (void)context, (void)text;
    return 1;
}

static void leave_glpk(void *way_out)
{
    longjmp(*(jmp_buf *)way_out, 1);
}

/* Left alone, GLPK prints and aborts when it runs out of memory. */
static cx_status run_guarded(program *p, cx_verdict *verdict, cx_rule **rule, cx_error *err)
{
    enum { STARTED_HERE = 0, ALREADY_STARTED = 1 };
    int environment = glp_init_env();
    if (environment != STARTED_HERE && environment != ALREADY_STARTED)
        return cx_fail(err, CX_FAILED, "GLPK could not be started");
    jmp_buf way_out;
    if (setjmp(way_out)) {
        glp_free_env();
        return cx_fail(err, CX_FAILED, "GLPK failed, most likely for lack of memory");
    }
    glp_term_hook(swallow_text, NULL);
    glp_error_hook(leave_glpk, &way_out);
    cx_status status = generate_columns(p, verdict, rule, err);
    glp_error_hook(NULL, NULL);
    glp_term_hook(NULL, NULL);
    if (environment == STARTED_HERE)
        glp_free_env();
    return status;
}

static cx_status run_program(program *p, cx_verdict *verdict, cx_rule **rule, cx_error *err)
{
    p->price = cx_alloc(p->entries, sizeof *p->price, err);
    p->cost = cx_alloc(p->entries, sizeof *p->cost, err);
    p->ones = cx_alloc(p->size + 1, sizeof *p->ones, err);
    p->rows = cx_alloc(p->size + 1, sizeof *p->rows, err);
    p->vertex.maps = cx_alloc(p->entries, sizeof *p->vertex.maps, err);
    p->vertex.filled = cx_alloc(p->entries, sizeof *p->vertex.filled, err);
    cx_status status = CX_NO_MEMORY;
    if (p->price && p->cost && p->ones && p->rows && p->vertex.maps && p->vertex.filled)
        status = cx_maps_new(p->question, &p->maps, err);
    if (status == CX_OK)
        status = run_guarded(p, verdict, rule, err);
    cx_maps_free(p->maps);
    free(p->columns);
    free(p->price);
    free(p->cost);
    free(p->ones);
    free(p->rows);
    free(p->vertex.maps);
    free(p->vertex.filled);
    return status;
}

cx_status cx_program_decide(const cx_question *question, double effort, cx_verdict *verdict,
                            cx_rule **rule, cx_error *err)
{
    const cx_chain *chain = question->chain;
    size_t longest = 0, entries = cx_chain_entries(chain);
    for (uint32_t row = 0; row < chain->size; row++)
        longest = CX_MAX(longest, chain->row_start[row + 1] - chain->row_start[row]);
    double most = fmin(1e5, ENTRIES_OF_UNIT_EFFORT * sqrt(effort));
    if (longest > CX_MAPS_LONGEST_ROW || (double)entries > most)
        return cx_verdict_set(
            verdict, CX_UNDECIDED,
            cx_format(err,
                      "at effort %g the linear program takes up to %.0f entries, %d in a row; the "
                      "chain has %zu, and %zu",
                      effort, most, CX_MAPS_LONGEST_ROW, entries, longest));
    program p = {.question = question,
                 .entries = entries,
                 .size = chain->size,
                 .whole = 1,
                 .budget = effort * WORK_OF_UNIT_EFFORT};
    CX_TRY(run_program(&p, verdict, rule, err));
    if (verdict->answer != CX_UNDECIDED)
        return CX_OK;
    char *text = p.budget > 0
                     ? cx_format(err, "the linear program's answer could not be verified")
                     : cx_format(err, "the linear program used up effort %g with %zu monotone maps",
                                 effort, p.column_count);
    return cx_verdict_set(verdict, CX_UNDECIDED, text);
}
