/* Stopping and resuming the interruptible samplers, and their exactness on random chains. */
#include "formats/model_config.h"
#include "markov/solve.h"
#include "models/explicit/explicit.h"
#include "samplers/sampler.h"

#include "unit.h"

static cx_draws draws_new(const cx_model *model, size_t count)
{
    return (cx_draws){unit_alloc(count, cx_model_state_bytes(model)),
                      unit_alloc(count, sizeof(uint64_t)), unit_alloc(count, sizeof(uint64_t)),
                      unit_alloc(count, 1)};
}

static void draws_free(cx_draws draws)
{
    free(draws.states);
    free(draws.running_time);
    free(draws.total_steps);
    free(draws.censored);
}

static bool always(void *context, uint64_t window)
{
    (void)context;
    (void)window;
    return true;
}

/* Stops at every chance, and each time carries the draw to a new workspace. Returns how often. */
static size_t draw_in_pieces(const cx_sampler *sampler, size_t count, const cx_draws *out)
{
    cx_error err = {0};
    const cx_sampler_ops *ops = sampler->ops;
    cx_request request = {.seed = 7, .count = count, .threads = 1, .poll = always};
    cx_workspace *work;
    size_t stops = 0;
    assert_ok(ops->workspace_new(sampler, &work, &err));
    for (; ops->draw(work, &request, out, &err) == CX_STOPPED; stops++) {
        cx_bytes saved = {0};
        ops->save(work, &saved);
        ops->workspace_free(work);
        assert_ok(ops->workspace_new(sampler, &work, &err));
        cx_reader cut = {.data = saved.data, .left = saved.size - 1};
        if (sampler->interruptible)
            assert_int_equal(ops->restore(work, &cut, &err), CX_BAD_INPUT);
        assert_ok(ops->restore(work, &(cx_reader){.data = saved.data, .left = saved.size}, &err));
        free(saved.data);
    }
    ops->workspace_free(work);
    return stops;
}

static void assert_resumes(const char *yaml, size_t count)
{
    cx_error err = {0};
    cx_config *config;
    cx_model *model;
    cx_sampler *sampler;
    assert_ok(cx_config_parse(yaml, "test", ".", &config, &err));
    assert_ok(cx_model_from_config(config, &model, &err));
    assert_ok(cx_sampler_from_config(config, model, &sampler, &err));
    sampler->block_size = CX_MAX(sampler->block_size, count);
    cx_draws whole = draws_new(model, count), pieces = draws_new(model, count);
    assert_ok(cx_sample(sampler, 7, 0, count, &whole, &err));
    if (draw_in_pieces(sampler, count, &pieces) < 2)
        STOP("too few stops in %s", yaml);
    assert_memory_equal(whole.states, pieces.states, count * cx_model_state_bytes(model));
    assert_memory_equal(whole.running_time, pieces.running_time, count * sizeof(uint64_t));
    assert_memory_equal(whole.total_steps, pieces.total_steps, count * sizeof(uint64_t));
    assert_memory_equal(whole.censored, pieces.censored, count);
    draws_free(whole);
    draws_free(pieces);
    cx_sampler_free(sampler);
    cx_model_free(model);
    cx_config_free(config);
}

#define WALK "model: {type: birth_death, size: 300, up: 0.25, down: 0.25}\n"
#define LIST "model: {type: move_to_front, weights: {law: gzl, n: 150, parameter: 2}}\n"
#define CUBE "model: {type: cube_walk, dimension: 1000, up: 4e-6, down: 2e-6}\n"

TEST(a_walk_resumes_as_if_never_stopped)
{
    assert_resumes(WALK "method: fmmr\nstart: min\ntiming: exact", 2);
    assert_resumes(WALK "method: fmmr\nform: all\ninto: [5, 200]\nmax_steps: 50000", 2);
    assert_resumes(WALK "method: fill\nmax_steps: 40000\nrestart: true", 8);
    assert_resumes(WALK "method: fill\nform: kernels", 2);
    assert_resumes(WALK "method: ssd\nmax_steps: 50000\nrestart: true", 24);
}

TEST(so_do_a_list_and_a_cube)
{
    assert_resumes(LIST "method: fmmr\nstart: worst", 2);
    assert_resumes(LIST "method: fill\nstart: worst", 2);
    assert_resumes("model: {type: move_to_front, weights: {law: zipf, n: 1e5}}", 2);
    assert_resumes(CUBE "method: fmmr", 2);
    assert_resumes(CUBE "method: ssd", 2);
    assert_resumes(CUBE "method: cftp", 2);
}

TEST(so_does_a_lattice)
{
    assert_resumes("model: {type: ising, lattice: [24, 24], boundary: free, beta: 0.35}\n"
                   "method: fmmr\nstart: min\ntiming: exact",
                   2);
}

enum { MOST_STATES = 7, SAMPLES = 8000 };

/* Sparse, with a cycle through all states so that it is irreducible. */
static cx_chain *random_chain(cx_pcg *pcg)
{
    uint32_t size = 2 + (uint32_t)cx_word_below(cx_pcg_next(pcg), MOST_STATES - 1);
    double matrix[MOST_STATES * MOST_STATES];
    for (size_t from = 0; from < size; from++) {
        double *row = matrix + from * size, total = 0;
        for (size_t to = 0; to < size; to++)
            total += row[to] = to == (from + 1) % size || cx_pcg_uniform(pcg) < 0.4
                                   ? 0.1 + cx_pcg_uniform(pcg)
                                   : 0;
        for (size_t to = 0; to < size; to++)
            row[to] /= total;
    }
    cx_error err = {0};
    cx_chain *chain;
    assert_ok(cx_chain_from_dense(size, matrix, &chain, &err));
    return chain;
}

/* A short limit keeps only the quickest replicas, which is where a bias would show most. */
TEST(random_chains_are_sampled_exactly_even_when_cut_short)
{
    cx_error err = {0};
    cx_pcg pcg = unit_stream(1);
    for (int round = 0; round < 40; round++) {
        cx_model *model;
        cx_stationary *law;
        cx_sampler *sampler;
        assert_ok(cx_explicit_new(random_chain(&pcg), NULL, &model, &err));
        assert_ok(cx_solve(((cx_explicit *)model)->chain, &law, &err));
        cx_sampler_options options = {.method = round % 2 ? CX_METHOD_FILL : CX_METHOD_FMMR,
                                      .start = round % 3 ? "1" : "min",
                                      .max_steps = 12};
        assert_ok(cx_sampler_new(model, &options, &sampler, &err));
        cx_draws draws = draws_new(model, SAMPLES);
        assert_ok(cx_sample(sampler, 1, 0, SAMPLES, &draws, &err));
        uint64_t counts[MOST_STATES] = {0};
        for (size_t k = 0; k < SAMPLES; k++)
            if (!draws.censored[k])
                counts[((int32_t *)draws.states)[k]]++;
        assert_true(counts[0] > 0 && unit_fit(counts, law->pi, law->size) > FIT_THRESHOLD);
        draws_free(draws);
        cx_sampler_free(sampler);
        cx_stationary_free(law);
        cx_model_free(model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_walk_resumes_as_if_never_stopped),
        cmocka_unit_test(so_do_a_list_and_a_cube),
        cmocka_unit_test(so_does_a_lattice),
        cmocka_unit_test(random_chains_are_sampled_exactly_even_when_cut_short),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
