/* The saved form of a tally. Result files hold it, so a change needs a new SAVED_VERSION and must
 * leave the old ones readable. */
#include "stats/tally_parts.h"

#include "core/memory.h"
#include "stats/words.h"

enum { SAVED_VERSION = 1, LEAST_COLUMN_WORDS = 16 };

void cx_tally_save(const cx_tally *tally, cx_bytes *out)
{
    const uint64_t head[] = {
        SAVED_VERSION,
        tally->observable_count,
        tally->options.antithetic,
        tally->options.interruptible,
        (uint64_t)(tally->options.only_observable + 1),
        tally->options.max_steps,
        cx_bits_of(tally->beta),
        tally->sites,
        tally->count,
        tally->censored,
        tally->steps_low,
        tally->steps_high,
    };
    cx_bytes_put(out, head, sizeof head);
    for (size_t k = 0; k <= tally->observable_count; k++)
        cx_column_save(&tally->columns[k], out);
    cx_marginals_save(&tally->marginals, out);
}

static void load_head(cx_tally *tally, cx_reader *in)
{
    if (cx_reader_get_u64(in) != SAVED_VERSION)
        in->failed = true;
    tally->observable_count = cx_reader_get_length(in, LEAST_COLUMN_WORDS);
    tally->options.antithetic = cx_reader_get_at_most(in, 1);
    tally->options.interruptible = cx_reader_get_at_most(in, 1);
    tally->options.only_observable = (long)cx_reader_get_at_most(in, tally->observable_count) - 1;
    tally->options.max_steps = cx_reader_get_u64(in);
    tally->beta = cx_reader_get_f64(in);
    tally->sites = cx_reader_get_u64(in);
    tally->count = cx_reader_get_at_most(in, INT64_MAX);
    tally->censored = cx_reader_get_at_most(in, tally->count);
    tally->steps_low = cx_reader_get_u64(in);
    tally->steps_high = cx_reader_get_u64(in);
}

static bool counts_agree(const cx_tally *tally)
{
    uint64_t finished = tally->count - tally->censored;
    bool agree = true;
    for (size_t k = 0; k <= tally->observable_count; k++) {
        bool kept = k == tally->observable_count || cx_tally_keeps(tally, k);
        agree &= tally->columns[k].moments.count == (kept ? finished : 0);
    }
    const cx_marginals *marginals = &tally->marginals;
    for (size_t site = 0; agree && site < marginals->sites; site++) {
        uint64_t seen = 0;
        for (size_t v = 0; v < marginals->values; v++)
            agree &= !__builtin_add_overflow(seen, marginals->counts[site * marginals->values + v],
                                             &seen);
        agree &= seen == finished;
    }
    return agree;
}

static cx_status load_parts(cx_tally *tally, cx_reader *in, cx_error *err)
{
    load_head(tally, in);
    tally->columns = cx_alloc(tally->observable_count + 1, sizeof *tally->columns, err);
    if (!tally->columns)
        return CX_NO_MEMORY;
    for (size_t k = 0; k <= tally->observable_count && !in->failed; k++)
        CX_TRY(cx_column_load(&tally->columns[k], in, err));
    CX_TRY(cx_marginals_load(&tally->marginals, in, err));
    if (in->failed || !counts_agree(tally))
        return cx_fail(err, CX_BAD_INPUT, "the saved statistics are damaged");
    return CX_OK;
}

cx_status cx_tally_load(cx_reader *in, cx_tally **out, cx_error *err)
{
    cx_tally *tally = cx_alloc(1, sizeof *tally, err);
    if (!tally)
        return CX_NO_MEMORY;
    cx_status status = load_parts(tally, in, err);
    if (status == CX_OK)
        *out = tally;
    else
        cx_tally_free(tally);
    return status;
}
