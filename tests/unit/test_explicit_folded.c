/* The band kernel on long chains, where it folds the ranks, and over enough steps for many ties. A
 * path far from the ends remembers every event, so one that is drawn wrongly shows. */
#include "models/explicit/forward.h"
#include "unit.h"

enum { LANES = 40, STEPS = 30001, FROM = 80003, ZONES = 3 };

/* Each event shifts, or goes to one state, by a law of its own in each zone. */
static cx_rule *make_rule(uint32_t size, uint32_t events, cx_pcg *random)
{
    cx_error err = {0};
    cx_rule *rule = NULL;
    assert_ok(cx_rule_new(size, events, &rule, &err));
    for (uint32_t event = 0; event < events; event++) {
        mpq_set_ui(rule->exact[event], event == 2 ? 1 : 20000 + cx_pcg_next(random) % 9000, 1);
        for (uint32_t zone = 0; zone < ZONES; zone++) {
            int64_t by = (int64_t)(cx_pcg_next(random) % 5) - 2;
            uint32_t fixed = (uint32_t)cx_word_below(cx_pcg_next(random), size);
            for (uint32_t state = zone * (size / ZONES); state < size; state++)
                cx_rule_map(rule, event)[state] =
                    event == 2 ? fixed : (uint32_t)CX_MIN(CX_MAX(state + by, 0), size - 1);
        }
    }
    cx_rule_normalize(rule);
    return rule;
}

static void assert_kernel_matches_table(const cx_pair_rule *bands, const cx_pair_rule *table,
                                        cx_isa isa, cx_pcg *random)
{
    cx_error err = {0};
    cx_pairs pairs[2];
    uint64_t replicas[LANES];
    const cx_source source = {cx_key_of_seed(cx_pcg_next(random)), true};
    for (size_t k = 0; k < 2; k++) {
        assert_ok(cx_pairs_open(&pairs[k], LANES, &err));
        pairs[k].count = LANES;
    }
    for (size_t lane = 0; lane < LANES; lane++) {
        uint32_t a = (uint32_t)cx_word_below(cx_pcg_next(random), table->table->size);
        uint32_t b = a - (uint32_t)cx_word_below(cx_pcg_next(random), lane % 2 ? a : CX_MIN(a, 99));
        replicas[lane] = lane;
        pairs[0].low[lane] = pairs[1].low[lane] = b;
        pairs[0].high[lane] = pairs[1].high[lane] = a;
    }
    for (size_t k = 0; k < 2; k++)
        cx_streams_seed_portable(&pairs[k].streams, 0, &source, replicas, LANES);
    for (uint64_t done = 0, steps = 1; done < STEPS; done += steps, steps += steps / 2 + 1) {
        CX_KERNEL_PICK(cx_move_by_bands, isa)(bands, &pairs[0], FROM - done, steps);
        CX_KERNEL_PICK(cx_move_by_table, cx_isa_best())(table, &pairs[1], FROM - done, steps);
        assert_memory_equal(pairs[0].low, pairs[1].low, LANES * sizeof *pairs->low);
        assert_memory_equal(pairs[0].high, pairs[1].high, LANES * sizeof *pairs->high);
    }
    cx_pairs_close(&pairs[0]);
    cx_pairs_close(&pairs[1]);
}

static void check_chain(uint32_t size, uint32_t events, bool envelope, cx_pcg *random)
{
    cx_error err = {0};
    cx_rule *rule = make_rule(size, events, random);
    cx_order *order = NULL;
    cx_step_table *table = NULL;
    cx_bands *bands = NULL;
    cx_range_index *ranges = NULL;
    assert_ok(cx_order_total(size, &order, &err));
    assert_ok(cx_step_table_of_rule(rule, order, &table, &err));
    assert_ok(cx_bands_find(table, &bands, &err));
    assert_ok(cx_range_index_new(table, &ranges, &err));
    cx_pair_rule banded = {.table = table}, plain = {.table = table};
    plain.ranges = envelope ? ranges : NULL;
    assert_true(cx_folded_init(&banded.folded, table, bands, envelope));
    assert_true((banded.folded.burst == UINT64_MAX) == (size <= 1 << 14));
    for (cx_isa isa = CX_ISA_PORTABLE; isa <= cx_isa_best(); isa++)
        assert_kernel_matches_table(&banded, &plain, isa, random);
    cx_range_index_free(ranges);
    cx_bands_free(bands);
    cx_step_table_free(table);
    cx_order_free(order);
    cx_rule_free(rule);
}

TEST(folded_paths_and_envelopes_move_as_in_the_table)
{
    static const uint32_t sizes[] = {1 << 14, (1 << 14) + 1, 70000}, events[] = {3, 7, 16};
    cx_pcg random = unit_stream(1);
    for (size_t round = 0; round < 2 * CX_COUNT(sizes) * CX_COUNT(events); round++)
        check_chain(sizes[round / 2 % CX_COUNT(sizes)], events[round / 2 / CX_COUNT(sizes)],
                    round % 2, &random);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(folded_paths_and_envelopes_move_as_in_the_table),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
