#include "chain_cases.h"

TEST(settles_the_meaning_without_options)
{
    static const chain_case cases[] = {
        {"25,75\n100,0\n", TWO, "percentages"},
        {"0.25,1\n0.75,0\n", TWO, "transposed"},
        {"25,100\n75,0\n", TWO, "transposed"},
        {"0.499,0.5\n0.501,0.5\n", "0.499 0.501;0.5 0.5", "transposed"},
        {"0.2,0.8,0\n0,0.2,0.8\n0.8,0,0.2\n", "0.2 0.8 0;0 0.2 0.8;0.8 0 0.2", ""},
        {"-2,2\n3,-3\n", RATES, "uniformized"},
        {"-2,3\n2,-3\n", RATES, "transposed"},
        {"-0.333,0.334\n3,-3\n", "-0.334 0.334;3 -3", "diagonal entry is recomputed"},
        {"-2,2\n0,0\n", "-2 2;0 0", "absorbing"},
        {"0.33,0.33,0.33\n0.125,0.875,0\n1,0,0\n", "0.3333 0.3333 0.3333;0.125 0.875 0;1 0 0",
         "warning: m:1"},
        {"0.10000000149011612,0.8999999761581421\n1,0\n", "0.1 0.9;1 0", "rescaled"},
        {"0.1,0.9000000000000001\n1,0\n", "0.1 0.9;1 0", ""},
        {"1,1e-20\n1,0\n", "1 1e-20;1 0",
         "warning: m:1: the transition from 1 (state 0) to 2 (state 1) has probability 1e-20"},
    };
    check_chains(cases, CX_COUNT(cases), DEFAULTS);
}

TEST(refuses_what_is_ambiguous_or_wrong)
{
    static const chain_case cases[] = {
        {"1,3\n4,0\n", "!--normalize if the rows hold counts or weights, or --time continuous",
         NULL},
        {"0.25,0.75\n0.5,0.4\n", "!m:2: row 2 (state 1) sums to 0.9,", NULL},
        {"0.3,0.3,0.3\n1,0,0\n1,0,0\n", "!m:1: row 1", NULL},
        {"0.250,0.745\n1,0\n", "!m:1: row 1", NULL},
        {"1/3,1/3,33/100\n1,0,0\n1,0,0\n", "!m:1: row 1", NULL},
        {"0.25,0.75\n100,0\n", "!sums to", NULL},
        {"1.1,-0.1\n1,0\n", "!m:1: negative entry -0.1", NULL},
        {"1,0\n1.1,-0.1\n", "!m:2: negative entry -0.1", NULL},
        {"-2,2\n3,-4\n", "!m:2: the negative diagonal makes this a generator, but row 2", NULL},
        {"0,0\n0,0\n", "!no transitions", NULL},
        {"1,1e-400\n1,0\n", "!too small", NULL},
        {"-1e200,1e200\n1e-200,-1e-200\n", "!beyond double precision", NULL},
        {"dtmc\n0 1 0.5\n1 0 1\n", "!m:2: row 0 sums to 0.5", NULL},
        {"3 4\n0 1 1\n1 2 1\n2 0 0.5\n", "!m:4: row 2 sums to 0.5", NULL},
    };
    check_chains(cases, CX_COUNT(cases), DEFAULTS);
}

TEST(obeys_options)
{
    static const chain_case counts[] = {
        {"1,3\n4,0\n", TWO, ""},
        {"from,to\na,a\na,b\na,b\na,b\nb,a\n", TWO, NULL},
        {"0.25,1\n0.75,0\n", "0.2 0.8;1 0", "columns sum to 1"},
        {"-2,2\n3,-3\n", RATES, "--normalize is ignored"},
        {"1e308,1e308\n1,0\n", "!beyond double precision", NULL},
    };
    static const chain_case rates[] = {{"7,2\n3,0\n", RATES, "itself"},
                                       {"dtmc\n0 1 2\n1 0 3\n", RATES, "overrides"}};
    static const chain_case steps[] = {{"-2,2\n3,-3\n", "!negative entry", NULL},
                                       {"2 2\n0 1 2\n1 0 3\n", "!sums to 2", NULL}};
    check_chains(counts, CX_COUNT(counts), (cx_chain_options){.normalize = true});
    check_chains(rates, CX_COUNT(rates), (cx_chain_options){.time = CX_TIME_CONTINUOUS});
    check_chains(steps, CX_COUNT(steps), (cx_chain_options){.time = CX_TIME_DISCRETE});
}

TEST(picks_a_closed_class)
{
    const char *content = "a,b,c,d\n0,1,0,0\n0.5,0.5,0,0\n0.5,0,0,0.5\n0,0,0,1\n";
    chain_case last = {content, "0 0 0 1;0 0 0 1;0.5 0 0 0.5;0 0 0 1", "of 2 closed classes"};
    chain_case first = {content, "0 1 0 0;0.5 0.5 0 0;0.5 0 0 0.5;0 1 0 0", NULL};
    check_chains(&last, 1, (cx_chain_options){.closed_class = "d"});
    check_chains(&first, 1, (cx_chain_options){.closed_class = "1"});
    check_chains(&(chain_case){content, "!transient", NULL}, 1,
                 (cx_chain_options){.closed_class = "c"});
    check_chains(&(chain_case){content, "!not a label", NULL}, 1,
                 (cx_chain_options){.closed_class = "4"});
}

static double rounding_of(const char *content)
{
    cx_chain *chain = read_chain("m", content);
    double rounding = chain->rounding;
    cx_chain_free(chain);
    return rounding;
}

TEST(never_takes_rounded_digits_as_exact)
{
    assert_true(rounding_of("1/6,5/6\n0.15,0.85\n") == 0);
    assert_true(rounding_of("-1/3,1/3\n0.7,-0.7\n") == 0);
    assert_true(rounding_of("0.16666666666666666,0.83333333333333334\n1,0\n") > 1e-17);
    assert_true(rounding_of("0.1667,0.8333\n1,0\n") > 0.1667 - 1.0 / 6);
    assert_true(rounding_of("0.33,0.66\n1,0\n") >= 0.005);
    assert_true(rounding_of("-0.3333333333,0.3333333333\n1,-1\n") > 1e-11);
}

TEST(uniformizes_with_little_waste_and_equal_bits)
{
    cx_chain *chain = read_chain(
        "m", "ctmc\n0 1 0.1\n0 2 0.7\n0 3 0.3\n1 0 0.3\n1 2 0.1\n1 3 0.7\n2 0 0.1\n3 0 0.7\n");
    assert_true(chain->rate > 1.1 && chain->rate < 1.1 * 1.07);
    assert_true(cx_chain_at(chain, 0, 0) > 0 &&
                cx_chain_at(chain, 0, 0) == cx_chain_at(chain, 1, 1));
    assert_true(cx_chain_at(chain, 0, 1) == cx_chain_at(chain, 2, 0));
    cx_chain_free(chain);

    chain = read_chain("m", "-2,2\n3,-3\n");
    assert_true(cx_chain_at(chain, 0, 1) <= cx_chain_at(chain, 1, 1)); /* monotone */
    cx_chain_free(chain);
}

static cx_chain *read_uniform(int size, cx_chain_options options)
{
    FILE *file = fopen("m", "w");
    assert_non_null(file);
    for (int k = 1; k <= size * size; k++)
        fprintf(file, "1/%d%c", size, k % size ? ',' : '\n');
    assert_int_equal(fclose(file), 0);
    cx_chain *chain;
    listen();
    assert_ok(cx_chain_read("m", &options, &chain, &err));
    assert_true(cx_chain_at(chain, (uint32_t)size - 1, 0) == 1.0 / size);
    return chain;
}

TEST(keeps_rationals_for_a_large_chain_only_if_asked)
{
    cx_chain *small = read_uniform(64, (cx_chain_options){.exact_if_small = true});
    cx_chain *large = read_uniform(65, (cx_chain_options){.exact_if_small = true});
    cx_chain *asked = read_uniform(65, (cx_chain_options){.exact_if_small = true, .exact = true});
    assert_true(small->exact && is_sound(small));
    assert_null(large->exact);
    assert_true(asked->exact && is_sound(asked));
    cx_chain_free(small);
    cx_chain_free(large);
    cx_chain_free(asked);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(settles_the_meaning_without_options),
        cmocka_unit_test(refuses_what_is_ambiguous_or_wrong),
        cmocka_unit_test(obeys_options),
        cmocka_unit_test(picks_a_closed_class),
        cmocka_unit_test(never_takes_rounded_digits_as_exact),
        cmocka_unit_test(uniformizes_with_little_waste_and_equal_bits),
        cmocka_unit_test(keeps_rationals_for_a_large_chain_only_if_asked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
