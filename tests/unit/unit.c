#include "unit.h"

#include <gsl/gsl_cdf.h>
#include <stdio.h>

void *unit_alloc(size_t count, size_t size)
{
    cx_error err = {0};
    void *memory = cx_alloc(count, size, &err);
    if (!memory)
        STOP("%s", err.message);
    return memory;
}

void unit_write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    if (!file)
        STOP("cannot write %s", path);
    assert_true(fputs(text, file) >= 0);
    assert_int_equal(fclose(file), 0);
}

cx_pcg unit_stream(uint64_t seed)
{
    return cx_pcg_of_key(cx_key_child(cx_key_of_pilot(), ~seed));
}

double unit_fit(const uint64_t *counts, const double *law, size_t cells)
{
    double total = 0;
    for (size_t i = 0; i < cells; i++) {
        if (counts[i] > 0 && law[i] <= 0)
            return 0;
        total += (double)counts[i];
    }
    double statistic = 0, seen = 0, expected = 0, left = total;
    size_t pools = 0;
    for (size_t i = 0; i < cells; i++) {
        seen += (double)counts[i];
        expected += law[i] * total;
        left -= law[i] * total;
        if ((expected >= 20 && left >= 20) || i + 1 == cells) {
            statistic += (seen - expected) * (seen - expected) / expected;
            pools++;
            seen = expected = 0;
        }
    }
    return pools > 1 ? gsl_cdf_chisq_Q(statistic, (double)pools - 1) : 1;
}
