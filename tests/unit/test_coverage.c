/* How often 95% intervals hold the truth, over many seeds of real samplers. The truths come from
 * closed forms and from enumeration written here. */
#include "unit.h"

#include "formats/model_config.h"
#include "samplers/sampler.h"
#include "stats/estimate.h"
#include "stats/running_time.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdio.h>

enum { SEEDS = 1000, MOST_TRUTHS = 8 };

typedef struct truth {
    const char *name;
    double value;
    bool tight; /* the interval is not meant to be conservative */
} truth;

typedef struct experiment {
    cx_model *model;
    cx_sampler *sampler;
    cx_tally *tally;
    cx_rows rows;
} experiment;

static experiment begin(const char *yaml, size_t samples)
{
    cx_error err = {0};
    cx_config *config;
    experiment run;
    assert_ok(cx_config_parse(yaml, "test", ".", &config, &err));
    assert_ok(cx_model_from_config(config, &run.model, &err));
    assert_ok(cx_sampler_from_config(config, run.model, &run.sampler, &err));
    cx_config_free(config);
    cx_tally_options options = {run.sampler->antithetic, run.sampler->interruptible,
                                run.sampler->only_observable, run.sampler->max_steps};
    assert_ok(cx_tally_new(run.model, &options, &run.tally, &err));
    cx_draws draws = {.states = unit_alloc(samples, cx_model_state_bytes(run.model)),
                      .running_time = unit_alloc(samples, sizeof(uint64_t)),
                      .censored = unit_alloc(samples, 1)};
    run.rows = (cx_rows){0, samples, draws,
                         unit_alloc(samples * run.model->observable_count, sizeof(double))};
    return run;
}

static void draw(experiment *run, uint64_t seed)
{
    cx_error err = {0};
    const cx_rows *rows = &run->rows;
    cx_tally_clear(run->tally);
    assert_ok(cx_sample(run->sampler, seed, 0, rows->count, &rows->draws, &err));
    assert_ok(cx_model_observe(run->model, rows->draws.states, rows->count, rows->values, &err));
    assert_ok(cx_tally_add(run->tally, rows, &err));
}

static void end(experiment *run)
{
    free(run->rows.draws.states);
    free(run->rows.draws.running_time);
    free(run->rows.draws.censored);
    free(run->rows.values);
    cx_tally_free(run->tally);
    cx_sampler_free(run->sampler);
    cx_model_free(run->model);
}

/* A rate of 95% passes; with `tight`, a rate of 98% or more hardly would. */
static void assert_rate(const char *name, unsigned covered, bool tight)
{
    print_message("    %s: %u of %d\n", name, covered, SEEDS);
    assert_true(gsl_cdf_binomial_P(covered, 0.95, SEEDS) > FIT_THRESHOLD);
    assert_true(!tight || gsl_cdf_binomial_Q(covered - 1, 0.955, SEEDS) > FIT_THRESHOLD);
}

/* `truths` ends with {0}. */
static void assert_covers(const char *yaml, size_t samples, const truth *truths)
{
    cx_error err = {0};
    experiment run = begin(yaml, samples);
    unsigned covered[MOST_TRUTHS] = {0};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        draw(&run, seed);
        for (size_t t = 0; truths[t].name; t++) {
            cx_estimate estimate;
            assert_ok(cx_estimate_named(run.tally, truths[t].name, 0.95, &estimate, &err));
            assert_true(isfinite(estimate.ci_high - estimate.ci_low));
            covered[t] += estimate.ci_low <= truths[t].value && truths[t].value <= estimate.ci_high;
        }
    }
    for (size_t t = 0; truths[t].name; t++)
        assert_rate(truths[t].name, covered[t], truths[t].tight);
    end(&run);
}

/* A queue with room for `size` - 1, whose law is geometric with ratio up / down. */
static double write_queue(size_t size, double up, double down)
{
    FILE *file = fopen("queue.csv", "w");
    assert_non_null(file);
    double mass = 0, mean = 0;
    for (size_t i = 0; i < size; i++) {
        double stay = 1 - (i + 1 < size ? up : 0) - (i > 0 ? down : 0);
        for (size_t j = 0; j < size; j++)
            fprintf(file, "%.15g%c",
                    j == i + 1   ? up
                    : j + 1 == i ? down
                    : j == i     ? stay
                                 : 0,
                    j + 1 < size ? ',' : '\n');
        mass += pow(up / down, (double)i);
        mean += pow(up / down, (double)i) * (double)i;
    }
    fclose(file);
    return mean / mass;
}

#define QUEUE "model: {type: matrix, file: queue.csv}\n"
#define REWARDED                                                                                   \
    "model: {type: matrix, file: queue.csv, rewards: {full: full.txt, cost: cost.txt}}\n"

TEST(plain_means)
{
    const truth truths[] = {{"state", write_queue(8, 0.3, 0.4), true}, {0}};
    assert_covers(QUEUE, 500, truths);
    assert_covers(QUEUE, 30, (truth[]){{"state", truths[0].value, false}, {0}});
}

TEST(antithetic_means)
{
    const truth truths[] = {{"state", write_queue(8, 0.3, 0.4), true}, {0}};
    assert_covers(QUEUE "antithetic: true", 501, truths);
}

/* State 2 has probability 1e-4. It is mostly unseen in 1,000 samples, and seen twice in 20,000. */
TEST(an_event_of_probability_one_in_ten_thousand)
{
    unit_write_file("queue.csv", "0.9,0.1,0\n0.8999,0.0991,0.001\n0.9,0.1,0\n");
    unit_write_file("full.txt", "0\n0\n1\n");
    unit_write_file("cost.txt", "0\n0.001\n7\n");
    double middle = 0.1 / 1.0009, rare = 0.001 * middle;
    const truth truths[] = {{"full", rare, false}, {0}};
    assert_covers(REWARDED, 1000, truths);
    assert_covers(REWARDED, 20000, truths);
    assert_covers(REWARDED "antithetic: true", 10000, truths);
    assert_covers(REWARDED, 500, (truth[]){{"cost", 0.001 * middle + 7 * rare, false}, {0}});
}

TEST(stopping_on_a_reward)
{
    write_queue(4, 0.4, 0.4);
    unit_write_file("full.txt", "0\n0\n0\n1\n");
    unit_write_file("cost.txt", "0\n1\n2\n3\n");
    assert_covers(REWARDED "stop_on: full", 1000, (truth[]){{"full", 0.25, true}, {0}});
}

/* The replicas that finish within 16 steps are far from the stationary law. */
TEST(censored_runs_cover_where_the_finished_mean_would_not)
{
    double mean = write_queue(5, 0.15, 0.45);
    const char *yaml = QUEUE "max_steps: 16";
    assert_covers(yaml, 300, (truth[]){{"state", mean, false}, {0}});
    experiment run = begin(yaml, 200000);
    draw(&run, 1);
    cx_estimate state = cx_estimate_at(run.tally, 0, 0.95);
    assert_true(state.biased && fabs(state.mean - mean) > 10 * state.std_error);
    assert_true(state.mean_low < mean && mean < state.mean_high);
    end(&run);
}

TEST(thermal_quantities_of_a_ring_of_spins)
{
    enum { SITES = 6 };
    const double beta = 0.4, field = 0.3;
    double mass = 0, e[3] = {0}, m[5] = {0};
    for (unsigned spins = 0; spins < 1U << SITES; spins++) {
        unsigned turned = spins >> 1 | (spins & 1) << (SITES - 1);
        double magnetization = 2.0 * __builtin_popcount(spins) / SITES - 1;
        double energy =
            2.0 * __builtin_popcount(spins ^ turned) / SITES - 1 - field * magnetization;
        double weight = exp(-beta * SITES * energy);
        mass += weight;
        for (int p = 1; p <= 2; p++)
            e[p] += weight * pow(energy, p);
        for (int p = 1; p <= 4; p++)
            m[p] += weight * pow(magnetization, p);
    }
    const truth truths[] = {
        {"energy", e[1] / mass, true},
        {"specific_heat", beta * beta * SITES * (e[2] / mass - pow(e[1] / mass, 2)), true},
        {"susceptibility", beta * SITES * (m[2] / mass - pow(m[1] / mass, 2)), true},
        {"binder_cumulant", 1 - m[4] * mass / (3 * m[2] * m[2]), true},
        {0},
    };
    assert_covers("model: {type: ising, lattice: [6], boundary: periodic, beta: 0.4, field: 0.3}\n"
                  "method: cftp-monotone",
                  512, truths);
}

/* This chain forgets its state with probability 0.1 a step, so T is geometric. */
TEST(bounds_from_the_running_time)
{
    unit_write_file("queue.csv", "0.95,0.05\n0.05,0.95\n");
    assert_covers(QUEUE "timing: exact", 300, (truth[]){{"running_time", 10, true}, {0}});
    experiment run = begin(QUEUE "timing: exact\nmax_steps: 20", 300);
    unsigned mean_holds = 0, tail_holds = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        draw(&run, seed);
        double mean_bound = cx_time_mean_bound(run.tally, 0.95);
        assert_true(mean_bound < 16);
        mean_holds += mean_bound >= 10;
        tail_holds += !(pow(0.9, cx_time_tail_bound(run.tally, 0.25, 0.95)) > 0.25);
    }
    assert_rate("bound on a censored mean", mean_holds, false);
    assert_rate("bound on a quantile", tail_holds, false);
    end(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plain_means),
        cmocka_unit_test(antithetic_means),
        cmocka_unit_test(an_event_of_probability_one_in_ten_thousand),
        cmocka_unit_test(stopping_on_a_reward),
        cmocka_unit_test(censored_runs_cover_where_the_finished_mean_would_not),
        cmocka_unit_test(thermal_quantities_of_a_ring_of_spins),
        cmocka_unit_test(bounds_from_the_running_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
