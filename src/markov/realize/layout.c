#include "markov/realize/layout.h"

#include "core/memory.h"

#include <math.h>
#include <stdlib.h>

/* Half a gigabyte. A piece takes some limbs beyond those of its end. */
enum { MAX_LIMBS = 1 << 26, PIECE_LIMBS = 6 };

cx_status cx_layout_init(cx_layout *layout, const cx_question *question, cx_error *err)
{
    *layout = (cx_layout){.question = question};
    mpz_init(layout->whole);
    layout->too_large = !cx_question_denominator(
        question, MAX_LIMBS / cx_chain_entries(question->chain), layout->whole);
    layout->of = cx_alloc(question->chain->size, sizeof *layout->of, err);
    return layout->of ? cx_probe_init(&layout->probe, question, err) : CX_NO_MEMORY;
}

void cx_layout_clear(cx_layout *layout)
{
    for (uint32_t state = 0; layout->of && state < layout->question->chain->size; state++)
        cx_pieces_clear(&layout->of[state]);
    free(layout->of);
    mpz_clear(layout->whole);
    cx_probe_clear(&layout->probe);
}

cx_status cx_pieces_extend(cx_pieces *pieces, const mpz_t end, uint32_t target, cx_error *err)
{
    cx_piece *last = pieces->count > 0 ? &pieces->items[pieces->count - 1] : NULL;
    if ((last ? mpz_cmp(end, last->end) : mpz_sgn(end)) <= 0)
        return CX_OK;
    if (last && last->target == target) {
        mpz_set(last->end, end);
        return CX_OK;
    }
    CX_TRY(cx_reserve(&pieces->items, &pieces->capacity, pieces->count + 1, sizeof(cx_piece), err));
    mpz_init_set(pieces->items[pieces->count].end, end);
    pieces->items[pieces->count++].target = target;
    return CX_OK;
}

void cx_pieces_clear(cx_pieces *pieces)
{
    for (size_t k = 0; k < pieces->count; k++)
        mpz_clear(pieces->items[k].end);
    free(pieces->items);
    *pieces = (cx_pieces){0};
}

void cx_layout_difference(cx_layout *layout, uint32_t state, uint32_t row)
{
    const cx_question *question = layout->question;
    const cx_chain *chain = question->chain;
    const cx_pieces *pieces = &layout->of[state];
    cx_mixture *mixture = &layout->probe.mixture;
    cx_mixture_empty(mixture);
    mpz_set(mixture->scale, layout->whole);
    for (size_t k = 0; k < pieces->count; k++) {
        mpz_ptr mass = cx_mixture_at(mixture, pieces->items[k].target);
        mpz_add(mass, mass, pieces->items[k].end);
        if (k > 0)
            mpz_sub(mass, mass, pieces->items[k - 1].end);
    }
    mpz_divexact(mixture->scratch, layout->whole, question->denominator[row]);
    for (size_t k = chain->row_start[row]; k < chain->row_start[row + 1]; k++)
        mpz_submul(cx_mixture_at(mixture, chain->column[k]), mixture->scratch,
                   question->numerator[k]);
}

void cx_layout_accept(cx_layout *layout, uint32_t state)
{
    const cx_mixture *mixture = &layout->probe.mixture;
    cx_layout_difference(layout, state, state);
    for (uint32_t k = 0; k < mixture->count; k++)
        layout->deviation = fmax(
            layout->deviation, fabs(cx_share(mixture->value[mixture->support[k]], layout->whole)));
    layout->limbs += layout->of[state].count * (mpz_size(layout->whole) + PIECE_LIMBS);
    layout->too_large |= layout->limbs > MAX_LIMBS;
}

static int compare_cuts(const void *a, const void *b)
{
    return mpz_cmp(*(const mpz_srcptr *)a, *(const mpz_srcptr *)b);
}

/* The ends of all pieces, rising, each once. */
static mpz_srcptr *list_cuts(const cx_layout *layout, size_t *count, cx_error *err)
{
    uint32_t size = layout->question->chain->size;
    size_t total = 0;
    for (uint32_t state = 0; state < size; state++)
        total += layout->of[state].count;
    mpz_srcptr *cuts = cx_alloc(total, sizeof(mpz_srcptr), err);
    if (!cuts)
        return NULL;
    total = 0;
    for (uint32_t state = 0; state < size; state++)
        for (size_t k = 0; k < layout->of[state].count; k++)
            cuts[total++] = layout->of[state].items[k].end;
    qsort(cuts, total, sizeof(mpz_srcptr), compare_cuts);
    *count = 0;
    for (size_t k = 0; k < total; k++)
        if (k == 0 || mpz_cmp(cuts[k], cuts[*count - 1]) != 0)
            cuts[(*count)++] = cuts[k];
    return cuts;
}

/* From the top of the interval down, as Algorithm 5 of Fourneau et al. lists them. */
static void fill_events(const cx_layout *layout, const mpz_srcptr *cuts, cx_rule *rule)
{
    uint32_t last = rule->events - 1;
    for (uint32_t cut = 0; cut <= last; cut++) {
        mpq_set_z(rule->exact[last - cut], cuts[cut]);
        if (cut > 0)
            mpz_sub(mpq_numref(rule->exact[last - cut]), cuts[cut], cuts[cut - 1]);
    }
    for (uint32_t state = 0; state < rule->size; state++) {
        const cx_piece *piece = layout->of[state].items;
        for (uint32_t cut = 0; cut <= last; cut++) {
            cx_rule_map(rule, last - cut)[state] = piece->target;
            piece += mpz_cmp(piece->end, cuts[cut]) == 0;
        }
    }
    cx_rule_normalize(rule);
}

cx_status cx_layout_rule(const cx_layout *layout, cx_rule **out, cx_error *err)
{
    size_t events;
    mpz_srcptr *cuts = list_cuts(layout, &events, err);
    if (!cuts)
        return CX_NO_MEMORY;
    cx_status status = cx_rule_new_for(layout->question->chain, events, out, err);
    if (status == CX_OK)
        fill_events(layout, cuts, *out);
    free(cuts);
    return status;
}
