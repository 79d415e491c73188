#include "stats/pearson.h"

#include "core/memory.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>

enum { LEAST_EXPECTED = 20, NEARLY_NORMAL = 1000 };

typedef struct placed_cell {
    cx_cell cell;
    size_t place;
} placed_cell;

static int by_probability(const void *left, const void *right)
{
    const placed_cell *a = left, *b = right;
    if (a->cell.probability != b->cell.probability)
        return a->cell.probability < b->cell.probability ? -1 : 1;
    return a->place < b->place ? -1 : a->place > b->place;
}

cx_status cx_cells_sort(cx_cell *cells, size_t count, cx_error *err)
{
    placed_cell *placed = cx_alloc(count, sizeof *placed, err);
    if (!placed)
        return CX_NO_MEMORY;
    for (size_t c = 0; c < count; c++)
        placed[c] = (placed_cell){cells[c], c};
    qsort(placed, count, sizeof *placed, by_probability);
    for (size_t c = 0; c < count; c++)
        cells[c] = placed[c].cell;
    free(placed);
    return CX_OK;
}

/* GSL aborts where its series do not converge, so Wilson and Hilferty's cube root serves for many
 * degrees of freedom and for the far tail. */
static double chi_square_tail(double value, double freedom)
{
    double spread = sqrt(2 / (9 * freedom));
    double z = (cbrt(value / freedom) - 1) / spread + spread;
    if (freedom > NEARLY_NORMAL || z > 20)
        return gsl_cdf_ugaussian_Q(z);
    return gsl_cdf_chisq_Q(value, freedom);
}

cx_fit_test cx_pearson_test(const cx_cell *cells, size_t count, double group)
{
    cx_fit_test test = {.p_value = 1};
    double total = 0, mass = 0;
    for (size_t c = 0; c < count; c++) {
        total += (double)cells[c].seen / group;
        mass += cells[c].probability;
        test.impossible += cells[c].probability > 0 ? 0 : cells[c].seen;
    }
    double seen = 0, expected = 0, left = total;
    size_t pools = 0;
    for (size_t c = 0; c < count; c++) {
        seen += (double)cells[c].seen / group;
        expected += cells[c].probability / mass * total;
        bool full = expected >= LEAST_EXPECTED && left - expected >= LEAST_EXPECTED;
        if (full || (c + 1 == count && expected > 0)) {
            test.chi_square += (seen - expected) * (seen - expected) / expected;
            left -= expected;
            seen = expected = 0;
            pools++;
        }
    }
    test.freedom = pools > 0 ? pools - 1 : 0;
    if (test.impossible > 0)
        test.p_value = 0;
    else if (test.freedom > 0)
        test.p_value = chi_square_tail(test.chi_square, (double)test.freedom);
    return test;
}
