/* GTH elimination (Grassmann, Taksar and Heyman 1985), row by row, for any kind of number.
 *
 * Eliminating a place leaves the chain watched on the later places alone. The pivot, the
 * probability of moving to one of them, is a sum of their entries, so nothing is ever subtracted.
 * LANES rows are eliminated together and share each read of the factor.
 *
 * The including file defines LANES, the types `number` and `weight`, and these, results first:
 *   numbers_new, numbers_free, set_entry, move (which zeroes its source), add, divide,
 *   add_multiples (one number times LANES factors), can_go_on,
 *   weight_set_one, weight_add_product, weight_divide (false if it cannot go on). */

typedef struct factors {
    const cx_plan *plan;
    number *upper;   /* (k, later): where the chain goes from k, given that it goes on */
    number *lower;   /* (later, k) */
    number *pivot;   /* for each place */
    number *work;    /* for each place, its entry in the LANES current rows */
    number *factor;  /* LANES of them */
    size_t *cursor;  /* for each place, its next entry of `lower` */
    double products; /* since can_go_on() was last asked */
    double spent;    /* can_go_on()'s own account */
} factors;

/* Reroutes through `place` the moves to it from the rows that start at `first`. */
static void eliminate_place(factors *f, uint32_t place, uint32_t first)
{
    const cx_plan *plan = f->plan;
    size_t begin = plan->start[place], end = plan->start[place + 1];
    for (size_t lane = 0; lane < LANES; lane++)
        move(&f->factor[lane], &f->work[(size_t)place * LANES + lane]);
    add_multiples(f->work, f->factor, f->upper + begin, plan->later + begin, end - begin);
    f->products += (double)(end - begin);
    size_t k = f->cursor[place];
    for (; k < end && plan->later[k] - first < LANES; k++)
        move(&f->lower[k], &f->factor[plan->later[k] - first]);
    f->cursor[place] = k;
}

static void finish_row(factors *f, uint32_t row, uint32_t first)
{
    const cx_plan *plan = f->plan;
    for (size_t k = plan->start[row]; k < plan->start[row + 1]; k++) {
        move(&f->upper[k], &f->work[(size_t)plan->later[k] * LANES + row - first]);
        add(&f->pivot[row], &f->upper[k]);
    }
    for (size_t k = plan->start[row]; k < plan->start[row + 1]; k++)
        divide(&f->upper[k], &f->pivot[row]);
    /* The row's own entry is never needed. */
    move(&f->factor[0], &f->work[(size_t)row * LANES + row - first]);
    if (row + 1 < first + LANES)
        eliminate_place(f, row, first);
}

static bool factorize(factors *f, uint32_t *mark, uint32_t *stack)
{
    const cx_plan *plan = f->plan;
    const cx_chain *chain = plan->chain;
    for (uint32_t first = 0, end; first < plan->size; first = end) {
        end = first + CX_MIN(plan->size - first, LANES);
        for (uint32_t row = first; row < end; row++) {
            uint32_t state = plan->state_at[row];
            for (size_t k = chain->row_start[state]; k < chain->row_start[state + 1]; k++)
                set_entry(&f->work[(size_t)plan->place[chain->column[k]] * LANES + row - first],
                          chain, k);
        }
        for (uint32_t k = cx_plan_reach(plan, first, end, mark, stack); k < plan->size; k++)
            eliminate_place(f, stack[k], first);
        for (uint32_t row = first; row < end; row++)
            finish_row(f, row, first);
        if (!can_go_on(&f->pivot[first], f->products, &f->spent))
            return false;
        f->products = 0;
    }
    return true;
}

/* The flow into a place from the later ones equals the flow out of it to them. */
static bool substitute(factors *f, weight *weights)
{
    const cx_plan *plan = f->plan;
    weight_set_one(&weights[plan->state_at[plan->size - 1]]);
    for (uint32_t place = plan->size - 1; place-- > 0;) {
        weight *own = &weights[plan->state_at[place]];
        size_t begin = plan->start[place], end = plan->start[place + 1];
        for (size_t k = begin; k < end; k++)
            weight_add_product(own, &weights[plan->state_at[plan->later[k]]], &f->lower[k]);
        if (!weight_divide(own, &f->pivot[place], (double)(end - begin), &f->spent))
            return false;
    }
    return true;
}

static cx_status eliminate(const cx_plan *plan, weight *weights, bool *done, cx_error *err)
{
    size_t size = plan->size, fill = plan->start[size];
    size_t count = 2 * fill + size + (size + 1) * LANES;
    number *numbers = numbers_new(count, err);
    size_t *cursor = cx_duplicate(plan->start, size, sizeof *cursor, err);
    uint32_t *scratch = cx_alloc(2 * size, sizeof *scratch, err);
    cx_status status = numbers && cursor && scratch ? CX_OK : CX_NO_MEMORY;
    if (status == CX_OK) {
        factors f = {.plan = plan, .cursor = cursor, .work = numbers};
        f.factor = f.work + size * LANES;
        f.pivot = f.factor + LANES;
        f.upper = f.pivot + size;
        f.lower = f.upper + fill;
        *done = factorize(&f, scratch, scratch + size) && substitute(&f, weights);
    }
    numbers_free(numbers, count);
    free(cursor);
    free(scratch);
    return status;
}
