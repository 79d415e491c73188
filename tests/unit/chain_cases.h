/* Tables of files and the chains that they must give. */
#ifndef CX_TESTS_CHAIN_CASES_H
#define CX_TESTS_CHAIN_CASES_H

#include "reading.h"

#include "formats/chain_file.h"

#include <math.h>

typedef struct chain_case {
    const char *content;
    /* The matrix by rows, as "0.5 0.5;1 0"; for rates the generator. Or "!" and part of the error.
     */
    const char *expected;
    const char *remark; /* part of what is noted; "" if nothing may be; NULL for no check */
} chain_case;

static inline void describe(const cx_chain *chain, cx_error *out)
{
    for (uint32_t i = 0; i < chain->size; i++) {
        for (uint32_t j = 0; j < chain->size; j++) {
            double value = cx_chain_at(chain, i, j);
            value = chain->rate > 0 ? (value - (i == j)) * chain->rate : value;
            cx_error_append(out, "%s%.4g", j > 0 ? " " : i > 0 ? ";" : "", value);
        }
    }
}

/* What markov/chain.h promises. */
static inline bool is_sound(const cx_chain *chain)
{
    mpq_t sum;
    mpq_init(sum);
    bool sound = true;
    for (uint32_t i = 0; i < chain->size; i++) {
        mpq_set_ui(sum, 0, 1);
        for (size_t k = chain->row_start[i]; k < chain->row_start[i + 1]; k++) {
            mpq_add(sum, sum, chain->exact[k]);
            sound = sound && chain->value[k] > 0 &&
                    fabs(chain->value[k] - mpq_get_d(chain->exact[k])) < 1e-15 &&
                    (k == chain->row_start[i] || chain->column[k - 1] < chain->column[k]);
        }
        sound = sound && mpq_cmp_ui(sum, 1, 1) == 0;
    }
    mpq_clear(sum);
    return sound;
}

/* Returns 1 on a fault. */
static inline int check_chain(const chain_case *test, cx_chain_options options)
{
    cx_chain *chain;
    cx_error got = {0};
    options.exact = true;
    listen();
    unit_write_file("m", test->content);
    cx_status status = cx_chain_read("m", &options, &chain, &err);
    if (status != CX_OK) {
        bool right = status == CX_BAD_INPUT && *test->expected == '!' &&
                     strstr(err.message, test->expected + 1);
        return right ? 0 : fault(test->content, test->expected, err.message);
    }
    describe(chain, &got);
    if (!is_sound(chain))
        cx_error_append(&got, ", which is unsound");
    cx_chain_free(chain);
    if (strcmp(got.message, test->expected) != 0)
        return fault(test->content, test->expected, got.message);
    if (test->remark && (*test->remark ? !strstr(said.message, test->remark) : *said.message))
        return fault(test->content, test->remark, "these remarks:");
    return 0;
}

static inline void check_chains(const chain_case *cases, size_t count, cx_chain_options options)
{
    int faults = 0;
    for (size_t k = 0; k < count; k++)
        faults += check_chain(&cases[k], options);
    assert_int_equal(faults, 0);
}

static inline cx_chain *read_chain(const char *path, const char *content)
{
    cx_chain *chain;
    listen();
    unit_write_file(path, content);
    assert_ok(cx_chain_read(path, &(cx_chain_options){.exact = true}, &chain, &err));
    return chain;
}

#define DEFAULTS ((cx_chain_options){0})
#define TWO "0.25 0.75;1 0"
#define THREE "0.5 0.25 0.25;0.1 0.2 0.7;0 1 0"
#define RATES "-2 2;3 -3"

#endif
