#include "markov/order.h"
#include "unit.h"

static void add(void *values, uint32_t to, uint32_t from)
{
    ((int64_t *)values)[to] += ((int64_t *)values)[from];
}

static void subtract(void *values, uint32_t to, uint32_t from)
{
    ((int64_t *)values)[to] -= ((int64_t *)values)[from];
}

static void check_transforms(const cx_order *order, cx_direction direction, cx_pcg *pcg)
{
    uint32_t size = order->size, *states = unit_alloc(size, sizeof *states);
    int64_t *f = unit_alloc(3 * (size_t)size, sizeof *f), *sums = f + size, *mu = sums + size;
    for (uint32_t x = 0; x < size; x++)
        sums[x] = f[x] = (int64_t)cx_word_below(cx_pcg_next(pcg), 1000);
    cx_order_zeta(order, direction, add, sums);
    for (uint32_t x = 0; x < size; x++) {
        int64_t sum = 0, back = 0;
        for (uint32_t y = 0; y < size; y++)
            sum += cx_order_reaches(order, x, direction, y) ? f[y] : 0;
        assert_int_equal(sums[x], sum);
        for (uint32_t k = cx_order_mobius_row(order, x, direction, states, mu); k-- > 0;)
            back += mu[k] * sums[states[k]];
        assert_int_equal(back, f[x]);
    }
    cx_order_mobius(order, direction, subtract, sums);
    assert_memory_equal(sums, f, size * sizeof *f);
    free(states);
    free(f);
}

static bool is_cover(const cx_order *order, uint32_t low, uint32_t high)
{
    uint32_t between = 0;
    for (uint32_t x = 0; x < order->size; x++)
        between += cx_order_leq(order, low, x) && cx_order_leq(order, x, high);
    return between == 2;
}

static void check_and_free(cx_order *order, cx_pcg *pcg)
{
    for (cx_direction way = CX_UP; way <= CX_DOWN; way++) {
        check_transforms(order, way, pcg);
        uint32_t extremes = 0;
        for (uint32_t x = 0; x < order->size; x++) {
            uint32_t room[CX_MAX_AXES], count, expected = 0;
            const uint32_t *next = cx_order_covers(order, x, way, room, &count);
            for (uint32_t y = 0; y < order->size; y++)
                expected += way == CX_UP ? is_cover(order, x, y) : is_cover(order, y, x);
            assert_int_equal(count, expected);
            for (uint32_t k = 0; k < count; k++)
                assert_true(way == CX_UP ? is_cover(order, x, next[k])
                                         : is_cover(order, next[k], x));
            if (count == 0)
                assert_int_equal(order->extremes[way][extremes++], x);
        }
        assert_int_equal(order->extreme_count[way], extremes);
    }
    cx_order_free(order);
}

TEST(covers_and_transforms_follow_from_the_relation)
{
    enum { SIZE = 71, PAIRS = 300 };
    cx_error err = {0};
    cx_pcg pcg = unit_stream(1);
    cx_order *order;
    assert_ok(cx_order_grid((uint32_t[]){3, 1, 4, 2}, 4, &order, &err));
    check_and_free(order, &pcg);
    assert_ok(cx_order_grid((uint32_t[]){2, 2, 2, 2}, 4, &order, &err));
    check_and_free(order, &pcg);
    assert_ok(cx_order_partitions(5, &order, &err));
    check_and_free(order, &pcg);
    assert_ok(cx_order_from_pairs(3, (cx_pair[]){{2, 0}, {1, 2}}, 2, NULL, &order, &err));
    assert_true(cx_order_is_total(order));
    check_and_free(order, &pcg);
    for (size_t count = 0; count <= PAIRS; count += 60) {
        cx_pair pairs[PAIRS];
        for (size_t k = 0; k < count; k++) {
            uint32_t a = cx_pcg_next(&pcg) % SIZE, b = cx_pcg_next(&pcg) % SIZE;
            pairs[k] = (cx_pair){CX_MIN(a, b) * 17 % SIZE, CX_MAX(a, b) * 17 % SIZE};
        }
        assert_ok(cx_order_from_pairs(SIZE, pairs, count, NULL, &order, &err));
        for (size_t k = 0; k < count; k++)
            assert_true(cx_order_leq(order, pairs[k].low, pairs[k].high));
        check_and_free(order, &pcg);
    }
}

/* From the finest partition of n items to the coarsest it is (-1)^(n - 1) (n - 1)!. */
TEST(mobius_function_of_partitions)
{
    enum { BELL_6 = 203 };
    cx_error err = {0};
    cx_order *order;
    assert_ok(cx_order_partitions(6, &order, &err));
    assert_int_equal(order->size, BELL_6);
    assert_int_equal(cx_order_end(order, CX_UP), 0);
    uint32_t states[BELL_6];
    int64_t values[BELL_6];
    assert_int_equal(cx_order_mobius_row(order, BELL_6 - 1, CX_UP, states, values), BELL_6);
    assert_int_equal(states[BELL_6 - 1], 0);
    assert_int_equal(values[BELL_6 - 1], -120);
    cx_order_free(order);
}

/* In a stack of layers of three states the function doubles from layer to layer. */
TEST(overflow_of_the_mobius_function_is_reported)
{
    enum { SIZE = 3 * 70, PAIRS = 3 * (SIZE - 3) };
    cx_error err = {0};
    cx_pair pairs[PAIRS];
    for (uint32_t k = 0; k < PAIRS; k++)
        pairs[k] = (cx_pair){k / 3, k / 9 * 3 + 3 + k % 3};
    cx_order *order;
    assert_ok(cx_order_from_pairs(SIZE, pairs, PAIRS, NULL, &order, &err));
    uint32_t states[SIZE];
    int64_t values[SIZE];
    assert_int_equal(cx_order_mobius_row(order, 0, CX_UP, states, values), 0);
    assert_int_equal(cx_order_mobius_row(order, 30, CX_UP, states, values), SIZE - 32);
    cx_order_free(order);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(covers_and_transforms_follow_from_the_relation),
        cmocka_unit_test(mobius_function_of_partitions),
        cmocka_unit_test(overflow_of_the_mobius_function_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
