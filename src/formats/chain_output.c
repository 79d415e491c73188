#include "formats/chain_output.h"

#include "formats/csv_cell.h"
#include "markov/rational.h"
#include "markov/verdict.h"

#include <float.h>
#include <stdlib.h>

void cx_chain_write_market(const cx_chain *chain, const char *comment, FILE *stream)
{
    fprintf(stream, "%%%%MatrixMarket matrix coordinate real general\n%% %s\n%u %u %zu\n", comment,
            chain->size, chain->size, cx_chain_entries(chain));
    for (uint32_t from = 0; from < chain->size; from++)
        for (size_t k = chain->row_start[from]; k < chain->row_start[from + 1]; k++)
            fprintf(stream, "%u %u %s\n", from + 1, chain->column[k] + 1,
                    cx_decimal_of(chain->value[k]).text);
}

cx_status cx_probability_write(const mpq_t value, bool exact, FILE *stream, cx_error *err)
{
    exact = exact && mpz_sizeinbase(mpq_denref(value), 10) < DBL_MAX_10_EXP;
    char *text = cx_rational_text(value, exact, err);
    if (!text)
        return CX_NO_MEMORY;
    fputs(text, stream);
    free(text);
    return CX_OK;
}

static cx_status write_row(const cx_chain *chain, uint32_t from, FILE *stream, cx_error *err)
{
    if (chain->labels)
        cx_csv_cell_write(stream, chain->labels[from]);
    size_t k = chain->row_start[from];
    for (uint32_t to = 0; to < chain->size; to++) {
        if (chain->labels || to > 0)
            fputc(',', stream);
        if (k == chain->row_start[from + 1] || chain->column[k] != to)
            fputc('0', stream);
        else if (chain->exact)
            CX_TRY(cx_probability_write(chain->exact[k++], cx_chain_is_exact(chain), stream, err));
        else
            fputs(cx_decimal_of(chain->value[k++]).text, stream);
    }
    fputc('\n', stream);
    return CX_OK;
}

cx_status cx_chain_write_csv(const cx_chain *chain, FILE *stream, cx_error *err)
{
    for (uint32_t state = 0; chain->labels && state < chain->size; state++) {
        fputc(',', stream);
        cx_csv_cell_write(stream, chain->labels[state]);
    }
    if (chain->labels)
        fputc('\n', stream);
    for (uint32_t from = 0; from < chain->size; from++)
        CX_TRY(write_row(chain, from, stream, err));
    return CX_OK;
}
