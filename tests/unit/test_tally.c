#include "unit.h"

#include "stats/estimate.h"

#include <math.h>

enum { ROWS = 9000, OBSERVABLES = 4, WIDTH = 37, LIMIT = 1 << 20 };

static char NAMES[OBSERVABLES][16] = {"energy", "magnetization", "wild", "offset"};

/* Made-up samples of a made-up model of spins. */
typedef struct samples {
    cx_observable observables[OBSERVABLES];
    cx_model model;
    cx_tally_options options;
    int8_t states[ROWS][WIDTH];
    double values[OBSERVABLES][ROWS];
    uint64_t times[ROWS], steps[ROWS];
    uint8_t censored[ROWS];
} samples;

static samples *make_samples(uint64_t seed, bool antithetic, double censoring)
{
    samples *made = unit_alloc(1, sizeof *made);
    made->observables[0] = (cx_observable){NAMES[0], -2, 2, 1.0 / 3000, false};
    made->observables[1] = (cx_observable){NAMES[1], -1, 1, 0.25, false};
    made->observables[2] = (cx_observable){NAMES[2], -INFINITY, INFINITY, 0, false};
    made->observables[3] = (cx_observable){NAMES[3], 0, 2e15, 0, false};
    made->model = (cx_model){.element = CX_INT8,
                             .width = WIDTH,
                             .value_low = -1,
                             .value_high = 1,
                             .observables = made->observables,
                             .observable_count = OBSERVABLES,
                             .beta = 0.5,
                             .sites = WIDTH};
    made->options =
        (cx_tally_options){.antithetic = antithetic, .only_observable = -1, .max_steps = LIMIT};
    cx_pcg stream = unit_stream(seed);
    for (size_t i = 0; i < ROWS; i++) {
        for (size_t s = 0; s < WIDTH; s++)
            made->states[i][s] = cx_pcg_uniform(&stream) * WIDTH < (double)s ? 1 : -1;
        made->values[0][i] = -2 + floor(cx_pcg_uniform(&stream) * 9000) / 3000;
        made->values[1][i] = -1 + floor(cx_pcg_uniform(&stream) * 9) / 4;
        made->values[2][i] =
            ldexp(cx_pcg_uniform(&stream) - 0.5, (int)(cx_pcg_uniform(&stream) * 1200) - 1100);
        made->values[3][i] = 1e15 + (double)(i % 3);
        made->times[i] = (uint64_t)(pow(cx_pcg_uniform(&stream), 4) * LIMIT);
        made->steps[i] = cx_pcg_next(&stream);
        made->censored[i] = cx_pcg_uniform(&stream) < censoring;
        if (made->censored[i])
            made->values[0][i] = made->values[2][i] = NAN;
    }
    return made;
}

static cx_status add_rows(cx_tally *tally, samples *from, size_t first, size_t count, cx_error *err)
{
    double *values = unit_alloc(OBSERVABLES * count, sizeof *values);
    for (size_t k = 0; k < OBSERVABLES; k++)
        memcpy(values + k * count, from->values[k] + first, count * sizeof *values);
    cx_draws draws = {from->states[first], from->times + first, from->steps + first,
                      from->censored + first};
    cx_status status = cx_tally_add(tally, &(cx_rows){first, count, draws, values}, err);
    free(values);
    return status;
}

static cx_tally *tally_of(samples *from, size_t first, size_t count)
{
    cx_error err = {0};
    cx_tally *tally;
    assert_ok(cx_tally_new(&from->model, &from->options, &tally, &err));
    assert_ok(add_rows(tally, from, first, count, &err));
    return tally;
}

static cx_tally *reloaded(cx_tally *tally)
{
    cx_error err = {0};
    cx_bytes saved = {0};
    cx_tally_save(tally, &saved);
    cx_tally_free(tally);
    cx_reader in = {.data = saved.data, .left = saved.size};
    assert_ok(cx_tally_load(&in, &tally, &err));
    assert_int_equal(in.left, 0);
    free(saved.data);
    return tally;
}

static void assert_same(const cx_tally *a, const cx_tally *b)
{
    cx_bytes first = {0}, second = {0};
    cx_tally_save(a, &first);
    cx_tally_save(b, &second);
    assert_int_equal(first.size, second.size);
    assert_memory_equal(first.data, second.data, first.size);
    free(first.data);
    free(second.data);
    for (size_t k = 0; k < cx_estimate_count(a); k++) {
        cx_estimate one = cx_estimate_at(a, k, 0.95), other = cx_estimate_at(b, k, 0.95);
        assert_memory_equal(
            ((double[]){one.mean, one.ci_low, one.ci_high, one.quantiles[3]}),
            ((double[]){other.mean, other.ci_low, other.ci_high, other.quantiles[3]}),
            4 * sizeof(double));
    }
}

TEST(grouping_and_order_change_nothing)
{
    cx_error err = {0};
    for (uint64_t seed = 0; seed < 12; seed++) {
        samples *made = make_samples(seed, seed % 2, seed % 3 == 0 ? 0.1 : 0);
        cx_tally *whole = tally_of(made, 0, ROWS), *parts[3];
        for (size_t p = 0; p < 3; p++) {
            parts[p] = tally_of(made, 100 * p, 500);
            cx_tally_clear(parts[p]);
        }
        cx_pcg stream = unit_stream(100 + seed);
        for (size_t end = ROWS, count; end > 0; end -= count) {
            count = 2 + 2 * (size_t)(pow(cx_pcg_uniform(&stream), 6) * 1000);
            count = CX_MIN(count, end);
            size_t p = cx_pcg_next(&stream) % 3;
            assert_ok(add_rows(parts[p], made, end - count, count, &err));
            if (cx_pcg_next(&stream) % 8 == 0)
                parts[p] = reloaded(parts[p]);
        }
        assert_ok(cx_tally_merge(parts[1], parts[2], &err));
        assert_ok(cx_tally_merge(parts[0], parts[1], &err));
        assert_same(whole, parts[0]);
        for (size_t p = 0; p < 3; p++)
            cx_tally_free(parts[p]);
        cx_tally_free(whole);
        free(made);
    }
}

TEST(a_variance_does_not_cancel)
{
    samples *made = make_samples(1, false, 0);
    cx_tally *tally = tally_of(made, 0, ROWS);
    cx_estimate offset = cx_estimate_at(tally, 3, 0.95);
    assert_true(offset.mean == 1e15 + 1);
    assert_true(fabs(offset.variance - 2.0 / 3 * ROWS / (ROWS - 1)) < 1e-15);
    assert_true(offset.min == 1e15 && offset.max == 1e15 + 2);
    cx_tally_free(tally);
    free(made);
}

TEST(each_value_is_counted_between_its_edges)
{
    samples *made = make_samples(2, false, 0.05);
    cx_tally *tally = tally_of(made, 0, ROWS);
    for (long k = -1; k < OBSERVABLES; k++) {
        const cx_histogram *histogram = cx_tally_histogram(tally, k);
        assert_in_range(histogram->count, 1, histogram->limit);
        for (size_t b = 0; b < histogram->count; b++) {
            double low = cx_histogram_edge(histogram, b),
                   high = cx_histogram_edge(histogram, b + 1);
            uint64_t count = 0;
            for (size_t i = 0; i < ROWS; i++) {
                double value = k < 0 ? (double)made->times[i] : made->values[k][i];
                count += !made->censored[i] && value >= low && value < high;
            }
            assert_int_equal(histogram->bins[b].count, count);
        }
    }
    cx_tally_free(tally);
    free(made);
}

TEST(marginals_count_each_site)
{
    for (int stride = 1; stride <= 2; stride++) {
        samples *made = make_samples(3, false, stride == 1 ? 0.01 : 0);
        made->model.sites = stride == 1 ? 0 : WIDTH;
        cx_tally *tally = tally_of(made, 0, ROWS);
        const cx_marginals *marginals = cx_tally_marginals(tally);
        assert_int_equal(marginals->values, stride == 1 ? 3 : 2);
        for (size_t cell = 0; cell < WIDTH * marginals->values; cell++) {
            int value = -1 + stride * (int)(cell % marginals->values);
            uint64_t count = 0;
            for (size_t i = 0; i < ROWS; i++)
                count += !made->censored[i] && made->states[i][cell / marginals->values] == value;
            assert_int_equal(marginals->counts[cell], count);
        }
        cx_tally_free(tally);
        free(made);
    }
}

TEST(total_steps_do_not_overflow)
{
    samples *made = make_samples(4, false, 0);
    cx_tally *tally = tally_of(made, 0, ROWS);
    double mean = 0;
    for (size_t i = 0; i < ROWS; i++)
        mean += (double)made->steps[i] / ROWS;
    assert_true(fabs(cx_estimate_total_steps(tally) / mean - 1) < 1e-12);
    cx_tally_free(tally);
    free(made);
}

TEST(bad_values_and_unlike_tallies_are_refused)
{
    cx_error err = {0};
    samples *made = make_samples(5, false, 0);
    cx_tally *plain = tally_of(made, 0, 10);
    made->options.antithetic = true;
    cx_tally *paired = tally_of(made, 10, 10);
    assert_refused(cx_tally_merge(plain, paired, &err), CX_BAD_INPUT, "different");
    cx_estimate estimate;
    assert_refused(cx_estimate_named(plain, "enrgy", 0.95, &estimate, &err), CX_BAD_INPUT,
                   "did you mean 'energy'");
    made->values[2][25] = INFINITY;
    assert_refused(add_rows(plain, made, 20, 10, &err), CX_FAILED, "'wild' took the value inf");
    cx_tally_free(plain);
    cx_tally_free(paired);
    free(made);
}

/* A changed word may still make sense; then estimating from it must be safe. */
TEST(a_damaged_tally_is_refused_or_harmless)
{
    samples *made = make_samples(6, true, 0);
    cx_tally *tally = tally_of(made, 0, 6);
    cx_bytes saved = {0};
    cx_tally_save(tally, &saved);
    cx_tally_free(tally);
    cx_error err = {0};
    for (size_t size = 0; size < saved.size; size += 8) {
        cx_reader in = {.data = saved.data, .left = size};
        assert_refused(cx_tally_load(&in, &tally, &err), CX_BAD_INPUT, "damaged");
    }
    for (size_t at = 0; at < 3 * saved.size; at++) {
        unsigned char flip = (unsigned char[]){0x01, 0x40, 0xff}[at % 3];
        saved.data[at / 3] ^= flip;
        cx_reader in = {.data = saved.data, .left = saved.size};
        if (cx_tally_load(&in, &tally, &err) == CX_OK) {
            for (size_t k = 0; k < cx_estimate_count(tally); k++)
                assert_non_null(cx_estimate_at(tally, k, 0.95).name);
            cx_tally_free(tally);
        }
        saved.data[at / 3] ^= flip;
    }
    free(saved.data);
    free(made);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(grouping_and_order_change_nothing),
        cmocka_unit_test(a_variance_does_not_cancel),
        cmocka_unit_test(each_value_is_counted_between_its_edges),
        cmocka_unit_test(marginals_count_each_site),
        cmocka_unit_test(total_steps_do_not_overflow),
        cmocka_unit_test(bad_values_and_unlike_tallies_are_refused),
        cmocka_unit_test(a_damaged_tally_is_refused_or_harmless),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
