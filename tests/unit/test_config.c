#include "reading.h"

#include "formats/config.h"

#include <math.h>
#include <sys/stat.h>

static cx_config *parse(const char *text)
{
    cx_config *config;
    listen();
    assert_ok(cx_config_parse(text, "c.yaml", "", &config, &err));
    return config;
}

static const cx_node *at(const cx_config *config, const char *key)
{
    return cx_node_get(cx_config_root(config), key);
}

static void check_dump(const cx_config *config, const char *expected)
{
    char *text;
    assert_ok(cx_node_dump(cx_config_root(config), &text, &err));
    assert_string_equal(text, expected);
    free(text);
}

TEST(reads_values_in_any_case)
{
    cx_config *config = parse("Samples: 1e5\nP: 1/4\nflag: TRUE\nKind: Free\nbig: 1_000\n");
    uint64_t count = 0;
    double number = 0;
    bool flag = false;
    int choice = 0;
    assert_ok(cx_node_count(at(config, "samples"), 1, UINT64_MAX, &count, &err));
    assert_ok(cx_node_count(at(config, "absent"), 1, 2, &count, &err));
    assert_ok(cx_node_number(at(config, "p"), 0, 1, &number, &err));
    assert_ok(cx_node_bool(at(config, "flag"), &flag, &err));
    assert_ok(
        cx_node_choice(at(config, "kind"), (const char *[]){"plus", "free", NULL}, &choice, &err));
    assert_true(count == 100000 && number == 0.25 && flag && choice == 1);
    assert_ok(cx_node_count(at(config, "big"), 1, 1000, &count, &err));
    assert_int_equal(count, 1000);
    cx_config_free(config);
}

TEST(names_file_line_and_key)
{
    cx_config *config =
        parse("beta: .nan\nsampels: 2.5\nup:\n  - 0.5\n  - 7\nn: 1,000\nm: 100.000\nempty:\n");
    double number, *values;
    uint64_t count;
    size_t size = 0;
    assert_refused(cx_node_number(at(config, "beta"), 0, INFINITY, &number, &err), CX_BAD_INPUT,
                   "c.yaml:1: beta: '.nan'");
    assert_refused(
        cx_node_allow(cx_config_root(config), (const char *[]){"beta", "samples", NULL}, &err),
        CX_BAD_INPUT, "c.yaml:2: unknown key 'sampels'; did you mean 'samples'?");
    assert_refused(cx_node_count(at(config, "sampels"), 0, 9, &count, &err), CX_BAD_INPUT, "whole");
    assert_refused(cx_node_vector(at(config, "up"), 0, 1, NULL, &size, &values, &err), CX_BAD_INPUT,
                   "c.yaml:5: up: 7 is out of range; it must be at least 0 and at most 1");
    assert_refused(cx_node_number(at(config, "n"), 0, 1e9, &number, &err), CX_BAD_INPUT,
                   "ambiguous");
    assert_refused(cx_node_count(at(config, "m"), 0, 1000000, &count, &err), CX_BAD_INPUT,
                   "ambiguous");
    assert_refused(cx_node_number(at(config, "empty"), 0, 1, &number, &err), CX_BAD_INPUT,
                   "c.yaml:8: empty: the value is empty");
    cx_config_free(config);
}

static void check_refused(const char *text, const char *words)
{
    cx_config *config;
    listen();
    assert_refused(cx_config_parse(text, "c.yaml", "", &config, &err), CX_BAD_INPUT, words);
}

TEST(refuses_bad_yaml)
{
    check_refused("", "empty");
    check_refused("[1, 2]", "key: value");
    check_refused("seed: 1\nSeed: 2\n", "c.yaml:2: duplicate key 'Seed'");
    check_refused("a:\n\tb: 1\n", "c.yaml:2: the line is indented with a tab");
    check_refused("a: [1, 2\nb: 3\n", "starts on line 1");
    check_refused("a: 1\n---\nb: 2\n", "second YAML document");
    check_refused("a: &x [*x]\n", "no finished anchor");
    check_refused("[a]: 1\n", "plain name");
}

TEST(limits_nesting_and_aliases)
{
    enum { DEPTH = 100000 };
    char *text = memset(unit_alloc(DEPTH + 1, 1), '[', DEPTH);
    check_refused(text, "nesting is deeper");
    int length = snprintf(text, DEPTH, "k0: &k0 [x, x, x, x]\n");
    for (int k = 0; k < 30; k++)
        length +=
            snprintf(text + length, 80, "k%d: &k%d [*k%d, *k%d, *k%d]\n", k + 1, k + 1, k, k, k);
    check_refused(text, "aliases expanded");
    free(text);
}

TEST(expands_aliases_and_merges)
{
    cx_config *config = parse("a: &q {x: 1, y: 2}\nb: {<<: *q, y: 3}\nc: *q\n");
    check_dump(config, "a:\n  x: 1\n  y: 2\nb:\n  y: 3\n  x: 1\nc:\n  x: 1\n  y: 2\n");
    cx_config_free(config);
}

TEST(sets_and_removes_dotted_keys)
{
    cx_config *config = parse("model: {Beta: 1, queues: [{n: 1}]}\nseed: 1\n"), *copy;
    assert_ok(cx_config_copy(config, &copy, &err));
    assert_ok(cx_config_set(copy, "model.beta", "[1, 2]", "--set", &err));
    assert_ok(cx_config_set_text(copy, "model.queues.0.n", "a: #b", "--set", &err));
    assert_ok(cx_config_set_node(copy, "new.seed", at(config, "seed"), &err));
    assert_refused(cx_config_set(copy, "model.queues.1.n", "1", "--set", &err), CX_BAD_INPUT,
                   "--set: model.queues.1.n: model.queues is a list of 1");
    assert_refused(cx_config_set(copy, "seed.x", "1", "--set", &err), CX_BAD_INPUT, "single value");
    cx_config_remove(copy, "seed");
    check_dump(config, "model:\n  Beta: 1\n  queues:\n  - n: 1\nseed: 1\n");
    cx_config_free(config);
    check_dump(copy, "model:\n  Beta: [1, 2]\n  queues:\n  - n: 'a: #b'\nnew:\n  seed: 1\n");
    cx_config_free(copy);
}

TEST(resolves_paths_beside_the_config)
{
    cx_config *config;
    const char *path = "";
    char *text;
    mkdir("folder", 0777);
    unit_write_file("folder/run.conf", "model:\n  file: p.csv\n");
    unit_write_file("folder/p.csv", "Model: weather\n0.5,0.5\n1,0\n");
    listen();
    assert_ok(cx_config_load("folder/run.conf", &config, &err));
    assert_ok(cx_node_path(cx_node_get(at(config, "model"), "file"), &path, &err));
    assert_string_equal(path, "folder/p.csv");
    assert_int_equal(cx_config_input_count(config), 1);
    assert_ok(cx_node_dump(cx_config_root(config), &text, &err));
    assert_true(strstr(text, "file: /") && strstr(text, "/folder/p.csv\n"));
    free(text);
    cx_config_free(config);

    assert_ok(cx_config_load("folder/p.csv", &config, &err));
    check_dump(config, "model:\n  type: matrix\n  file: folder/p.csv\n");
    cx_config_free(config);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_values_in_any_case),
        cmocka_unit_test(names_file_line_and_key),
        cmocka_unit_test(refuses_bad_yaml),
        cmocka_unit_test(limits_nesting_and_aliases),
        cmocka_unit_test(expands_aliases_and_merges),
        cmocka_unit_test(sets_and_removes_dotted_keys),
        cmocka_unit_test(resolves_paths_beside_the_config),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
