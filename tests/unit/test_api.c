/* The public interface, used as a client uses it. */
#include "unit.h"

#include <coalex/coalex.h>

#include <math.h>

enum { SAMPLES = 50000 };

/* Neither reversible nor monotone. Its law solves pi P = pi. */
static const double matrix[] = {0.5, 0.5, 0, 0.25, 0.25, 0.5, 0.5, 0, 0.5};
static const double law[] = {3.0 / 7, 2.0 / 7, 2.0 / 7};

/* Takes over the model. */
static int32_t *draw(cx_model *model, cx_method method, uint64_t first, size_t count)
{
    cx_error err = {0};
    cx_sampler *sampler;
    int32_t *states = unit_alloc(count, cx_model_state_bytes(model));
    assert_ok(cx_sampler_new(model, &(cx_sampler_options){.method = method}, &sampler, &err));
    assert_ok(cx_sample(sampler, 3, first, count, &(cx_draws){.states = states}, &err));
    cx_sampler_free(sampler);
    cx_model_free(model);
    return states;
}

static cx_model *dense_model(void)
{
    cx_error err = {0};
    cx_model *model;
    assert_ok(cx_model_from_matrix(3, matrix, NULL, &model, &err));
    return model;
}

TEST(a_matrix_is_sampled_by_each_method)
{
    const cx_method methods[] = {CX_METHOD_AUTO, CX_METHOD_CFTP_ALL, CX_METHOD_FMMR};
    for (size_t k = 0; k < CX_COUNT(methods); k++) {
        int32_t *states = draw(dense_model(), methods[k], 0, SAMPLES);
        uint64_t counts[3] = {0};
        for (size_t i = 0; i < SAMPLES; i++)
            counts[states[i]]++;
        assert_true(unit_fit(counts, law, 3) > FIT_THRESHOLD);
        free(states);
    }
}

TEST(every_way_to_a_model_and_every_range_gives_the_same_samples)
{
    enum { FIRST = 4001, COUNT = 9000 };
    const cx_transition transitions[] = {{2, 2, 0.5}, {0, 1, 0.25}, {1, 0, 0.25}, {0, 1, 0.25},
                                         {0, 0, 0.5}, {1, 2, 0.5},  {1, 1, 0.25}, {2, 0, 0.5}};
    cx_error err = {0};
    cx_model *models[3];
    unit_write_file("chain.csv", "0.5,0.5,0\n0.25,0.25,0.5\n0.5,0,0.5\n");
    assert_ok(cx_model_from_transitions(3, transitions, 8, "total", &models[0], &err));
    assert_ok(cx_model_load("chain.csv", &models[1], &err));
    assert_ok(cx_model_parse("{type: matrix, file: chain.csv}", &models[2], &err));
    int32_t *whole = draw(dense_model(), CX_METHOD_AUTO, 0, FIRST + COUNT);
    for (size_t k = 0; k < CX_COUNT(models); k++) {
        int32_t *part = draw(models[k], CX_METHOD_AUTO, FIRST, COUNT);
        assert_memory_equal(part, whole + FIRST, COUNT * sizeof *part);
        free(part);
    }
    free(whole);
}

TEST(observables_are_measured_and_censored_states_give_nan)
{
    cx_error err = {0};
    cx_model *model;
    assert_ok(cx_model_parse("{type: ising, lattice: [4], beta: 0.2}", &model, &err));
    assert_true(cx_model_element(model) == CX_INT8 && cx_model_width(model) == 4);
    assert_string_equal(cx_model_observable_name(model, 1), "magnetization");
    const int8_t states[] = {1, 1, 1, -1, -128, -128, -128, -128, -1, -1, -1, -1};
    double *values = unit_alloc(3 * cx_model_observable_count(model), sizeof *values);
    assert_ok(cx_model_observe(model, states, 3, values, &err));
    assert_true(values[3] == 0.5 && isnan(values[4]) && values[5] == -1);
    free(values);
    cx_model_free(model);
}

TEST(bad_numbers_are_named)
{
    cx_error err = {0};
    cx_model *model;
    assert_refused(cx_model_from_matrix(2, (double[]){0.5, 0.4, 0, 1}, NULL, &model, &err),
                   CX_BAD_INPUT, "row 0 sums to 0.9");
    assert_refused(cx_model_from_matrix(2, (double[]){1, 0, NAN, 1}, NULL, &model, &err),
                   CX_BAD_INPUT, "from 1 to 0 is nan");
    assert_refused(cx_model_from_matrix(2, (double[]){1, 0, 0, 1}, NULL, &model, &err),
                   CX_BAD_INPUT, "2 closed classes");
    assert_refused(cx_model_from_transitions(1, &(cx_transition){0, 1, 1}, 1, NULL, &model, &err),
                   CX_BAD_INPUT, "outside 0 .. 0");
    assert_refused(cx_model_parse("{type: isng}", &model, &err), CX_BAD_INPUT, "ising");
}

TEST(monotonicity_is_checked_with_evidence)
{
    cx_error err = {0};
    cx_check_result chain, reversal;
    assert_ok(cx_check_matrix(3, matrix, NULL, &chain, NULL, &err));
    assert_true(chain.stochastic.holds == CX_HOLDS_NO && chain.stochastic.evidence[0]);
    assert_true(chain.tolerance > 0);

    unit_write_file("walk.csv", "0.9,0.1,0\n0.3,0.6,0.1\n0,0.3,0.7\n");
    assert_ok(cx_check_file("walk.csv", "total", &chain, &reversal, &err));
    assert_true(chain.realizable.holds == CX_HOLDS_YES && chain.tolerance == 0);
    assert_true(reversal.mobius_down.holds == CX_HOLDS_YES);

    assert_ok(cx_check_matrix(2, (double[]){0.5, 0.5, 0, 1}, NULL, &chain, &reversal, &err));
    assert_true(chain.stochastic.holds == CX_HOLDS_YES);
    assert_true(reversal.stochastic.holds == CX_HOLDS_UNDECIDED);
    assert_non_null(strstr(reversal.stochastic.evidence, "transient"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_matrix_is_sampled_by_each_method),
        cmocka_unit_test(every_way_to_a_model_and_every_range_gives_the_same_samples),
        cmocka_unit_test(observables_are_measured_and_censored_states_give_nan),
        cmocka_unit_test(bad_numbers_are_named),
        cmocka_unit_test(monotonicity_is_checked_with_evidence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
