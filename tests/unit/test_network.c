/* Boxes against the states they hold, kernels against each other, and moves against their rates. */
#include "unit.h"

#include "models/network/boxes.h"
#include "models/network/closing.h"
#include "models/network/envelope.h"
#include "models/network/invariant.h"
#include "models/network/listing.h"

#include <math.h>

enum { QUEUES = 4 };

static uint32_t below(cx_pcg *stream, uint32_t count)
{
    return (uint32_t)cx_word_below(cx_pcg_next(stream), count);
}

static void pick_ports(cx_pcg *stream, cx_port *ports, uint32_t count)
{
    uint32_t first = below(stream, QUEUES), stride = 1 + 2 * below(stream, 2);
    for (uint32_t k = 0; k < count; k++)
        ports[k].queue = (first + k * stride) % QUEUES;
}

static cx_event random_event(cx_pcg *stream, const cx_queue *queues)
{
    static const uint32_t sources[] = {0, 0, 1, 1, 1, 1, 2, 3},
                          targets[] = {0, 0, 1, 1, 1, 2, 3, 4};
    cx_event event = {.rate = 0.1 + cx_pcg_uniform(stream), .batch = 1};
    event.batch += below(stream, 3) == 0 ? 1 + (int32_t)below(stream, 3) : 0;
    event.blocks = below(stream, 2);
    event.source_count = sources[below(stream, CX_COUNT(sources))];
    event.target_count = targets[below(stream, CX_COUNT(targets))];
    event.target_count += event.source_count + event.target_count == 0;
    event.route = (cx_route)below(stream, event.target_count > 0 && !event.blocks ? 4 : 3);
    event.sources = unit_alloc(event.source_count + event.target_count, sizeof *event.sources);
    event.targets = event.sources + event.source_count;
    pick_ports(stream, event.sources, event.source_count);
    pick_ports(stream, event.targets, event.target_count);
    for (uint32_t k = 0; k < event.source_count + event.target_count; k++)
        event.batch = CX_MIN(event.batch, queues[event.sources[k].queue].capacity);
    return event;
}

/* From one queue to the next, so that tile kernels find lines and rings. */
static cx_event passage(cx_pcg *stream, uint32_t from)
{
    cx_port *ports = unit_alloc(2, sizeof *ports);
    ports[0].queue = from % QUEUES;
    ports[1].queue = (from + 1) % QUEUES;
    return (cx_event){.rate = 1,
                      .batch = 1,
                      .blocks = below(stream, 3) == 0,
                      .source_count = 1,
                      .target_count = 1,
                      .sources = ports,
                      .targets = ports + 1};
}

/* Capacities run from most_capacity - 3 up, and are at least 1. */
static cx_network *random_network(cx_pcg *stream, int32_t most_capacity, uint32_t most_servers,
                                  uint32_t events)
{
    cx_error err = {0};
    cx_network_plan plan = {unit_alloc(QUEUES, sizeof *plan.queues), QUEUES,
                            unit_alloc(events, sizeof *plan.events), events, .patience = 0};
    for (uint32_t k = 0; k < QUEUES; k++) {
        int32_t capacity = most_capacity - (k > 0 ? (int32_t)below(stream, 4) : 0);
        plan.queues[k] = (cx_queue){cx_format(&err, "q%u", k), CX_MAX(capacity, 1),
                                    1 + (int32_t)below(stream, most_servers)};
    }
    uint32_t plain_events = below(stream, 2) * events * 2 / 3;
    for (uint32_t k = 0; k < events; k++)
        plan.events[k] = k < plain_events ? passage(stream, k) : random_event(stream, plan.queues);
    cx_model *model;
    assert_ok(cx_network_new(&plan, &model, &err));
    return (cx_network *)model;
}

static void random_box(const cx_network *network, cx_pcg *stream, int32_t *box)
{
    for (size_t k = 0; k < QUEUES; k++) {
        uint32_t values = (uint32_t)network->plan.queues[k].capacity + 1;
        int32_t a = (int32_t)below(stream, values), b = (int32_t)below(stream, values);
        box[2 * k] = CX_MIN(a, b);
        box[2 * k + 1] = CX_MAX(a, b);
    }
}

static void fire(const cx_network *network, uint32_t move, int32_t *lengths)
{
    const cx_event *event = &network->live[network->live_of_move[move]];
    cx_event_fire(event, (int32_t)(move - event->first_move), lengths);
}

static void hull_of_images(const cx_network *network, uint32_t move, const int32_t *box,
                           int32_t *hull)
{
    for (size_t k = 0; k < QUEUES; k++) {
        hull[2 * k] = INT32_MAX;
        hull[2 * k + 1] = -1;
    }
    for (uint32_t state = 0; state < cx_network_listable_states(network); state++) {
        int32_t lengths[QUEUES];
        cx_listing_lengths(network, state, lengths);
        bool inside = true;
        for (size_t k = 0; k < QUEUES; k++)
            inside &= box[2 * k] <= lengths[k] && lengths[k] <= box[2 * k + 1];
        fire(network, move, lengths);
        for (size_t k = 0; inside && k < QUEUES; k++) {
            hull[2 * k] = CX_MIN(hull[2 * k], lengths[k]);
            hull[2 * k + 1] = CX_MAX(hull[2 * k + 1], lengths[k]);
        }
    }
}

static void assert_corner_is_a_path(const cx_network *network, uint32_t move, const int32_t *before,
                                    const int32_t *after)
{
    int32_t lengths[QUEUES];
    for (size_t k = 0; k < QUEUES; k++)
        lengths[k] = before[2 * k];
    fire(network, move, lengths);
    for (size_t k = 0; k < QUEUES; k++)
        assert_int_equal(lengths[k], after[2 * k]);
}

TEST(a_box_becomes_the_least_that_holds_every_image)
{
    cx_error err = {0};
    cx_pcg stream = unit_stream(1);
    for (int trial = 0; trial < 300; trial++) {
        cx_network *network = random_network(&stream, 3 + trial % 3, 3, 8);
        cx_box_scratch scratch = {0};
        assert_ok(cx_box_scratch_init(network, &scratch, &err));
        for (int attempt = 0; attempt < 80; attempt++) {
            int32_t before[2 * QUEUES], box[2 * QUEUES], hull[2 * QUEUES];
            uint32_t move = below(&stream, network->moves.count);
            random_box(network, &stream, before);
            memcpy(box, before, sizeof box);
            hull_of_images(network, move, box, hull);
            cx_box_step(network, &scratch, move, box);
            assert_memory_equal(box, hull, sizeof box);
            for (size_t corner = 0; corner < 2; corner++)
                if (!cx_event_disorder(&network->live[network->live_of_move[move]]))
                    assert_corner_is_a_path(network, move, before + corner, box + corner);
        }
        cx_box_scratch_release(&scratch);
        cx_model_free(&network->model);
    }
}

/* The plain kernel goes in one call, and the other in pieces that split octets. */
static void compare_kernel(const cx_network *network, const cx_tile_kernel *kernel, cx_pcg *stream)
{
    cx_error err = {0};
    cx_box_scratch scratch = {0};
    assert_ok(cx_box_scratch_init(network, &scratch, &err));
    cx_source source = {cx_key_of_seed(cx_pcg_next(stream)), below(stream, 2)};
    cx_mover movers[CX_TILE_LANES];
    int32_t plain[CX_TILE_LANES][2 * QUEUES], tiled[CX_TILE_LANES][2 * QUEUES];
    size_t count = 1 + below(stream, CX_TILE_VECTORS * kernel->lanes);
    for (size_t lane = 0; lane < count; lane++) {
        movers[lane] = cx_mover_of(&source, lane);
        random_box(network, stream, plain[lane]);
    }
    memcpy(tiled, plain, count * sizeof *plain);
    uint64_t end = below(stream, 20), start = end + 1 + below(stream, 400);
    cx_box_run run = {network, &scratch, movers, *plain,
                      count,   start,    end,    cx_moves_jump(&network->moves, start)};
    cx_boxes_run_plainly(&run);
    for (run.boxes = *tiled; run.from > end; run.from = run.to) {
        run.to = run.from - 1 - below(stream, run.from - end);
        run.jump = cx_moves_jump(&network->moves, run.from);
        kernel->run(&run);
    }
    assert_memory_equal(plain, tiled, count * sizeof *plain);
    cx_box_scratch_release(&scratch);
}

TEST(tile_kernels_match_the_plain_one)
{
    static const int32_t capacities[] = {4, 20, 129, 255, 256, 32769, 65535};
    cx_pcg stream = unit_stream(2);
    int compared = 0;
    for (size_t trial = 0; trial < 20 * CX_COUNT(capacities); trial++) {
        cx_network *network = random_network(&stream, capacities[trial % CX_COUNT(capacities)],
                                             1U << below(&stream, 8), 1 + below(&stream, 12));
        int bits = cx_tile_lane_bits(network);
        for (cx_isa isa = CX_ISA_PORTABLE; bits > 0 && isa <= cx_isa_best(); isa++) {
            compare_kernel(network, CX_KERNEL_PICK(cx_tile_of_shorts, isa), &stream);
            if (bits == 8)
                compare_kernel(network, CX_KERNEL_PICK(cx_tile_of_bytes, isa), &stream);
        }
        compared += bits > 0;
        cx_model_free(&network->model);
    }
    assert_true(compared > 100);
}

TEST(columns_give_each_move_its_share_of_the_words)
{
    enum { MOST = 700 };
    cx_error err = {0};
    cx_pcg stream = unit_stream(3);
    for (uint32_t count = 1; count < MOST; count += 1 + count / 4) {
        double rates[MOST];
        uint64_t units[MOST];
        cx_u128 total = 0, words[MOST] = {0};
        for (uint32_t move = 0; move < count; move++) {
            units[move] = 1 + (cx_pcg_next(&stream) >> (12 + below(&stream, 50)));
            rates[move] = ldexp((double)units[move], -40);
            total += units[move];
        }
        cx_moves moves;
        assert_ok(cx_moves_init(rates, count, &moves, &err));
        for (uint32_t k = 0; k < 1U << moves.column_bits; k++) {
            cx_move_column column = moves.columns[k];
            words[column.move[0]] += column.cut >> moves.column_bits;
            words[column.move[1]] += (UINT64_MAX - column.cut) / (1U << moves.column_bits) + 1;
        }
        for (uint32_t move = 0; move < count; move++) {
            cx_u128 share = ((cx_u128)units[move] << 64) / total;
            assert_true(words[move] == share || words[move] == share + 1);
        }
        cx_moves_release(&moves);
    }
}

/* The rare moves are rarer than one short draw, so only refined ties can give them. */
TEST(short_draws_meet_probabilities_finer_than_themselves)
{
    enum { STEPS = 40000000, ROOM = 256 };
    double rates[] = {0.4, 3e-6, 0.6 - 1.3e-5, 1e-5};
    uint64_t counts[CX_COUNT(rates)] = {0};
    cx_error err = {0};
    cx_moves moves;
    assert_ok(cx_moves_init(rates, CX_COUNT(rates), &moves, &err));
    cx_mover mover = cx_mover_of(&(cx_source){.key = cx_key_of_seed(4)}, 0);
    cx_pcg stream = cx_pcg_of_key(mover.key);
    for (uint64_t from = STEPS; from > 0;) {
        uint32_t drawn[ROOM];
        size_t count = cx_moves_draw(&moves, &mover, &stream, from, ROOM, drawn);
        for (size_t k = 0; k < count; k++)
            counts[drawn[k]]++;
        from -= count;
    }
    assert_true(unit_fit(counts, rates, CX_COUNT(rates)) > FIT_THRESHOLD);
    cx_moves_release(&moves);
}

/* Neither verdict may be wrong: a closing envelope means one closed class, and so the opposite. */
TEST(the_search_and_the_conservation_laws_agree_with_the_closed_classes)
{
    cx_error err = {0};
    cx_pcg stream = unit_stream(5);
    int closing = 0, conserving = 0;
    for (int trial = 0; trial < 120; trial++) {
        cx_network *network = random_network(&stream, 5, 2, 2 + below(&stream, 9));
        cx_listing listing;
        bool one_class = cx_listing_init(network, &listing, &err) == CX_OK;
        bool conserves = cx_network_refuse_conserved(network, &err) != CX_OK;
        cx_closing search, by_chance;
        assert_ok(cx_network_search_closing(network, &search, &err));
        assert_ok(cx_network_try_closing(network, 20000, &by_chance, &err));
        assert_true(search.closes || !by_chance.closes);
        assert_true(one_class ? !conserves : !search.closes);
        closing += search.closes;
        conserving += conserves;
        cx_listing_release(&listing);
        cx_model_free(&network->model);
    }
    assert_true(closing > 30 && conserving > 3);
}

TEST(an_invariant_is_found_only_where_there_are_several_closed_classes)
{
    cx_error err = {0};
    cx_pcg stream = unit_stream(9);
    int single = 0, subtle = 0;
    for (int trial = 0; trial < 600; trial++) {
        cx_network *network = random_network(&stream, 3, 2, 2 + below(&stream, 3));
        cx_listing listing;
        bool one_class = cx_listing_init(network, &listing, &err) == CX_OK;
        bool invariant = cx_network_refuse_invariant(network, &err) != CX_OK;
        assert_false(one_class && invariant);
        single += one_class;
        subtle += invariant && cx_network_refuse_conserved(network, &err) == CX_OK;
        cx_listing_release(&listing);
        cx_model_free(&network->model);
    }
    assert_true(single > 30 && subtle > 10);
}

TEST(observables_increase_as_declared_keep_their_range_and_are_the_same_alone)
{
    cx_error err = {0};
    cx_pcg stream = unit_stream(6);
    for (int trial = 0; trial < 200; trial++) {
        cx_network *network = random_network(&stream, 4, 3, 6);
        const cx_model *model = &network->model;
        double *values = unit_alloc(4 * model->observable_count, sizeof *values);
        double *alone = values + 2 * model->observable_count;
        for (int attempt = 0; attempt < 50; attempt++) {
            int32_t box[2 * QUEUES], corners[2 * QUEUES];
            random_box(network, &stream, box);
            for (size_t k = 0; k < CX_COUNT(box); k++)
                corners[k % 2 * QUEUES + k / 2] = box[k];
            assert_ok(cx_model_observe(model, corners, 2, values, &err));
            for (size_t k = 0; k < model->observable_count; k++) {
                const cx_observable *observable = &model->observables[k];
                assert_true(!observable->increasing || values[2 * k] <= values[2 * k + 1]);
                assert_true(observable->low <= values[2 * k]);
                assert_true(values[2 * k + 1] <= observable->high);
                alone[2 * k] = alone[2 * k + 1] = -1;
                model->ops->observe_one(model, k, corners, 2, alone, 2);
                assert_memory_equal(alone + 2 * k, values + 2 * k, 2 * sizeof *values);
            }
        }
        free(values);
        cx_model_free(&network->model);
    }
}

/* Returns whether the network has one closed class. */
static bool check_truth_balances(const cx_network *network)
{
    cx_error err = {0};
    cx_truth truth;
    uint32_t states = cx_network_listable_states(network);
    assert_refused(cx_network_truth(&network->model, states - 1, &truth, &err), CX_UNSUPPORTED,
                   "more than");
    if (cx_network_truth(&network->model, states, &truth, &err) != CX_OK)
        return false;
    double drift[QUEUES] = {0}, total = 0;
    for (size_t k = 0; k < truth.count; k++) {
        const int32_t *before = (const int32_t *)truth.states + k * QUEUES;
        total += truth.probability[k];
        for (uint32_t move = 0; move < network->moves.count; move++) {
            int32_t after[QUEUES];
            memcpy(after, before, sizeof after);
            fire(network, move, after);
            for (size_t q = 0; q < QUEUES; q++)
                drift[q] += truth.probability[k] * network->live[network->live_of_move[move]].rate *
                            (after[q] * after[q] - before[q] * before[q]);
        }
    }
    assert_true(fabs(total - 1) < 1e-12);
    for (size_t q = 0; q < QUEUES; q++)
        assert_true(fabs(drift[q]) < 1e-10);
    free(truth.states);
    free(truth.probability);
    return true;
}

TEST(the_listed_law_has_no_drift)
{
    cx_pcg stream = unit_stream(7);
    int solved = 0;
    for (int trial = 0; trial < 30; trial++) {
        cx_network *network = random_network(&stream, 4, 2, 9);
        solved += check_truth_balances(network);
        cx_model_free(&network->model);
    }
    assert_true(solved > 15);
}

/* Takes two replicas from -from to -to, starting from `saved` unless it is empty, and saves them.
 */
static void run_saved(const cx_coupling *coupling, uint64_t from, uint64_t to, cx_bytes *saved)
{
    cx_error err = {0};
    cx_lanes *lanes;
    assert_ok(coupling->ops->lanes_new(coupling, 2, &lanes, &err));
    coupling->ops->reset(lanes, &(cx_source){.key = cx_key_of_seed(8)}, 1);
    coupling->ops->admit(lanes, (const uint64_t[]){1, 0}, 2, from);
    if (saved->size > 0) {
        assert_refused(coupling->ops->restore(lanes, &(cx_reader){saved->data, 3, false}, &err),
                       CX_BAD_INPUT, "damaged");
        assert_ok(
            coupling->ops->restore(lanes, &(cx_reader){saved->data, saved->size, false}, &err));
    }
    assert_ok(coupling->ops->advance(lanes, from, to, &err));
    saved->size = 0;
    coupling->ops->save(lanes, saved);
    coupling->ops->lanes_free(lanes);
}

TEST(saved_lanes_go_on_as_if_never_stopped)
{
    cx_error err = {0};
    cx_pcg stream = unit_stream(9);
    cx_network *network = random_network(&stream, 6, 2, 16);
    cx_coupling *couplings[2];
    assert_ok(cx_network_envelope_new(network, &couplings[0], &err));
    assert_ok(
        network->model.ops->coupling(&network->model, CX_METHOD_CFTP_ALL, &couplings[1], &err));
    for (size_t k = 0; k < CX_COUNT(couplings); k++) {
        cx_bytes whole = {0}, pieces = {0};
        run_saved(couplings[k], 21, 0, &whole);
        run_saved(couplings[k], 21, 5, &pieces);
        run_saved(couplings[k], 5, 0, &pieces);
        assert_int_equal(whole.size, pieces.size);
        assert_memory_equal(whole.data, pieces.data, whole.size);
        free(whole.data);
        free(pieces.data);
        couplings[k]->ops->free(couplings[k]);
    }
    cx_model_free(&network->model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_box_becomes_the_least_that_holds_every_image),
        cmocka_unit_test(tile_kernels_match_the_plain_one),
        cmocka_unit_test(columns_give_each_move_its_share_of_the_words),
        cmocka_unit_test(short_draws_meet_probabilities_finer_than_themselves),
        cmocka_unit_test(the_search_and_the_conservation_laws_agree_with_the_closed_classes),
        cmocka_unit_test(an_invariant_is_found_only_where_there_are_several_closed_classes),
        cmocka_unit_test(observables_increase_as_declared_keep_their_range_and_are_the_same_alone),
        cmocka_unit_test(saved_lanes_go_on_as_if_never_stopped),
        cmocka_unit_test(the_listed_law_has_no_drift),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
