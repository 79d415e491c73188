/* Every format of chain. The input's length picks the options, so that seeds are plain files. */
#include "fuzz.h"

#include "formats/chain_file.h"

#include <math.h>

static void check_row(const cx_chain *chain, uint32_t row)
{
    double sum = 0;
    for (size_t k = chain->row_start[row]; k < chain->row_start[row + 1]; k++) {
        REQUIRE(chain->value[k] > 0 && chain->column[k] < chain->size);
        REQUIRE(k == chain->row_start[row] || chain->column[k - 1] < chain->column[k]);
        REQUIRE(!chain->exact || fabs(mpq_get_d(chain->exact[k]) - chain->value[k]) < 1e-12);
        sum += chain->value[k];
    }
    REQUIRE(fabs(sum - 1) < 1e-12);
    REQUIRE(!chain->labels || chain->labels[row]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    cx_chain_options options = {.time = size % 7 < 3 ? (cx_time)(size % 7) : CX_TIME_AUTO,
                                .normalize = size % 3 == 0,
                                .exact = size % 2 == 0,
                                .closed_class = size % 5 == 0 ? "1" : NULL};
    cx_error err = {0};
    cx_chain *chain;
    if (succeeded(cx_chain_read(write_input("chain", data, size), &options, &chain, &err), &err)) {
        for (uint32_t row = 0; row < chain->size; row++)
            check_row(chain, row);
        cx_chain_free(chain);
    }
    return 0;
}
