/* The generic CFTP sampler, on a walk whose coupling is plain enough to be checked by hand. */
#include "unit.h"

#include "samplers/cftp.h"

#include <math.h>

enum { STATES = 7, CAPACITY = 64, REPLICAS = 300, SEED = 11 };
#define UP 0.4

typedef enum flaw { SOUND, FRESH_RANDOMNESS } flaw;

typedef struct walk {
    cx_model base;
    bool backwards;
    bool wide; /* the cheaper coupling has so many lanes that its pilot is the dearer */
    flaw flaw;
} walk;

typedef struct walk_coupling {
    cx_coupling base;
    flaw flaw;
} walk_coupling;

typedef struct walk_lanes {
    flaw flaw;
    cx_source source;
    size_t count;
    uint64_t replica[CAPACITY], start[CAPACITY];
    int32_t image[CAPACITY][STATES]; /* where each state has gone */
} walk_lanes;

static int32_t step(const cx_source *source, uint64_t replica, uint64_t s, int32_t state)
{
    cx_pcg pcg = cx_pcg_of_key(cx_key_child(cx_source_key(source, replica), s));
    if ((cx_pcg_next(&pcg) ^ cx_source_mirror(source, replica)) < cx_word_threshold(UP))
        return CX_MIN(state + 1, STATES - 1);
    return CX_MAX(state - 1, 0);
}

static void free_coupling(cx_coupling *coupling)
{
    free(coupling);
}

static cx_status lanes_new(const cx_coupling *coupling, size_t capacity, cx_lanes **out,
                           cx_error *err)
{
    (void)err;
    assert_true(capacity <= CAPACITY);
    walk_lanes *lanes = unit_alloc(1, sizeof *lanes);
    lanes->flaw = ((const walk_coupling *)coupling)->flaw;
    *out = lanes;
    return CX_OK;
}

static void reset(cx_lanes *opaque, const cx_source *source, int threads)
{
    walk_lanes *lanes = opaque;
    assert_true(threads >= 1);
    lanes->source = *source;
    lanes->count = 0;
}

static void admit(cx_lanes *opaque, const uint64_t *replicas, size_t count, uint64_t from)
{
    walk_lanes *lanes = opaque;
    for (size_t k = 0; k < count; k++, lanes->count++) {
        lanes->replica[lanes->count] = replicas[k];
        lanes->start[lanes->count] = from;
        for (int32_t x = 0; x < STATES; x++)
            lanes->image[lanes->count][x] = x;
    }
}

static cx_status advance(cx_lanes *opaque, uint64_t from, uint64_t to, cx_error *err)
{
    (void)err;
    walk_lanes *lanes = opaque;
    for (size_t lane = 0; lane < lanes->count; lane++) {
        uint64_t shift = lanes->flaw == FRESH_RANDOMNESS ? lanes->start[lane] << 20 : 0;
        int32_t *image = lanes->image[lane];
        for (uint64_t s = from; s > to; s--)
            for (int x = 0; x < STATES; x++)
                image[x] = step(&lanes->source, lanes->replica[lane], s + shift, image[x]);
    }
    return CX_OK;
}

static cx_status deepen(cx_lanes *opaque, uint64_t from, uint64_t to, uint64_t *windows,
                        cx_error *err)
{
    (void)err;
    walk_lanes *lanes = opaque;
    for (size_t lane = 0; lane < lanes->count; lane++) {
        int32_t *image = lanes->image[lane], later[STATES];
        for (uint64_t s = from + 1; s <= to && image[0] != image[STATES - 1]; s++) {
            memcpy(later, image, sizeof later);
            for (int32_t x = 0; x < STATES; x++)
                image[x] = later[step(&lanes->source, lanes->replica[lane], s, x)];
            if (image[0] == image[STATES - 1])
                windows[lane] = s;
        }
    }
    return CX_OK;
}

static void collect(cx_lanes *opaque, uint8_t *met, void *states)
{
    walk_lanes *lanes = opaque;
    for (size_t lane = 0; lane < lanes->count; lane++) {
        met[lane] = lanes->image[lane][0] == lanes->image[lane][STATES - 1];
        if (met[lane] && states)
            ((int32_t *)states)[lane] = lanes->image[lane][0];
    }
}

static void bounds(cx_lanes *opaque, void *lower, void *upper)
{
    walk_lanes *lanes = opaque;
    for (size_t lane = 0; lane < lanes->count; lane++) {
        ((int32_t *)lower)[lane] = lanes->image[lane][0];
        ((int32_t *)upper)[lane] = lanes->image[lane][STATES - 1];
    }
}

static void save(const cx_lanes *opaque, cx_bytes *out)
{
    const walk_lanes *lanes = opaque;
    cx_bytes_put(out, lanes->image, lanes->count * sizeof lanes->image[0]);
}

static cx_status restore(cx_lanes *opaque, cx_reader *in, cx_error *err)
{
    walk_lanes *lanes = opaque;
    cx_reader_get(in, lanes->image, lanes->count * sizeof lanes->image[0]);
    return in->failed || in->left ? cx_fail(err, CX_FAILED, "wrong size") : CX_OK;
}

#define SHARED_OPS                                                                                 \
    .free = free_coupling, .lanes_new = lanes_new, .lanes_free = free, .reset = reset,             \
    .admit = admit, .collect = collect, .bounds = bounds, .save = save, .restore = restore

static cx_status coupling(const cx_model *model, cx_method method, cx_coupling **out, cx_error *err)
{
    static const cx_coupling_ops forwards = {SHARED_OPS, .advance = advance};
    static const cx_coupling_ops backwards = {SHARED_OPS, .deepen = deepen};
    const walk *self = (const walk *)model;
    if (method != CX_METHOD_CFTP_MONOTONE && method != CX_METHOD_CFTP_ALL)
        return cx_fail(err, CX_UNSUPPORTED, "the walk has no such coupling");
    walk_coupling *built = unit_alloc(1, sizeof *built);
    built->flaw = self->flaw;
    /* The cost is overstated, so that the sampler polls within windows. */
    built->base = (cx_coupling){.ops = self->backwards ? &backwards : &forwards,
                                .grain = 8,
                                .capacity = CAPACITY,
                                .mirrors = true,
                                .step_cost = method == CX_METHOD_CFTP_ALL ? 2e4 : 5e3};
    if (self->wide) {
        built->base.grain = method == CX_METHOD_CFTP_ALL ? 1 : CAPACITY;
        built->base.step_cost *= 10;
    }
    *out = &built->base;
    return CX_OK;
}

static cx_status observe(const cx_model *model, const void *states, size_t count, double *values,
                         size_t stride, cx_error *err)
{
    (void)model, (void)stride, (void)err;
    for (size_t i = 0; i < count; i++)
        values[i] = ((const int32_t *)states)[i] >= 2;
    return CX_OK;
}

static const cx_model_ops walk_ops = {.observe = observe, .coupling = coupling};
static char high_name[] = "high";
static cx_observable high = {.name = high_name, .high = 1, .step = 1, .increasing = true};

static walk walk_model(bool backwards)
{
    return (walk){.backwards = backwards,
                  .base = {.ops = &walk_ops,
                           .type = "walk",
                           .element = CX_INT32,
                           .width = 1,
                           .observables = &high,
                           .observable_count = 1,
                           .candidates = {CX_METHOD_CFTP_CLUSTER, CX_METHOD_CFTP_ALL,
                                          CX_METHOD_CFTP_MONOTONE},
                           .race = true}};
}

typedef struct run {
    int32_t states[REPLICAS];
    uint64_t time[REPLICAS], steps[REPLICAS];
    uint8_t censored[REPLICAS];
} run;

static cx_draws buffers(run *r)
{
    return (cx_draws){r->states, r->time, r->steps, r->censored};
}

static cx_sampler *sampler_of(const walk *model, cx_sampler_options options)
{
    cx_error err = {0};
    cx_sampler *sampler;
    assert_ok(cx_sampler_new(&model->base, &options, &sampler, &err));
    return sampler;
}

static run draw(bool backwards, cx_sampler_options options)
{
    cx_error err = {0};
    walk model = walk_model(backwards);
    cx_sampler *sampler = sampler_of(&model, options);
    run r = {0};
    cx_draws out = buffers(&r);
    assert_ok(cx_sample(sampler, SEED, 0, REPLICAS, &out, &err));
    cx_sampler_free(sampler);
    return r;
}

/* The definition: the least window after which the extremes agree, or agree on being high. */
static uint64_t least_window(const cx_source *source, uint64_t replica, bool whole, int32_t *state)
{
    for (uint64_t window = 1;; window++) {
        int32_t low = 0, top = STATES - 1;
        for (uint64_t s = window; s > 0; s--) {
            low = step(source, replica, s, low);
            top = step(source, replica, s, top);
        }
        *state = low;
        if (whole ? low == top : (low >= 2) == (top >= 2))
            return window;
    }
}

static void assert_as_defined(bool backwards, cx_sampler_options options)
{
    cx_source source = {cx_key_of_seed(SEED), options.antithetic};
    run r = draw(backwards, options);
    size_t censored = 0;
    for (uint64_t i = 0; i < REPLICAS; i++) {
        int32_t state;
        uint64_t least = least_window(&source, i, !options.stop_on, &state);
        assert_int_equal(r.censored[i], options.max_steps > 0 && least > options.max_steps);
        censored += r.censored[i];
        if (r.censored[i]) {
            assert_true(r.states[i] == -1 && r.time[i] == options.max_steps);
            continue;
        }
        assert_true(options.stop_on ? (r.states[i] >= 2) == (state >= 2) : r.states[i] == state);
        assert_true(options.timing == CX_TIMING_EXACT ? r.time[i] == least : r.time[i] >= least);
        if (options.first_window == 1)
            assert_true(r.time[i] < 2 * least);
    }
    assert_true(!options.max_steps || (censored > 0 && censored < REPLICAS));
}

TEST(every_combination_of_options_gives_the_sample_of_the_definition)
{
    for (unsigned bits = 0; bits < 64; bits++)
        assert_as_defined(bits & 1, (cx_sampler_options){.timing = (bits >> 1) & 1,
                                                         .max_steps = bits & 4 ? 13 : 0,
                                                         .first_window = (bits >> 3) & 1,
                                                         .antithetic = bits & 16,
                                                         .stop_on = bits & 32 ? "high" : NULL});
}

static bool always_stop(void *context, uint64_t window)
{
    (void)context, (void)window;
    return true;
}

static void assert_survives_stops(bool backwards, cx_timing timing)
{
    cx_error err = {0};
    cx_sampler_options options = {.timing = timing, .first_window = 2};
    run whole = draw(backwards, options), pieces = {0};
    walk model = walk_model(backwards);
    cx_sampler *sampler = sampler_of(&model, options);
    cx_request request = {SEED, 0, sampler->block_size, 1, always_stop, NULL};
    cx_draws out = buffers(&pieces);
    cx_bytes saved = {0};
    size_t stops = 0;
    for (cx_status status = CX_STOPPED; status == CX_STOPPED; stops++) {
        cx_workspace *workspace;
        assert_ok(sampler->ops->workspace_new(sampler, &workspace, &err));
        cx_reader in = {.data = saved.data, .left = saved.size};
        if (stops > 0)
            assert_ok(sampler->ops->restore(workspace, &in, &err));
        status = sampler->ops->draw(workspace, &request, &out, &err);
        assert_true(status == CX_OK || status == CX_STOPPED);
        saved.size = 0;
        sampler->ops->save(workspace, &saved);
        sampler->ops->workspace_free(workspace);
    }
    assert_true(stops > 8);
    assert_memory_equal(pieces.states, whole.states, request.count * sizeof *whole.states);
    assert_memory_equal(pieces.time, whole.time, request.count * sizeof *whole.time);
    assert_memory_equal(pieces.steps, whole.steps, request.count * sizeof *whole.steps);
    free(saved.data);
    cx_sampler_free(sampler);
}

TEST(a_draw_that_is_stopped_and_moved_at_every_poll_ends_the_same)
{
    for (unsigned bits = 0; bits < 4; bits++)
        assert_survives_stops(bits & 1, bits >> 1);
}

static double fit_of(flaw kind)
{
    enum { SAMPLES = 30000 };
    cx_error err = {0};
    walk model = walk_model(false);
    model.flaw = kind;
    cx_sampler *sampler = sampler_of(&model, (cx_sampler_options){.first_window = 1});
    int32_t *states = unit_alloc(SAMPLES, sizeof *states);
    assert_ok(cx_sample(sampler, SEED, 0, SAMPLES, &(cx_draws){.states = states}, &err));
    uint64_t counts[STATES] = {0};
    for (size_t i = 0; i < SAMPLES; i++)
        counts[states[i]]++;
    double law[STATES], ratio = UP / (1 - UP);
    for (int x = 0; x < STATES; x++)
        law[x] = pow(ratio, x) * (1 - ratio) / (1 - pow(ratio, STATES));
    free(states);
    cx_sampler_free(sampler);
    return unit_fit(counts, law, STATES);
}

TEST(samples_fit_the_geometric_law_unless_randomness_is_redrawn)
{
    assert_true(fit_of(SOUND) > FIT_THRESHOLD);
    assert_true(fit_of(FRESH_RANDOMNESS) < FIT_THRESHOLD);
}

TEST(a_race_takes_the_cheaper_method_and_says_so)
{
    walk model = walk_model(false);
    cx_sampler *sampler = sampler_of(&model, (cx_sampler_options){0});
    assert_int_equal(cx_sampler_method(sampler), CX_METHOD_CFTP_MONOTONE);
    assert_non_null(strstr(cx_sampler_reason(sampler), "cost less than cftp-all"));
    assert_true(((cx_cftp *)sampler)->first_window >= STATES - 1);
    cx_sampler_free(sampler);
}

TEST(a_race_is_fair_to_a_method_with_many_lanes)
{
    walk model = walk_model(false);
    model.wide = true;
    for (int order = 0; order < 2; order++) {
        model.base.candidates[1 + order] = CX_METHOD_CFTP_ALL;
        model.base.candidates[2 - order] = CX_METHOD_CFTP_MONOTONE;
        cx_sampler *sampler = sampler_of(&model, (cx_sampler_options){0});
        assert_int_equal(cx_sampler_method(sampler), CX_METHOD_CFTP_MONOTONE);
        cx_sampler_free(sampler);
    }
}

TEST(refusals_give_the_cause_and_a_way_on)
{
    cx_error err = {0};
    walk model = walk_model(false);
    cx_sampler *sampler;
    cx_sampler_options options = {.method = CX_METHOD_CFTP_ENVELOPE};
    assert_refused(cx_sampler_new(&model.base, &options, &sampler, &err), CX_UNSUPPORTED,
                   "no such coupling. A method that applies: --method cftp-all");
    options = (cx_sampler_options){.restart = true, .max_steps = 9};
    assert_refused(cx_sampler_new(&model.base, &options, &sampler, &err), CX_UNSUPPORTED,
                   "would bias CFTP");
    options = (cx_sampler_options){.stop_on = "low"};
    assert_refused(cx_sampler_new(&model.base, &options, &sampler, &err), CX_BAD_INPUT,
                   "the increasing observables are high");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_combination_of_options_gives_the_sample_of_the_definition),
        cmocka_unit_test(a_draw_that_is_stopped_and_moved_at_every_poll_ends_the_same),
        cmocka_unit_test(samples_fit_the_geometric_law_unless_randomness_is_redrawn),
        cmocka_unit_test(a_race_takes_the_cheaper_method_and_says_so),
        cmocka_unit_test(a_race_is_fair_to_a_method_with_many_lanes),
        cmocka_unit_test(refusals_give_the_cause_and_a_way_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
