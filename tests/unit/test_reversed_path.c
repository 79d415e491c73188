/* The path store, on a chain whose point at time -t is t. */
#include "samplers/interruptible/path.h"

#include "unit.h"

#include <math.h>

static void begin(const cx_reversal *reversal, const cx_trial *trial, const void *start,
                  void *point)
{
    (void)reversal;
    (void)trial;
    memcpy(point, start, sizeof(uint64_t));
}

/* The scratch counts the steps taken. */
static cx_status retreat(const cx_reversal *reversal, const cx_trial *trial, void *path,
                         uint64_t near, uint64_t far, cx_error *err)
{
    (void)reversal;
    (void)err;
    uint64_t *points = path;
    assert_int_equal(points[0], near);
    assert_true(near < far);
    for (uint64_t k = 0; k < far - near; k++)
        points[k + 1] = points[k] + 1;
    *(uint64_t *)trial->scratch += far - near;
    return CX_OK;
}

static const cx_reversal_ops ops = {.begin = begin, .retreat = retreat};
static const cx_reversal counter = {.ops = &ops, .point_bytes = sizeof(uint64_t), .step_cost = 1e6};

static void assert_holds(const cx_path *path, uint64_t step)
{
    assert_true(path->near < step && step <= path->far);
    assert_int_equal(*(uint64_t *)cx_path_point(path, step), step);
    assert_int_equal(*(uint64_t *)cx_path_point(path, step - 1), step - 1);
}

TEST(a_long_path_is_read_from_its_far_end_with_few_marks_and_few_replays)
{
    enum { LENGTH = 100000, HELD = 8 };
    cx_error err = {0};
    cx_path path;
    cx_pace pace = {0};
    uint64_t steps = 0;
    cx_trial trial = {.scratch = &steps};
    assert_ok(cx_path_init(&path, &counter, HELD * sizeof(uint64_t), &err));
    cx_path_begin(&path, &trial, &(uint64_t){0});
    for (uint64_t step = LENGTH; step > 0; step--) {
        assert_ok(cx_path_seek(&path, &trial, step, &pace, &err));
        assert_holds(&path, step);
    }
    double digits = ceil(log(LENGTH) / log(HELD));
    assert_true((double)steps <= LENGTH * digits);
    assert_true((double)path.mark_capacity <= 2 * HELD * digits);
    cx_path_free(&path);
}

static bool always(void *context, uint64_t window)
{
    (void)context;
    (void)window;
    return true;
}

TEST(any_step_is_found_across_stops_and_checkpoints)
{
    cx_error err = {0};
    cx_path path;
    cx_pcg pcg = unit_stream(1);
    uint64_t steps = 0, stops = 0;
    cx_trial trial = {.scratch = &steps};
    assert_ok(cx_path_init(&path, &counter, 0, &err));
    cx_path_begin(&path, &trial, &(uint64_t){0});
    for (int round = 0; round < 300; round++) {
        uint64_t step = 1 + cx_word_below(cx_pcg_next(&pcg), 1000);
        while (cx_path_seek(&path, &trial, step, &(cx_pace){.poll = always}, &err) != CX_OK) {
            cx_bytes saved = {0};
            cx_path_save(&path, &saved);
            cx_path_free(&path);
            cx_reader reader = {.data = saved.data, .left = saved.size};
            assert_ok(cx_path_init(&path, &counter, 0, &err));
            assert_ok(cx_path_restore(&path, &reader, &err));
            assert_true(!reader.failed && reader.left == 0);
            free(saved.data);
            stops++;
        }
        assert_holds(&path, step);
    }
    assert_true(stops > 1000);
    cx_path_free(&path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_long_path_is_read_from_its_far_end_with_few_marks_and_few_replays),
        cmocka_unit_test(any_step_is_found_across_stops_and_checkpoints),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
