/* Decides whether a matrix holds probabilities, percentages, counts or rates, by rows or columns.
 */
#include "formats/matrix/meaning.h"

#include "formats/matrix/sums.h"

static const char *side_of(const cx_sums *sums)
{
    return sums->columns ? "column" : "row";
}

static void transpose(cx_entries *entries)
{
    for (cx_entry *entry = entries->items; entry < entries->items + entries->count; entry++) {
        uint32_t from = entry->from;
        entry->from = entry->to;
        entry->to = from;
    }
}

static bool may_transpose(const cx_entries *entries)
{
    return !entries->by_rows && !entries->from_checker;
}

/* Tries columns where rows are not exactly right, and keeps whichever fit better. */
static cx_status judge_both_ways(const cx_entries *entries, double target, cx_sums *best,
                                 cx_error *err)
{
    cx_sums columns;
    CX_TRY(cx_sums_judge(entries, false, target, best, err));
    if (!may_transpose(entries) || (cx_sums_hold(best) && best->rounded == 0))
        return CX_OK;
    CX_TRY(cx_sums_judge(entries, true, target, &columns, err));
    size_t good_rows = best->met + best->rounded, good_columns = columns.met + columns.rounded;
    /* Columns without entries would be absorbing states; one lone full column proves nothing. */
    bool better = cx_sums_hold(best)       ? cx_sums_hold(&columns) && columns.rounded == 0
                  : cx_sums_hold(&columns) ? good_columns >= good_rows
                                           : good_columns > 2 * good_rows + 1;
    if (better)
        *best = columns;
    return CX_OK;
}

static void accept(cx_entries *entries, const cx_sums *sums, cx_meaning *out, cx_error *err)
{
    const cx_line_sum *worst = &sums->worst_rounded;
    *out = (cx_meaning){sums->target == 0, sums->target, sums->grain};
    if (sums->columns) {
        cx_note(err, "%s: the columns sum to %g, not the rows, so the matrix is transposed",
                entries->path, sums->target);
        transpose(entries);
    }
    if (sums->target == 100)
        cx_note(err, "%s: the %ss sum to 100, so the numbers are percentages", entries->path,
                side_of(sums));
    if (sums->rounded > 0)
        cx_warn(err,
                "%s:%ld: %s %s sums to %.15g, not %g; rounding explains that, so %s (%zu in all)",
                entries->path, worst->line, side_of(sums),
                cx_entries_name(entries, worst->state).text, worst->sum, sums->target,
                out->rates ? "its diagonal entry is recomputed" : "it is rescaled", sums->rounded);
}

static cx_status refuse_negative(const cx_entries *entries, const cx_entry *entry, cx_error *err)
{
    return cx_fail_at(err, entries->path, entry->line, "negative entry %g in row %s, column %s",
                      entry->value, cx_entries_name(entries, entry->from).text,
                      cx_entries_name(entries, entry->to).text);
}

static cx_status settle_generator(cx_entries *entries, const cx_entry *negative,
                                  const cx_chain_options *options, cx_meaning *out, cx_error *err)
{
    cx_sums sums;
    cx_time time = options->time != CX_TIME_AUTO ? options->time : entries->stated;
    if (time == CX_TIME_DISCRETE) {
        refuse_negative(entries, negative, err);
        cx_error_append(err, "; for a generator use --time continuous");
        return CX_BAD_INPUT;
    }
    CX_TRY(judge_both_ways(entries, 0, &sums, err));
    if (!cx_sums_hold(&sums)) {
        const cx_line_sum *missed = &sums.first_missed;
        cx_state_name name = cx_entries_name(entries, missed->state);
        if (sums.met + sums.rounded > 0 || time == CX_TIME_CONTINUOUS)
            return cx_fail_at(
                err, entries->path, missed->line,
                "the negative diagonal makes this a generator, but %s %s sums to %.12g, not 0",
                side_of(&sums), name.text, missed->sum);
        refuse_negative(entries, negative, err);
        cx_error_append(err, "; nor is this a generator, whose rows sum to 0");
        return CX_BAD_INPUT;
    }
    accept(entries, &sums, out, err);
    return CX_OK;
}

static cx_status refuse_sums(const cx_entries *entries, const cx_sums *sums, bool discrete,
                             cx_error *err)
{
    const cx_line_sum *missed = &sums->first_missed;
    size_t good = sums->met + sums->rounded, bad = sums->under + sums->over;
    cx_error_set_at(err, entries->path, missed->line, "%s %s sums to %.12g, not %g", side_of(sums),
                    cx_entries_name(entries, missed->state).text, missed->sum, sums->target);
    if (bad > 1)
        cx_error_append(err, ", and %zu more of the %zu miss too", bad - 1, good + bad);
    cx_error_append(err, good > bad ? "; correct the file, or " : "; ");
    cx_error_append(err, "use --normalize if the rows hold counts or weights");
    if (!discrete)
        cx_error_append(err, ", or --time continuous if they hold rates");
    return CX_BAD_INPUT;
}

static cx_status settle_probabilities(cx_entries *entries, bool discrete, cx_meaning *out,
                                      cx_error *err)
{
    cx_sums sums, percent;
    CX_TRY(judge_both_ways(entries, 1, &sums, err));
    if (!cx_sums_hold(&sums) && !entries->from_checker) {
        CX_TRY(judge_both_ways(entries, 100, &percent, err));
        size_t good = percent.met + percent.rounded;
        if (good > sums.met + sums.rounded && good >= percent.under + percent.over)
            sums = percent;
    }
    if (cx_sums_hold(&sums)) {
        accept(entries, &sums, out, err);
        return CX_OK;
    }
    /* Where most rows sum to 1 and none to much more, this is a damaged table of probabilities. */
    bool damaged = sums.met + sums.rounded > sums.under + sums.over &&
                   (sums.over == 0 || (sums.over == 1 && sums.first_missed.sum < 1.5));
    if (!entries->from_checker || discrete || damaged)
        return refuse_sums(entries, &sums, discrete, err);
    cx_note(
        err,
        "%s: the file does not state its type, and rows do not sum to 1, so the numbers are rates",
        entries->path);
    out->rates = true;
    return CX_OK;
}

static cx_status settle_counts(const cx_entries *entries, cx_error *err)
{
    cx_sums sums;
    CX_TRY(judge_both_ways(entries, 1, &sums, err));
    if (sums.columns && cx_sums_hold(&sums))
        cx_warn(err,
                "%s: the columns sum to 1, but --normalize divides the rows; without it the "
                "matrix is transposed",
                entries->path);
    return CX_OK;
}

static cx_status settle(cx_entries *entries, const cx_chain_options *options, cx_meaning *out,
                        cx_error *err)
{
    const cx_entry *negative = NULL;
    for (const cx_entry *entry = entries->items; entry < entries->items + entries->count; entry++) {
        if (entry->value < 0 && entry->from != entry->to)
            return refuse_negative(entries, entry, err);
        negative = entry->value < 0 && !negative ? entry : negative;
    }
    if (negative)
        return settle_generator(entries, negative, options, out, err);
    cx_time time = options->time != CX_TIME_AUTO ? options->time : entries->stated;
    out->rates = time == CX_TIME_CONTINUOUS;
    if (out->rates)
        return CX_OK;
    return options->normalize ? settle_counts(entries, err)
                              : settle_probabilities(entries, time == CX_TIME_DISCRETE, out, err);
}

cx_status cx_meaning_settle(cx_entries *entries, const cx_chain_options *options, cx_meaning *out,
                            cx_error *err)
{
    *out = (cx_meaning){0};
    if (options->normalize && options->time == CX_TIME_CONTINUOUS)
        return cx_fail_at(
            err, entries->path, 0,
            "--normalize is for counts and --time continuous for rates; give one of them");
    if (entries->count == 0)
        return cx_fail_at(err, entries->path, 0, "there are no transitions: every entry is 0");
    CX_TRY(settle(entries, options, out, err));
    if (options->time != CX_TIME_AUTO && entries->stated != CX_TIME_AUTO &&
        options->time != entries->stated)
        cx_warn(err, "%s: the file says that its time is %s, which --time overrides", entries->path,
                entries->stated == CX_TIME_DISCRETE ? "discrete" : "continuous");
    if (out->rates && options->normalize)
        cx_warn(err, "%s: the file holds rates, so --normalize is ignored", entries->path);
    return CX_OK;
}
