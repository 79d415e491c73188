#include "unit.h"

#include "core/pcg_lanes.h"

#include <math.h>

/* The seeding of O'Neill's reference implementation. */
static cx_pcg reference_stream(uint64_t state, uint64_t sequence)
{
    cx_pcg pcg = {0, 2 * sequence + 1};
    cx_pcg_next(&pcg);
    pcg.state += state;
    cx_pcg_next(&pcg);
    return pcg;
}

/* From the reference implementation's check of oneseq-64-rxs-m-xs-64. */
TEST(gives_the_published_outputs)
{
    const uint64_t expected[] = {0x27a53829edf003a9, 0xdf28458e5c04c31c, 0x2756dc550bc36037,
                                 0xa10325553eb09ee9, 0x40a0fccb8d9df09f, 0x5c2047cfefb5e9ca};
    cx_pcg pcg = reference_stream(42, UINT64_C(1442695040888963407) / 2);
    for (size_t i = 0; i < CX_COUNT(expected); i++)
        assert_int_equal(cx_pcg_next(&pcg), expected[i]);
}

/* pcg32 passes through the same states, and differs only in its output. */
TEST(passes_through_the_states_of_pcg32)
{
    const uint32_t expected[] = {0xa15c02b7, 0x7b47f409, 0xba1d3330,
                                 0x83d2f293, 0xbfa4784b, 0xcbed606e};
    cx_pcg pcg = reference_stream(42, 54);
    for (size_t i = 0; i < CX_COUNT(expected); i++) {
        uint32_t word = (uint32_t)(((pcg.state >> 18) ^ pcg.state) >> 27);
        unsigned turn = (unsigned)(pcg.state >> 59);
        assert_int_equal((uint32_t)(word >> turn | word << (-turn & 31)), expected[i]);
        cx_pcg_next(&pcg);
    }
}

TEST(jumps_equal_single_draws)
{
    const cx_pcg start = unit_stream(1);
    cx_pcg walked = start;
    for (uint64_t draws = 0; draws < 3000; draws++) {
        cx_pcg jumped = start;
        cx_pcg_jump(&jumped, cx_jump_forward(draws));
        assert_int_equal(jumped.state, walked.state);
        cx_pcg_jump(&jumped, cx_jump_back(draws));
        assert_int_equal(jumped.state, start.state);
        cx_pcg_next(&walked);
    }
}

TEST(a_lane_equals_a_stream)
{
    cx_pcg pcg = unit_stream(2);
    cx_pcg_lanes lanes = {(cx_words){0} + pcg.state, (cx_words){0} + pcg.increment};
    for (int i = 0; i < 100; i++)
        assert_int_equal(cx_pcg_lanes_next(&lanes)[0], cx_pcg_next(&pcg));
}

/* For each bit, the XOR of the first words of related streams must be a fair coin. */
static void assert_unrelated(uint64_t seed_gap, uint64_t child_gap)
{
    enum { PAIRS = 40000 };
    double ones[64] = {0};
    for (uint64_t i = 0; i < PAIRS; i++) {
        uint64_t seed = 2 * i * seed_gap, child = 2 * i * child_gap;
        cx_pcg a = cx_pcg_of_key(cx_key_child(cx_key_of_seed(seed), child));
        cx_pcg b = cx_pcg_of_key(cx_key_child(cx_key_of_seed(seed + seed_gap), child + child_gap));
        uint64_t differ = cx_pcg_next(&a) ^ cx_pcg_next(&b);
        for (int bit = 0; bit < 64; bit++)
            ones[bit] += (double)(differ >> bit & 1);
    }
    /* 5.3 standard deviations: 64 bits together fail with probability below FIT_THRESHOLD. */
    for (int bit = 0; bit < 64; bit++)
        assert_true(fabs(ones[bit] - PAIRS / 2.0) < 5.3 * sqrt(PAIRS / 4.0));
}

TEST(neighbouring_seeds_and_children_are_unrelated)
{
    assert_unrelated(1, 0);
    assert_unrelated(0, 1);
    assert_unrelated(1, UINT64_MAX);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gives_the_published_outputs),
        cmocka_unit_test(passes_through_the_states_of_pcg32),
        cmocka_unit_test(jumps_equal_single_draws),
        cmocka_unit_test(a_lane_equals_a_stream),
        cmocka_unit_test(neighbouring_seeds_and_children_are_unrelated),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
