/* The spin models through the model interface: their listed law, their lanes, and the power of the
 * fit against the two classic mistakes. */
#include "unit.h"

#include "core/coupling.h"
#include "formats/model_config.h"

#include <math.h>

/* A sweep forgets much of how the bounds met, so both mistakes leave only a faint bias. Of the
 * temperatures, this one shows it about best. */
#define SMALL "model: {type: ising, lattice: [3, 3], beta: 0.2}"
enum { SITES = 9, STATES = 1 << SITES, LANES = 4096, ROUNDS = 490 /* two million samples */ };

typedef struct rig {
    cx_model *model;
    cx_coupling *coupling;
    const cx_coupling_ops *ops;
    cx_lanes *lanes;
} rig;

static rig rig_new(const char *yaml, size_t capacity)
{
    cx_error err = {0};
    cx_config *config = NULL;
    rig r = {0};
    assert_ok(cx_config_parse(yaml, "test", ".", &config, &err));
    assert_ok(cx_model_from_config(config, &r.model, &err));
    cx_config_free(config);
    assert_ok(r.model->ops->coupling(r.model, CX_METHOD_CFTP_ENVELOPE, &r.coupling, &err));
    r.ops = r.coupling->ops;
    assert_ok(r.ops->lanes_new(r.coupling, capacity, &r.lanes, &err));
    return r;
}

static void rig_free(rig *r)
{
    r->ops->lanes_free(r->lanes);
    r->ops->free(r->coupling);
    cx_model_free(r->model);
}

static size_t number_of(const int8_t *state)
{
    size_t number = 0;
    for (int site = 0; site < SITES; site++)
        number |= (size_t)(state[site] > 0) << site;
    return number;
}

static void torus_law(double *law)
{
    double total = 0;
    for (int state = 0; state < STATES; state++) {
        int unlike = 0;
        for (int site = 0; site < SITES; site++) {
            int right = site / 3 * 3 + (site + 1) % 3, down = (site + 3) % SITES;
            unlike +=
                ((state >> site ^ state >> right) & 1) + ((state >> site ^ state >> down) & 1);
        }
        law[state] = exp(-2 * 0.2 * unlike);
        total += law[state];
    }
    for (int state = 0; state < STATES; state++)
        law[state] /= total;
}

typedef enum way { FROM_THE_PAST, FRESH_RANDOMNESS, FORWARD } way;

/* Counts each replica's state the first time that its bounds are seen to have met. */
static void draw_round(const rig *r, way how, uint64_t round, uint64_t *counts)
{
    cx_error err = {0};
    uint64_t replicas[LANES];
    uint8_t met[LANES], done[LANES] = {0};
    int8_t states[LANES][SITES];
    for (size_t lane = 0; lane < LANES; lane++)
        replicas[lane] = round * LANES + lane;
    for (uint64_t turn = 0, left = LANES, lanes = LANES; left > 0; turn++) {
        uint64_t from = how == FORWARD ? (UINT64_C(1) << 30) - turn : UINT64_C(1) << turn;
        if (how != FORWARD || turn == 0) {
            cx_source source = {.key = cx_key_of_seed(how == FRESH_RANDOMNESS ? turn : 0)};
            lanes = left;
            memset(done, 0, sizeof done);
            r->ops->reset(r->lanes, &source, 1);
            r->ops->admit(r->lanes, replicas, lanes, from);
        }
        assert_ok(r->ops->advance(r->lanes, from, how == FORWARD ? from - 1 : 0, &err));
        r->ops->collect(r->lanes, met, states);
        left = 0;
        for (size_t lane = 0; lane < lanes; lane++) {
            if (met[lane] && !done[lane])
                counts[number_of(states[lane])]++;
            done[lane] = met[lane];
            replicas[left] = replicas[lane];
            left += !met[lane];
        }
    }
}

static double fit_of(way how)
{
    rig r = rig_new(SMALL, LANES);
    uint64_t counts[STATES] = {0};
    double law[STATES];
    for (uint64_t round = 0; round < ROUNDS; round++)
        draw_round(&r, how, round, counts);
    rig_free(&r);
    torus_law(law);
    return unit_fit(counts, law, STATES);
}

TEST(the_fit_accepts_coupling_from_the_past)
{
    assert_true(fit_of(FROM_THE_PAST) > FIT_THRESHOLD);
}

TEST(the_fit_rejects_fresh_randomness_at_each_doubling)
{
    assert_true(fit_of(FRESH_RANDOMNESS) < FIT_THRESHOLD);
}

TEST(the_fit_rejects_forward_coupling)
{
    assert_true(fit_of(FORWARD) < FIT_THRESHOLD);
}

static cx_truth truth_of(const char *yaml)
{
    cx_error err = {0};
    cx_truth truth = {0};
    rig r = rig_new(yaml, 1);
    assert_refused(r.model->ops->truth(r.model, 3, &truth, &err), CX_UNSUPPORTED, "more than");
    assert_ok(r.model->ops->truth(r.model, STATES, &truth, &err));
    rig_free(&r);
    return truth;
}

TEST(the_ising_model_lists_its_law)
{
    double law[STATES];
    torus_law(law);
    cx_truth truth = truth_of("model: {type: ising, lattice: [3, 3], beta: 0.2, pinned: {4: -1}}");
    assert_int_equal(truth.count, STATES / 2);
    for (size_t k = 0; k < truth.count; k++) {
        const int8_t *state = (const int8_t *)truth.states + k * SITES;
        assert_int_equal(state[4], -1);
        assert_true(fabs(truth.probability[k] / (2 * law[number_of(state)]) - 1) < 1e-12);
    }
    free(truth.states);
    free(truth.probability);
}

/* A ring of five has 1 + 5 + 5 independent sets, so at fugacity 2 the weights sum to 31. */
TEST(the_hard_core_gas_lists_its_law)
{
    cx_truth truth = truth_of("model: {type: hard_core, lattice: [5], fugacity: 2}");
    assert_int_equal(truth.count, 11);
    for (size_t k = 0; k < truth.count; k++) {
        double weight = 1;
        for (size_t site = 0; site < 5; site++)
            weight *= 1 + ((const int8_t *)truth.states)[5 * k + site];
        assert_true(fabs(truth.probability[k] - weight / 31) < 1e-12);
    }
    free(truth.states);
    free(truth.probability);
}

/* Replicas join late and in another order, the run is cut, and it passes through a checkpoint. */
static void check_lanes(const char *yaml)
{
    enum { COUNT = 21, EARLY = 5 };
    cx_error err = {0};
    rig r = rig_new(yaml, COUNT);
    cx_source source = {cx_key_of_seed(7), true};
    size_t width = r.model->width;
    int8_t *together = unit_alloc((size_t)2 * COUNT, width), *alone = unit_alloc(2, width);
    uint64_t replicas[COUNT];
    for (size_t lane = 0; lane < COUNT; lane++)
        replicas[lane] = lane * 8 % COUNT;
    r.ops->reset(r.lanes, &source, 2);
    r.ops->admit(r.lanes, replicas, EARLY, 6);
    assert_ok(r.ops->advance(r.lanes, 6, 4, &err));
    r.ops->admit(r.lanes, replicas + EARLY, COUNT - EARLY, 4);
    assert_ok(r.ops->advance(r.lanes, 4, 1, &err));

    cx_bytes saved = {0};
    r.ops->save(r.lanes, &saved);
    r.ops->reset(r.lanes, &source, 1);
    r.ops->admit(r.lanes, replicas, COUNT, 1);
    assert_refused(r.ops->restore(r.lanes, &(cx_reader){saved.data, saved.size - 1, false}, &err),
                   CX_BAD_INPUT, "cut short");
    assert_ok(r.ops->restore(r.lanes, &(cx_reader){saved.data, saved.size, false}, &err));
    assert_ok(r.ops->advance(r.lanes, 1, 0, &err));
    r.ops->bounds(r.lanes, together, together + COUNT * width);

    for (size_t lane = 0; lane < COUNT; lane++) {
        r.ops->reset(r.lanes, &source, 1);
        r.ops->admit(r.lanes, replicas + lane, 1, lane < EARLY ? 6 : 4);
        assert_ok(r.ops->advance(r.lanes, lane < EARLY ? 6 : 4, 0, &err));
        r.ops->bounds(r.lanes, alone, alone + width);
        assert_memory_equal(alone, together + lane * width, width);
        assert_memory_equal(alone + width, together + (COUNT + lane) * width, width);
    }
    free(saved.data);
    free(together);
    free(alone);
    rig_free(&r);
}

TEST(a_replica_does_not_depend_on_its_company)
{
    check_lanes("model: {type: ising, lattice: [7, 9], beta: 0.4}");
    check_lanes("model: {type: ising, lattice: [31, 70], beta: 0.4}");
    check_lanes("model: {type: hard_core, lattice: [999], fugacity: 3}");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_fit_accepts_coupling_from_the_past),
        cmocka_unit_test(the_fit_rejects_fresh_randomness_at_each_doubling),
        cmocka_unit_test(the_fit_rejects_forward_coupling),
        cmocka_unit_test(the_ising_model_lists_its_law),
        cmocka_unit_test(the_hard_core_gas_lists_its_law),
        cmocka_unit_test(a_replica_does_not_depend_on_its_company),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
