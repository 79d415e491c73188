#include "models/alias.h"

#include "unit.h"

#include <math.h>

/* Counts the words that pick each outcome, and compares with the weights. */
static void assert_table_meets(const double *weights, size_t count)
{
    cx_error err = {0};
    cx_alias alias;
    assert_ok(cx_alias_init(&alias, weights, count, &err));
    uint64_t height = UINT64_C(1) << alias.shift;
    size_t columns = (size_t)1 << (64 - alias.shift);
    cx_u128 *words = unit_alloc(columns, sizeof *words);
    for (size_t k = 0; k < columns; k++) {
        uint64_t first = k * height, threshold = alias.columns[k].threshold;
        uint64_t own = threshold > first ? threshold - first : 0;
        words[own > 0 ? cx_alias_pick(alias, first + own - 1) : 0] += own;
        words[cx_alias_pick(alias, first + own)] += height - own;
    }
    long double total = 0;
    for (size_t k = 0; k < count; k++)
        total += weights[k];
    for (size_t k = 0; k < columns; k++) {
        long double wanted = k < count ? weights[k] / total : 0;
        assert_true(fabsl((long double)words[k] * 0x1p-64L - wanted) < 0x1p-58L);
        assert_true(wanted > 0 || words[k] == 0);
    }
    free(words);
    free(alias.columns);
}

TEST(random_weights_get_their_share_of_the_words)
{
    cx_pcg pcg = unit_stream(1);
    double weights[300];
    for (int round = 0; round < 300; round++) {
        size_t count = 1 + cx_word_below(cx_pcg_next(&pcg), CX_COUNT(weights));
        for (size_t k = 0; k < count; k++) {
            double uniform = cx_pcg_uniform(&pcg);
            weights[k] = uniform < 0.2 ? 0 : pow(uniform, round);
        }
        weights[count / 2] = 0.5;
        assert_table_meets(weights, count);
    }
}

TEST(so_do_equal_and_extreme_weights)
{
    assert_table_meets((double[]){7}, 1);
    assert_table_meets((double[]){0, 1, 0}, 3);
    assert_table_meets((double[]){1, 1, 1, 1}, 4);
    assert_table_meets((double[]){1e308, 1e308, 5e-324}, 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_weights_get_their_share_of_the_words),
        cmocka_unit_test(so_do_equal_and_extreme_weights),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
