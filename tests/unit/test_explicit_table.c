#include "explicit_cases.h"
#include "models/explicit/bands.h"
#include "models/explicit/meeting.h"

#include <math.h>

typedef struct built {
    cx_chain *chain;
    cx_order *order;
    cx_step_table *table;
} built;

static built build(cx_chain *chain, cx_order *order)
{
    cx_error err = {0};
    built b = {.chain = chain, .order = order};
    if (!order)
        assert_ok(cx_order_total(chain->size, &b.order, &err));
    assert_ok(cx_step_table_of_chain(chain, b.order, &b.table, &err));
    return b;
}

static built build_dense(uint32_t size, const double *matrix)
{
    cx_error err = {0};
    cx_chain *chain = NULL;
    assert_ok(cx_chain_from_dense(size, matrix, &chain, &err));
    return build(chain, NULL);
}

static void release(built b)
{
    cx_step_table_free(b.table);
    cx_order_free(b.order);
    cx_chain_free(b.chain);
}

/* Counts each piece's words, and compares them with the row in rational arithmetic. */
static void assert_row_is_met(const built *b, uint32_t rank)
{
    const cx_step_table *table = b->table;
    uint32_t state = cx_step_table_state(table, rank);
    mpq_t sum, want, got;
    mpq_inits(sum, want, got, NULL);
    for (size_t k = b->chain->row_start[state]; k < b->chain->row_start[state + 1]; k++) {
        mpq_set_d(want, b->chain->value[k]);
        mpq_add(sum, sum, want);
    }
    uint64_t first = 0;
    for (uint32_t k = table->row_start[rank]; k < table->row_start[rank + 1]; k++) {
        cx_piece piece = table->pieces[k];
        assert_int_equal(cx_step_table_next(table, rank, first), piece.target);
        assert_int_equal(cx_step_table_next(table, rank, piece.last), piece.target);
        mpq_set_d(want, cx_chain_at(b->chain, state, cx_step_table_state(table, piece.target)));
        mpq_div(want, want, sum);
        mpq_set_ui(got, piece.last - first, 1);
        mpq_div_2exp(got, got, 64);
        mpq_sub(got, got, want);
        assert_true(fabs(mpq_get_d(got)) <= 0x3p-54);
        first = piece.last + 1;
    }
    assert_int_equal(first, 0);
    mpq_clears(sum, want, got, NULL);
}

TEST(rows_meet_their_probabilities)
{
    cx_pcg random = unit_stream(1);
    for (uint32_t round = 0; round < 60; round++) {
        uint32_t size = 1 + 2 * round;
        cx_chain *chain = case_chain(round % CASE_KINDS, size, &random);
        built b = build(chain, round % 3 == 2 ? case_shuffled_order(size, &random) : NULL);
        assert_false(b.table->lossy);
        for (uint32_t rank = 0; rank < size; rank++)
            assert_row_is_met(&b, rank);
        release(b);
    }
}

/* Sorted tails with many ties, in hundredths, whose sums as doubles disagree in the last place. */
TEST(monotone_as_written_is_recognised)
{
    enum { SIZE = 12, WHOLE = 100 };
    cx_pcg random = unit_stream(2);
    for (int round = 0; round < 300; round++) {
        double matrix[SIZE * SIZE];
        int tails[SIZE + 1] = {WHOLE};
        for (int row = 0; row < SIZE; row++) {
            for (int to = SIZE - 1; to >= 0; to--) {
                int tail = tails[to + 1] + (int)cx_word_below(cx_pcg_next(&random), 14);
                tails[to] = CX_MAX(tails[to], CX_MIN(tail, WHOLE));
                matrix[row * SIZE + to] = (double)(tails[to] - tails[to + 1]) / WHOLE;
            }
        }
        built b = build_dense(SIZE, matrix);
        assert_true(cx_step_table_is_monotone(b.table));
        assert_in_range(b.table->events, 1, WHOLE);
        for (uint32_t rank = 0; rank < SIZE; rank++)
            assert_row_is_met(&b, rank);
        release(b);
    }
}

TEST(a_small_true_descent_is_kept)
{
    built b = build_dense(2, (double[]){0.5, 0.5, 0.5 + 0x1p-51, 0.5 - 0x1p-51});
    assert_int_equal(b.table->descent, 0);
    release(b);
    b = build_dense(2, (double[]){1e-15, 1 - 1e-15, 1.1e-15, 1 - 1.1e-15});
    assert_int_equal(b.table->descent, 0);
    release(b);
}

TEST(a_lost_transition_matters_only_if_it_connects)
{
    cx_error err = {0};
    built b = build_dense(2, (double[]){1, 1e-30, 1e-30, 1});
    assert_refused(cx_meeting_check_losses(b.table, &err), CX_BAD_INPUT, "connected only through");
    release(b);
    b = build_dense(2, (double[]){1, 1e-30, 0.5, 0.5});
    assert_true(b.table->lossy);
    assert_ok(cx_meeting_check_losses(b.table, &err));
    release(b);
}

TEST(bands_repeat_the_table)
{
    cx_pcg random = unit_stream(3);
    cx_error err = {0};
    for (uint32_t round = 0; round < 30; round++) {
        built b = build(case_chain(round % 2 ? CASE_QUEUE : CASE_SHIFTS, 400, &random), NULL);
        cx_bands *bands = NULL;
        assert_ok(cx_bands_find(b.table, &bands, &err));
        if (!bands)
            STOP("a queue has no bands");
        for (uint32_t rank = 0; rank < b.table->size; rank++)
            for (uint32_t event = 0; event < b.table->events; event++)
                assert_int_equal(cx_bands_next(bands, cx_bands_locate(bands, rank), event, rank),
                                 cx_step_table_next(b.table, rank, b.table->event_last[event]));
        cx_bands_free(bands);
        release(b);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_meet_their_probabilities),
        cmocka_unit_test(monotone_as_written_is_recognised),
        cmocka_unit_test(a_small_true_descent_is_kept),
        cmocka_unit_test(a_lost_transition_matters_only_if_it_connects),
        cmocka_unit_test(bands_repeat_the_table),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
