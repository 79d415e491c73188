#include "unit.h"

#include "stats/growth.h"
#include "stats/pearson.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

static void assert_near(double value, double expected, double tolerance)
{
    if (!(fabs(value - expected) <= tolerance))
        STOP("%.12g is not within %.3g of %.12g", value, tolerance, expected);
}

/* P(X <= hits) for a binomial X, summed term by term. */
static double binomial_below(double hits, double count, double p)
{
    long double term = (long double)count * log1pl(-(long double)p), sum = 0;
    for (long k = 0; k <= (long)hits; k++) {
        sum += expl(term);
        term += logl((count - (long double)k) / (long double)(k + 1) * p / (1 - (long double)p));
    }
    return (double)sum;
}

TEST(clopper_pearson_ends_leave_the_stated_tails)
{
    const double counts[] = {1, 7, 100, 1200, 1e5, 1e8, 1e10, 1e13};
    const double hits[] = {0, 1, 2, 6, 30, 99, 499, 502, 1100, 20000};
    const double levels[] = {0.01, 0.5, 0.95, 0.9999};
    for (size_t at = 0; at < CX_COUNT(counts) * CX_COUNT(hits) * CX_COUNT(levels); at++) {
        double n = counts[at % CX_COUNT(counts)], k = hits[at / CX_COUNT(counts) % CX_COUNT(hits)];
        double level = levels[at / CX_COUNT(counts) / CX_COUNT(hits)], tail = (1 - level) / 2;
        if (k >= n)
            continue;
        cx_interval interval = cx_interval_proportion(k, n, level);
        assert_near(binomial_below(k, n, interval.high), tail, tail * 2e-3);
        if (k > 0)
            assert_near(1 - binomial_below(k - 1, n, interval.low), tail, tail * 2e-3);
        else
            assert_true(interval.low == 0);
        assert_near(cx_interval_proportion(n - k, n, level).low, 1 - interval.high, 1e-9);

        cx_shape shape = {n, 3 + 2 * k / n, 2 * sqrt(k / n * (1 - k / n)), 0};
        cx_interval scaled = cx_interval_bounded(shape, (cx_interval){3, 5}, level);
        assert_near(scaled.high, 3 + 2 * interval.high, 1e-14 + 1e-5 * interval.high);
        assert_near(scaled.low, 3 + 2 * interval.low, 1e-14 + 1e-5 * interval.high);
    }
}

TEST(student_factors_leave_the_stated_tails)
{
    const double counts[] = {2, 3, 10, 100, 501, 502, 1e4, 1e10};
    const double levels[] = {0.01, 0.5, 0.95, 0.999999};
    for (size_t c = 0; c < CX_COUNT(counts); c++) {
        for (size_t l = 0; l < CX_COUNT(levels); l++) {
            double t = cx_student_factor(counts[c], levels[l]), tail = (1 - levels[l]) / 2;
            assert_near(gsl_cdf_tdist_Q(t, counts[c] - 1), tail, tail * 1e-3);
        }
    }
    assert_true(isinf(cx_student_factor(1, 0.95)));
}

TEST(a_power_law_is_recovered_with_its_error)
{
    cx_measurement points[] = {
        {1, 3, 0.03}, {M_E, 3 * exp(2), 0.03 * exp(2)}, {exp(2), 3 * exp(4), 0.03 * exp(4)}};
    cx_power_law law;
    assert_true(cx_power_law_fit(points, 3, &law));
    assert_near(law.exponent, 2, 1e-12);
    assert_near(law.prefactor, 3, 1e-12);
    assert_near(law.std_error, 0.01 / sqrt(2), 1e-12);

    /* A point far off the line enlarges the error, unless its own error is as large. */
    points[1].y *= 2;
    assert_true(cx_power_law_fit(points, 3, &law));
    assert_true(law.std_error > 0.1 && law.chi_square > 1000 && law.poor_fit);
    points[1].error = 1e6;
    assert_true(cx_power_law_fit(points, 3, &law));
    assert_near(law.prefactor, 3, 1e-6);
    assert_false(law.poor_fit);
    assert_false(cx_power_law_fit(points, 1, &law));
}

TEST(a_sweep_is_fitted_along_each_numeric_line)
{
    const char *keys[] = {"model.lattice", "method"};
    const char *values[][2] = {{"[2, 2]", "a"}, {"[2, 2]", "b"}, {"[4, 4]", "a"},
                               {"[4, 4]", "b"}, {"[8, 8]", "a"}, {"[8, 8]", "b"}};
    const double means[] = {4, 8, 16, 64, 64, 1};
    cx_sweep_point points[6];
    for (size_t p = 0; p < 6; p++)
        points[p] = (cx_sweep_point){values[p], {.mean = means[p], .biased = p == 5}};
    cx_error err = {0};
    cx_growth *fits;
    size_t count;
    assert_ok(cx_growth_fit(keys, 2, points, 6, &fits, &count, &err));
    assert_int_equal(count, 2);
    assert_near(fits[0].law.exponent, 2, 1e-12);
    assert_near(fits[1].law.exponent, 3, 1e-12);
    assert_int_equal(fits[1].law.points, 2);
    free(fits);
    assert_near(cx_sweep_number("1/4"), 0.25, 0);
    assert_true(isnan(cx_sweep_number("3x4")) && isnan(cx_sweep_number("[")));
}

TEST(pearsons_test_pools_rare_cells)
{
    cx_cell cells[] = {{0.5, 520}, {0.01, 14}, {0, 0}, {0.475, 450}, {0.015, 16}};
    cx_error err = {0};
    assert_ok(cx_cells_sort(cells, 5, &err));
    cx_fit_test test = cx_pearson_test(cells, 5, 1);
    assert_int_equal(test.freedom, 2);
    assert_near(test.chi_square, 25.0 / 25 + 625.0 / 475 + 400.0 / 500, 1e-12);
    assert_near(test.p_value, exp(-test.chi_square / 2), 1e-12);
    cells[0].seen = 1;
    assert_true(cx_pearson_test(cells, 5, 1).p_value == 0);
    assert_true(cx_pearson_test((cx_cell[]){{0.5, 1000000000}, {0.5, 0}}, 2, 1).p_value == 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clopper_pearson_ends_leave_the_stated_tails),
        cmocka_unit_test(student_factors_leave_the_stated_tails),
        cmocka_unit_test(a_power_law_is_recovered_with_its_error),
        cmocka_unit_test(a_sweep_is_fitted_along_each_numeric_line),
        cmocka_unit_test(pearsons_test_pools_rare_cells),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
