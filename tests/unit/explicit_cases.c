#include "explicit_cases.h"

static uint32_t below(cx_pcg *random, uint32_t count)
{
    return (uint32_t)cx_word_below(cx_pcg_next(random), count);
}

static void shift(double *row, uint32_t size, uint32_t state, int64_t by, double weight)
{
    row[CX_MIN(CX_MAX(state + by, 0), (int64_t)size - 1)] += weight;
}

static void fill_irregular(case_kind kind, double *row, uint32_t size, uint32_t state,
                           cx_pcg *random)
{
    shift(row, size, state, 0, kind == CASE_STIFF && state % 8 ? 12 : 1);
    if (kind == CASE_WALK) {
        shift(row, size, state, -1, 0.6 + 0.3 * cx_pcg_uniform(random));
        shift(row, size, state, 1, 0.2 + 0.3 * cx_pcg_uniform(random));
        return;
    }
    row[(state + 1) % size] += 1;
    for (uint32_t k = 0; k < (kind == CASE_DENSE ? 2 * size : 2); k++)
        row[below(random, size)] += cx_pcg_uniform(random);
}

static void fill_queue(bool odd, double *matrix, uint32_t size, cx_pcg *random)
{
    uint32_t jumps = odd ? 1 + below(random, 6) : 1, change = below(random, size);
    for (uint32_t state = 0; state < size; state++) {
        shift(matrix + (size_t)state * size, size, state, -1, 8 + 3 * jumps);
        shift(matrix + (size_t)state * size, size, state, 1, 3);
    }
    for (uint32_t jump = 0; jump < jumps; jump++) {
        int64_t early = (int64_t)below(random, 9) - 5,
                late = odd ? -(int64_t)below(random, 3) : early;
        for (uint32_t state = 0; state < size; state++) {
            int64_t by = odd && state == 0 ? 7 : state < change ? early : late;
            shift(matrix + (size_t)state * size, size, state, by, 1);
        }
    }
}

cx_chain *case_chain(case_kind kind, uint32_t size, cx_pcg *random)
{
    double *matrix = unit_alloc((size_t)size * size, sizeof *matrix);
    if (kind >= CASE_QUEUE)
        fill_queue(kind == CASE_SHIFTS, matrix, size, random);
    for (uint32_t state = 0; state < size; state++) {
        double *row = matrix + (size_t)state * size, sum = 0;
        if (kind < CASE_QUEUE)
            fill_irregular(kind, row, size, state, random);
        for (uint32_t k = 0; k < size; k++)
            sum += row[k];
        for (uint32_t k = 0; k < size; k++)
            row[k] /= sum;
    }
    cx_error err = {0};
    cx_chain *chain = NULL;
    assert_ok(cx_chain_from_dense(size, matrix, &chain, &err));
    free(matrix);
    return chain;
}

cx_order *case_shuffled_order(uint32_t size, cx_pcg *random)
{
    uint32_t *states = unit_alloc(size, sizeof *states);
    cx_pair *pairs = unit_alloc(size, sizeof *pairs);
    for (uint32_t k = 0; k < size; k++) {
        uint32_t other = below(random, k + 1);
        states[k] = states[other];
        states[other] = k;
    }
    for (uint32_t k = 0; k + 1 < size; k++)
        pairs[k] = (cx_pair){states[k], states[k + 1]};
    cx_error err = {0};
    cx_order *order = NULL;
    assert_ok(cx_order_from_pairs(size, pairs, size - 1, NULL, &order, &err));
    free(states);
    free(pairs);
    return order;
}
