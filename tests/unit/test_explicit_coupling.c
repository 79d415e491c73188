/* Every kernel, on every instruction set, against the plainest sweep of all states. */
#include "explicit_cases.h"
#include "models/explicit/explicit.h"
#include "models/explicit/forward.h"

enum { SEED = 5, REPLICAS = 70 };

static cx_explicit *model_of(cx_chain *chain, cx_order *order)
{
    cx_error err = {0};
    cx_model *model = NULL;
    assert_ok(cx_explicit_new(chain, order, &model, &err));
    return (cx_explicit *)model;
}

/* Algorithm 1. It runs until all states meet, or for `most` steps, and returns the window. */
static uint64_t sweep(const cx_step_table *table, const cx_source *source, uint64_t replica,
                      uint64_t most, cx_pair *hull)
{
    uint32_t *store = unit_alloc(2 * (size_t)table->size, sizeof *store);
    uint32_t *y = store, *z = store + table->size;
    for (uint32_t rank = 0; rank < table->size; rank++)
        y[rank] = rank;
    cx_pcg pcg = cx_source_stream(source, replica);
    uint64_t state = pcg.state, mirror = cx_source_mirror(source, replica);
    const cx_streams streams = {&state, &pcg.increment, &mirror};
    uint64_t window = 0;
    for (*hull = (cx_pair){0, table->size - 1}; hull->low < hull->high && window < most; window++) {
        if (window % CX_LEADS == 0)
            cx_pcg_jump(&pcg, cx_jump_back(1));
        uint64_t lead = cx_lead_of(cx_pcg_output(pcg.state), ~window);
        uint64_t word = cx_streams_word(&streams, 0, ~window, lead);
        *hull = (cx_pair){UINT32_MAX, 0};
        for (uint32_t rank = 0; rank < table->size; rank++) {
            z[rank] = y[cx_step_table_next(table, rank, word)];
            *hull = (cx_pair){CX_MIN(hull->low, z[rank]), CX_MAX(hull->high, z[rank])};
        }
        uint32_t *swap = y;
        y = z;
        z = swap;
    }
    free(store);
    return window;
}

typedef struct outcome {
    int32_t states[REPLICAS];
    uint64_t windows[REPLICAS];
} outcome;

static outcome sample(const cx_explicit *model, cx_method method, cx_isa isa, bool antithetic)
{
    cx_error err = {0};
    cx_sampler_options options = {
        .method = method, .timing = CX_TIMING_EXACT, .antithetic = antithetic};
    cx_sampler *sampler = NULL;
    outcome got = {0};
    setenv("COALEX_ISA", cx_isa_name(isa), 1);
    assert_ok(cx_sampler_new(&model->base, &options, &sampler, &err));
    unsetenv("COALEX_ISA");
    cx_draws draws = {.states = got.states, .running_time = got.windows};
    assert_ok(cx_sample(sampler, SEED, 0, REPLICAS, &draws, &err));
    cx_sampler_free(sampler);
    return got;
}

static void assert_methods_match_the_sweep(const cx_explicit *model, bool antithetic)
{
    outcome want = {0};
    cx_source source = {cx_key_of_seed(SEED), antithetic};
    for (uint64_t replica = 0; replica < REPLICAS; replica++) {
        cx_pair hull;
        want.windows[replica] = sweep(model->table, &source, replica, UINT64_MAX, &hull);
        want.states[replica] = (int32_t)cx_step_table_state(model->table, hull.low);
    }
    const outcome envelope = sample(model, CX_METHOD_CFTP_ENVELOPE, CX_ISA_PORTABLE, antithetic);
    assert_memory_equal(envelope.states, want.states, sizeof want.states);
    for (size_t k = 0; k < REPLICAS; k++)
        assert_true(envelope.windows[k] >= want.windows[k]);
    for (cx_isa isa = CX_ISA_PORTABLE; isa <= cx_isa_best(); isa++) {
        outcome got = sample(model, CX_METHOD_CFTP_ALL, isa, antithetic);
        assert_memory_equal(&got, &want, sizeof want);
        if (cx_step_table_is_monotone(model->table)) {
            got = sample(model, CX_METHOD_CFTP_MONOTONE, isa, antithetic);
            assert_memory_equal(&got, &want, sizeof want);
        }
        got = sample(model, CX_METHOD_CFTP_ENVELOPE, isa, antithetic);
        assert_memory_equal(&got, &envelope, sizeof envelope);
    }
}

TEST(all_methods_give_the_samples_of_the_plain_sweep)
{
    static const uint32_t sizes[] = {1, 2, 5, 16, 17, 40, 64, 65, 130, 256, 280};
    cx_pcg random = unit_stream(1);
    for (size_t round = 0; round < CASE_KINDS * CX_COUNT(sizes); round++) {
        case_kind kind = round % CASE_KINDS;
        uint32_t size = sizes[round / CASE_KINDS];
        bool shuffled = kind < CASE_WALK && round % 2;
        cx_explicit *model = model_of(case_chain(kind, size, &random),
                                      shuffled ? case_shuffled_order(size, &random) : NULL);
        assert_true(cx_step_table_is_monotone(model->table) ||
                    (kind != CASE_WALK && kind != CASE_QUEUE));
        assert_methods_match_the_sweep(model, round % 3 == 0);
        cx_model_free(&model->base);
    }
}

typedef struct hulls {
    uint32_t low[REPLICAS], high[REPLICAS];
} hulls;

/* Runs a window in two parts; the second goes on in new lanes, from what the first ones saved. */
static hulls run_window(const cx_coupling *coupling, size_t count, uint64_t window, uint64_t pause,
                        int threads)
{
    cx_error err = {0};
    uint64_t replicas[REPLICAS];
    for (size_t k = 0; k < count; k++)
        replicas[k] = k;
    cx_bytes saved = {0};
    hulls got = {0};
    for (int part = 0; part < 2; part++) {
        cx_lanes *lanes = NULL;
        assert_ok(coupling->ops->lanes_new(coupling, count, &lanes, &err));
        coupling->ops->reset(lanes, &(cx_source){.key = cx_key_of_seed(SEED)}, threads);
        coupling->ops->admit(lanes, replicas, count, part ? pause : window);
        if (part)
            assert_ok(coupling->ops->restore(lanes, &(cx_reader){saved.data, saved.size, 0}, &err));
        assert_ok(coupling->ops->advance(lanes, part ? pause : window, part ? 0 : pause, &err));
        coupling->ops->save(lanes, &saved);
        coupling->ops->bounds(lanes, got.low, got.high);
        coupling->ops->lanes_free(lanes);
    }
    free(saved.data);
    return got;
}

static void assert_windows_nest(const cx_explicit *model, const cx_coupling *coupling)
{
    enum { LANES = 8 };
    hulls before = run_window(coupling, LANES, 0, 0, 1);
    for (uint64_t window = 1; window < 400; window += 1 + window / 6) {
        hulls now = run_window(coupling, LANES, window, 0, 1);
        hulls paused = run_window(coupling, LANES, window, window / 3, 1);
        assert_memory_equal(&now, &paused, sizeof now);
        for (size_t k = 0; k < LANES; k++) {
            cx_pair exact;
            sweep(model->table, &(cx_source){.key = cx_key_of_seed(SEED)}, k, window, &exact);
            assert_in_range(now.low[k], before.low[k], exact.low);
            assert_in_range(now.high[k], exact.high, before.high[k]);
        }
        before = now;
    }
}

TEST(envelopes_hold_all_paths_and_narrow_with_the_window_whenever_they_split)
{
    static const uint64_t patiences[] = {0, 1, 30, CX_NEVER_SPLIT};
    cx_pcg random = unit_stream(2);
    cx_error err = {0};
    for (size_t round = 0; round < CASE_KINDS; round++) {
        cx_explicit *model = model_of(case_chain(round % CASE_KINDS, 90, &random), NULL);
        cx_coupling *coupling = NULL;
        assert_ok(cx_explicit_forward(model, CX_METHOD_CFTP_ENVELOPE, &coupling, &err));
        for (size_t k = 0; k < CX_COUNT(patiences); k++) {
            ((cx_forward *)coupling)->patience = patiences[k];
            assert_windows_nest(model, coupling);
        }
        coupling->ops->free(coupling);
        cx_model_free(&model->base);
    }
}

TEST(the_band_kernel_and_the_ranges_follow_the_same_envelope)
{
    cx_pcg random = unit_stream(3);
    cx_error err = {0};
    size_t compared = 0;
    for (int round = 0; round < 20; round++) {
        cx_explicit *model = model_of(case_chain(CASE_SHIFTS, 200, &random), NULL);
        hulls got[2];
        for (int banded = 0; banded < 2; banded++) {
            cx_forward *forward = NULL;
            assert_ok(cx_forward_new(model->table, true, &forward, &err));
            if (!banded) {
                cx_bands_free(forward->bands);
                forward->dynamics.bands = forward->bands = NULL;
            }
            assert_ok(cx_forward_use_envelopes(forward, &err));
            compared += forward->rule.folded.descents > 0;
            got[banded] = run_window(&forward->base, REPLICAS, 300, 100, 1);
            forward->ops.free(&forward->base);
        }
        assert_memory_equal(&got[0], &got[1], sizeof got[0]);
        cx_model_free(&model->base);
    }
    assert_true(compared >= 10);
}

TEST(threads_do_not_change_a_sweep)
{
    cx_pcg random = unit_stream(4);
    cx_error err = {0};
    cx_explicit *model = model_of(case_chain(CASE_WALK, 2500, &random), NULL);
    cx_coupling *coupling = NULL;
    assert_ok(cx_explicit_forward(model, CX_METHOD_CFTP_ALL, &coupling, &err));
    for (int scatters = 0; scatters < 2; scatters++) {
        ((cx_forward *)coupling)->dynamics.scatters = scatters;
        hulls alone = run_window(coupling, 2, 2000, 0, 1),
              shared = run_window(coupling, 2, 2000, 700, 3);
        assert_true(alone.low[0] < alone.high[0]);
        assert_memory_equal(&alone, &shared, sizeof alone);
    }
    coupling->ops->free(coupling);
    cx_model_free(&model->base);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_methods_give_the_samples_of_the_plain_sweep),
        cmocka_unit_test(envelopes_hold_all_paths_and_narrow_with_the_window_whenever_they_split),
        cmocka_unit_test(the_band_kernel_and_the_ranges_follow_the_same_envelope),
        cmocka_unit_test(threads_do_not_change_a_sweep),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
