#include "unit.h"

#include "formats/number.h"

#include <math.h>
#include <stdio.h>

TEST(reads_every_spelling)
{
    static const char *const quarters[] = {"0.25", ".25", "0,25", "+2.5e-1", "2.5D-01", "25E-2",
                                           "1/4",  "25%", "25 %", "0.5 / 2", " 0.250 ", "25,0%"};
    mpq_t exact;
    mpq_init(exact);
    for (size_t k = 0; k < CX_COUNT(quarters); k++) {
        cx_number number;
        assert_true(cx_number_parse(quarters[k], &number) && number.value == 0.25);
        assert_true(cx_number_exact(quarters[k], exact) && mpq_cmp_ui(exact, 1, 4) == 0);
    }
    mpq_clear(exact);
}

TEST(refuses_what_is_no_number)
{
    static const char *const others[] = {"",    ".",     "-",      "e5",  "1e",    "0x10", "1.2.3",
                                         "1 2", "nan",   "inf",    "1/0", "0/0",   "1-5",  "6+",
                                         "2d6", "1e999", "1e-999", "1,",  "1/2/3", "5%%",  ",5"};
    for (size_t k = 0; k < CX_COUNT(others); k++)
        if (cx_number_parse(others[k], NULL))
            STOP("'%s' was taken as a number", others[k]);
    assert_non_null(strstr(cx_number_fault("1e-999"), "too small"));
    assert_non_null(strstr(cx_number_fault("NaN"), "NaN"));
}

static void check_like_strtod(const char *text)
{
    cx_number number;
    if (!cx_number_parse(text, &number) || number.value != strtod(text, NULL))
        STOP("%s is not rounded correctly", text);
}

/* Numbers near the midpoint of two doubles are where a second rounding would go wrong. */
TEST(rounds_correctly)
{
    cx_pcg stream = unit_stream(1);
    char text[64];
    for (int k = 0; k < 200000; k++) {
        int exponent = (int)(cx_pcg_next(&stream) % 260) - 230;
        double value = ldexp((double)(cx_pcg_next(&stream) >> 11 | 1), exponent);
        snprintf(text, sizeof text, "%.*e", k % 22, value);
        check_like_strtod(text);
        snprintf(text, sizeof text, "%.18Le", ((long double)value + nextafter(value, 1e300)) / 2);
        check_like_strtod(text);
    }
    check_like_strtod("9007199254740993");
    check_like_strtod("4.9e-324");
    check_like_strtod("1.7976931348623157e308");
}

TEST(rounds_long_fractions_correctly)
{
    cx_number number;
    assert_true(cx_number_parse("100000000000000000000001/1000000000000000000000010", &number));
    assert_true(number.value == 0.1);
    assert_true(cx_number_parse("1e400/2e400", &number) && number.value == 0.5);
    assert_false(cx_number_parse("1e9000/1e8000", &number));
    assert_true(cx_number_parse("0.1/0.3", &number) && number.value == 1.0 / 3);
}

TEST(reads_whole_numbers_exactly)
{
    uint64_t value;
    assert_true(cx_number_whole("18446744073709551615", &value) && value == UINT64_MAX);
    assert_true(cx_number_whole("1.5e18", &value) && value == 1500000000000000000);
    assert_true(cx_number_whole("3.000000000000000000e+00", &value) && value == 3);
    assert_false(cx_number_whole("18446744073709551616", &value));
    assert_false(cx_number_whole("1.00000000000000000001", &value));
    assert_false(cx_number_whole("-1", &value));
    assert_false(cx_number_whole("1,000", &value));
}

static double doubt_of(const char *text)
{
    cx_number number;
    assert_true(cx_number_parse(text, &number));
    return cx_number_doubt(&number);
}

TEST(sees_rounded_digits)
{
    assert_true(doubt_of("0.16666666666666666") >= 1e-17);
    assert_true(doubt_of("0.1667") >= 0.1667 - 1.0 / 6);
    assert_true(doubt_of("0.142857") > 0);
    assert_true(doubt_of("0.660583941605839") > 0);
    static const char *const exact[] = {"1/6",          "0.25",         "0.0525",
                                        "0.2500000000", "0.0009765625", "7"};
    for (size_t k = 0; k < CX_COUNT(exact); k++)
        assert_true(doubt_of(exact[k]) == 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_every_spelling),
        cmocka_unit_test(refuses_what_is_no_number),
        cmocka_unit_test(rounds_correctly),
        cmocka_unit_test(rounds_long_fractions_correctly),
        cmocka_unit_test(reads_whole_numbers_exactly),
        cmocka_unit_test(sees_rounded_digits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
