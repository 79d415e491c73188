/* Event files, coalescence, and the upward kernels of chains that are made from rules. */
#include "formats/rule_file.h"
#include "markov/kernels.h"
#include "markov/monotone.h"
#include "unit.h"

static cx_status read_text(const char *text, cx_rule **rule, cx_error *err)
{
    unit_write_file("events.csv", text);
    return cx_rule_read("events.csv", rule, err);
}

TEST(forms_of_one_event_file)
{
    static const char *const forms[] = {
        "1/4 1 2 2\n0.75 0 0 1\n",
        "# a queue\narrive,25%,1,2,2\nidle,0,0,1,2\nleave,75%,0,0,1\n",
        "Probability;0;1;2\n0,25;1;2;2\n0,75;0;0;1\n",
        "event rate low mid top\narrive 2 mid top top\nleave 6 0 0 1\n",
        "rate,1,2,3\n0.1,2,3,3\n0.3,1,1,2\n",
    };
    for (size_t k = 0; k < CX_COUNT(forms); k++) {
        cx_error err = {0};
        cx_rule *rule;
        assert_ok(read_text(forms[k], &rule, &err));
        assert_true(rule->size == 3 && rule->events == 2 && !rule->rounded);
        assert_memory_equal(rule->target, ((uint32_t[]){1, 2, 2, 0, 0, 1}), 6 * sizeof(uint32_t));
        assert_true(mpq_cmp_ui(rule->exact[0], 1, 4) == 0 && rule->probability[1] == 0.75);
        cx_rule_free(rule);
    }
}

TEST(bad_event_files)
{
    static const char *const cases[][2] = {
        {"0.5 0 1\n0.4 1 1\n", "events.csv:2: the probabilities sum to 0.9"},
        {"0.5 0 1\n0.5 1\n", "events.csv:2: this event has 2 cells"},
        {"0.5 0 1\n0.5 1 2\n", "events.csv:2: there is no state 2"},
        {"1.5 0 1\n-0.5 1 1\n", "events.csv:2: the probability -0.5 is negative"},
        {"rate up down\n1 up dwon\n", "did you mean 'down'"},
        {"rate a a\n1 a a\n", "events.csv:1: each state needs a name of its own"},
        {"rate a b\n0 a b\n", "no event can happen"},
        {"rate a b\n", "events.csv:1: expected events"},
        {"rate,a,b\nNaN,a,b\n", "events.csv:2: 'NaN'"},
    };
    for (size_t k = 0; k < CX_COUNT(cases); k++) {
        cx_error err = {0};
        cx_rule *rule;
        assert_refused(read_text(cases[k][0], &rule, &err), CX_BAD_INPUT, cases[k][1]);
    }
}

static cx_rule *even_rule(uint32_t size, uint32_t events)
{
    cx_error err = {0};
    cx_rule *rule;
    assert_ok(cx_rule_new(size, events, &rule, &err));
    for (uint32_t event = 0; event < events; event++)
        mpq_set_ui(rule->exact[event], 1, 1);
    cx_rule_normalize(rule);
    return rule;
}

static cx_answer coalescence_of(const cx_rule *rule)
{
    cx_error err = {0};
    cx_verdict verdict;
    assert_ok(cx_rule_can_coalesce(rule, &verdict, &err));
    cx_answer answer = verdict.answer;
    cx_verdict_clear(&verdict);
    return answer;
}

static bool reaches_one_state(const cx_rule *rule, uint32_t set, bool *seen)
{
    uint32_t stack[256], count = 0;
    for (stack[count++] = set; count > 0;) {
        set = stack[--count];
        if ((set & (set - 1)) == 0)
            return true;
        for (uint32_t event = 0; event < rule->events; event++) {
            uint32_t image = 0;
            for (uint32_t x = 0; x < rule->size; x++)
                image |= (set >> x & 1) << cx_rule_map(rule, event)[x];
            if (!seen[image])
                stack[count++] = image;
            seen[image] = true;
        }
    }
    return false;
}

TEST(coalescence_against_a_search_of_all_sets)
{
    cx_pcg pcg = unit_stream(1);
    size_t answers[3] = {0};
    for (uint32_t trial = 0; trial < 2000; trial++) {
        cx_rule *rule = even_rule(2 + trial % 7, 2);
        for (uint32_t k = 0; k < 2 * rule->size; k++)
            rule->target[k] = cx_pcg_next(&pcg) % rule->size;
        bool seen[256] = {0}, expected = reaches_one_state(rule, (1U << rule->size) - 1, seen);
        assert_int_equal(coalescence_of(rule), expected ? CX_YES : CX_NO);
        answers[coalescence_of(rule)]++;
        cx_rule_free(rule);
    }
    assert_true(answers[CX_YES] > 100 && answers[CX_NO] > 100);
}

/* Cerny's automaton needs a run of (size - 1)^2 events, which chance does not find. */
TEST(coalescence_of_a_slow_rule)
{
    cx_rule *rule = even_rule(200, 2);
    for (uint32_t x = 0; x < rule->size; x++) {
        cx_rule_map(rule, 0)[x] = (x + 1) % rule->size;
        cx_rule_map(rule, 1)[x] = CX_MAX(x, 1);
    }
    assert_int_equal(coalescence_of(rule), CX_YES);
    cx_rule_free(rule);
}

TEST(an_event_that_breaks_the_order_is_named)
{
    cx_error err = {0};
    cx_rule *rule;
    cx_order *order;
    cx_verdict verdict;
    assert_ok(read_text("event rate a b c\nup 1 b c c\njump 1 c b c\n", &rule, &err));
    assert_ok(cx_order_total(3, &order, &err));
    assert_ok(cx_rule_is_monotone(rule, order, &verdict, &err));
    assert_int_equal(verdict.answer, CX_NO);
    assert_non_null(strstr(verdict.text, "'a' <= 'b', yet event 'jump' takes them to 'c' and 'b'"));
    cx_verdict_clear(&verdict);
    cx_order_free(order);
    cx_rule_free(rule);
}

/* Random changes to a constant map, each undone if it breaks the order. */
static void make_monotone(const cx_order *order, uint32_t *map, cx_pcg *pcg)
{
    for (uint32_t step = 0; step < 40 * order->size; step++) {
        uint32_t x = (uint32_t)cx_word_below(cx_pcg_next(pcg), order->size);
        uint32_t to = (uint32_t)cx_word_below(cx_pcg_next(pcg), order->size);
        bool fits = true;
        for (uint32_t y = 0; y < order->size; y++)
            fits &= y == x || ((!cx_order_leq(order, y, x) || cx_order_leq(order, map[y], to)) &&
                               (!cx_order_leq(order, x, y) || cx_order_leq(order, to, map[y])));
        map[x] = fits ? to : map[x];
    }
}

static void check_pair(const cx_rule *rule, const cx_chain *chain, const cx_order *order,
                       const cx_kernels *kernels, cx_pair pair, cx_pcg *pcg)
{
    uint64_t counts[16] = {0};
    double law[16];
    for (int draw = 0; draw < 20000; draw++) {
        uint32_t next = cx_rule_map(rule, cx_pcg_next(pcg) % rule->events)[pair.low];
        uint32_t upper = cx_kernels_draw(kernels, pair.low, pair.high, next, pcg);
        assert_true(cx_order_leq(order, next, upper));
        counts[upper]++;
    }
    for (uint32_t to = 0; to < chain->size; to++)
        law[to] = cx_chain_at(chain, pair.high, to);
    assert_true(unit_fit(counts, law, chain->size) > FIT_THRESHOLD / 10);
}

static void check_kernels(cx_order *order, cx_pcg *pcg)
{
    cx_error err = {0};
    cx_rule *rule = even_rule(order->size, 21);
    for (uint32_t event = 0; event < rule->events; event++)
        make_monotone(order, cx_rule_map(rule, event), pcg);
    for (int rounded = 0; rounded < 2; rounded++) {
        cx_chain *chain;
        cx_kernels *kernels;
        rule->rounded = rounded;
        assert_ok(cx_rule_chain(rule, &chain, &err));
        assert_ok(cx_kernels_new(chain, order, CX_RULE_TOLERANCE, "the chain", &kernels, &err));
        for (uint32_t k = 0; k < order->size * order->size; k++) {
            cx_pair pair = {k / order->size, k % order->size};
            if (cx_order_leq(order, pair.low, pair.high))
                check_pair(rule, chain, order, kernels, pair, pcg);
        }
        cx_kernels_free(kernels);
        cx_chain_free(chain);
    }
    cx_rule_free(rule);
    cx_order_free(order);
}

TEST(kernels_move_upward_with_the_upper_rows_law)
{
    cx_error err = {0};
    cx_pcg pcg = unit_stream(2);
    cx_order *order;
    assert_ok(cx_order_grid((uint32_t[]){3, 3}, 2, &order, &err));
    check_kernels(order, &pcg);
    assert_ok(cx_order_partitions(4, &order, &err));
    check_kernels(order, &pcg);
    assert_ok(cx_order_from_pairs(4, (cx_pair[]){{2, 0}, {1, 2}, {0, 3}}, 3, NULL, &order, &err));
    check_kernels(order, &pcg);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forms_of_one_event_file),
        cmocka_unit_test(bad_event_files),
        cmocka_unit_test(coalescence_against_a_search_of_all_sets),
        cmocka_unit_test(coalescence_of_a_slow_rule),
        cmocka_unit_test(an_event_that_breaks_the_order_is_named),
        cmocka_unit_test(kernels_move_upward_with_the_upper_rows_law),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
