/* The clocks of move-to-front, and the reversed chain that runs on them. */
#include "core/reversal.h"
#include "models/move_to_front/clock.h"
#include "models/move_to_front/move_to_front.h"

#include "unit.h"

static double value_of(cx_mtf_clock clock, int64_t scale)
{
    return cx_scaled_value(cx_scaled_over((cx_scaled){1, -scale}, cx_clock_inverse(clock)));
}

TEST(clocks_add_and_compare_like_numbers_at_any_scale)
{
    cx_pcg pcg = unit_stream(1);
    for (int round = 0; round < 100000; round++) {
        int64_t scale = (int64_t)cx_word_below(cx_pcg_next(&pcg), 400000) - 200000;
        double a = exp(60 * cx_pcg_uniform(&pcg)), b = exp(60 * cx_pcg_uniform(&pcg));
        cx_mtf_clock first = cx_clock_of(a, scale), second = cx_clock_of(b * 0x1p256, scale - 1);
        assert_int_equal(first < second, a < b);
        assert_true(fabs(value_of(cx_clock_plus(first, second), scale) / (a + b) - 1) < 1e-15);
    }
}

TEST(a_clock_keeps_waits_that_a_double_would_drop)
{
    cx_mtf_clock sum = cx_clock_of(1, 0);
    for (int k = 0; k < 1 << 20; k++)
        sum = cx_clock_for(cx_clock_plus(sum, cx_clock_of(0x1p-60, 0)), 0);
    assert_true(sum == cx_clock_of(1 + 0x1p-40, 0));
}

TEST(the_logarithm_is_good_to_two_units_in_the_last_place)
{
    cx_pcg pcg = unit_stream(3);
    for (int round = 0; round < 300000; round++) {
        double small = ldexp(1 + cx_pcg_uniform(&pcg), -2 - round / 2 % 52);
        double x = round % 2 ? small : 1 - small;
        assert_true(fabsl(cx_clock_log(x) / logl(x) - 1) < 0x1p-51L);
    }
}

TEST(far_geometric_weights_keep_their_ratio)
{
    enum { MANY = 100000 };
    cx_error err = {0};
    cx_model *model;
    assert_ok(cx_mtf_from_law(CX_MTF_GEOMETRIC, MANY, 0.3, &model, &err));
    const cx_scaled *weight = ((const cx_mtf *)model)->weight;
    for (size_t k = 1; k < MANY; k++) {
        double ratio = cx_scaled_value(cx_scaled_over(weight[k], weight[k - 1]));
        assert_true(fabs(ratio / (k + 1 < MANY ? 0.3 : 0.3 / 0.7) - 1) <= 0x1p-51);
    }
    cx_model_free(model);
}

TEST(the_sort_orders_clocks_however_they_cluster)
{
    cx_pcg pcg = unit_stream(2);
    for (int round = 0; round < 200; round++) {
        size_t count = cx_word_below(cx_pcg_next(&pcg), round % 2 ? 60 : 6000);
        cx_mtf_clock *clocks = unit_alloc(2 * count + 1, sizeof *clocks), *sorted = clocks + count;
        cx_u128 sum = 0;
        for (size_t k = 0; k < count; k++) {
            cx_u128 bits = (cx_u128)cx_pcg_next(&pcg) << 64;
            bits >>= cx_word_below(cx_pcg_next(&pcg), 1 + round % 128);
            sum += clocks[k] = cx_clock_for(bits, (int32_t)k);
        }
        cx_clock_sort(clocks, count, sorted);
        for (size_t k = 0; k < count; k++) {
            assert_true(k == 0 || sorted[k - 1] < sorted[k]);
            sum -= sorted[k];
        }
        assert_true(sum == 0);
        free(clocks);
    }
}

enum { ITEMS = 4, CODES = 256, WALKS = 60000 };

static const double weights[ITEMS] = {2, 5, 1, 3};

static size_t code_of(const int32_t *order)
{
    size_t code = 0;
    for (int place = 0; place < ITEMS; place++)
        code = code * ITEMS + (size_t)order[place];
    return code;
}

static double stationary(const int32_t *order)
{
    double probability = 1, behind = 0;
    for (int place = ITEMS - 1; place >= 0; place--) {
        behind += weights[order[place]];
        probability *= weights[order[place]] / behind;
    }
    return probability;
}

/* Adds the law after some steps of pi(x) P(x, z) / pi(z). */
// NOLINTNEXTLINE(misc-no-recursion)
static void add_reversed(const int32_t *from, int steps, double mass, double *law)
{
    if (steps == 0) {
        law[code_of(from)] += mass;
        return;
    }
    for (int place = 0; place < ITEMS; place++) {
        int32_t to[ITEMS];
        for (int k = 0; k < ITEMS; k++)
            to[k] = from[k == place ? 0 : k + (k < place)];
        add_reversed(to, steps - 1,
                     mass * stationary(to) * weights[from[0]] / 11 / stationary(from), law);
    }
}

/* A walk that is told that it is later than it is soon reaches a renewal of its clocks. */
static void assert_reversed_steps(uint64_t first_time, int steps)
{
    static const int32_t start[ITEMS] = {2, 1, 3, 0};
    cx_error err = {0};
    cx_model *model;
    cx_reversal *reversal;
    assert_ok(cx_mtf_new(weights, ITEMS, &model, &err));
    assert_ok(
        cx_mtf_reversal(model, &(cx_sampler_options){.method = CX_METHOD_FMMR}, &reversal, &err));
    cx_trial trial = {.scratch = unit_alloc(reversal->scratch_bytes, 1)};
    void *point = unit_alloc(reversal->point_bytes, 1);
    uint64_t counts[CODES] = {0}, accepted[2] = {0};
    for (uint64_t walk = 0; walk < WALKS; walk++) {
        int32_t order[ITEMS];
        uint64_t time = first_time;
        trial.key = cx_key_child(cx_key_of_seed(1), walk);
        reversal->ops->begin(reversal, &trial, start, point);
        accepted[reversal->ops->deepen(reversal, &trial, point, &time, time + steps, false)]++;
        reversal->ops->state(reversal, &trial, point, order);
        counts[code_of(order)]++;
    }
    double law[CODES] = {0};
    add_reversed(start, steps, 1, law);
    assert_true(unit_fit(counts, law, CODES) > FIT_THRESHOLD);

    double second = 10 / 11.0, third = 5 / 11.0; /* Theorem 3.1 */
    double in_four = second * third * (1 + (1 - second) + (1 - third));
    if (steps == 4)
        assert_true(unit_fit(accepted, (double[]){1 - in_four, in_four}, 2) > FIT_THRESHOLD);
    free(point);
    free(trial.scratch);
    reversal->ops->free(reversal);
    cx_model_free(model);
}

TEST(the_clocks_run_the_time_reversal)
{
    for (int steps = 1; steps <= 4; steps++)
        assert_reversed_steps(0, steps);
}

TEST(renewing_the_clocks_changes_no_law)
{
    assert_reversed_steps((UINT64_C(1) << 24) - 2, 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clocks_add_and_compare_like_numbers_at_any_scale),
        cmocka_unit_test(a_clock_keeps_waits_that_a_double_would_drop),
        cmocka_unit_test(the_logarithm_is_good_to_two_units_in_the_last_place),
        cmocka_unit_test(far_geometric_weights_keep_their_ratio),
        cmocka_unit_test(the_sort_orders_clocks_however_they_cluster),
        cmocka_unit_test(the_clocks_run_the_time_reversal),
        cmocka_unit_test(renewing_the_clocks_changes_no_law),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
