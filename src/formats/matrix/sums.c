#include "formats/matrix/sums.h"

#include "core/memory.h"

#include <math.h>
#include <stdlib.h>

/* Misses, relative to the row's total: one that is not worth a word, one that single precision
 * explains whatever the digits, and one that is never put down to rounding. */
static const double negligible = 1e-12, single_precision = 1e-6, excessive = 0.05;

enum { LEAST_PLACE = -64, PLACES = 128 };

typedef struct tally {
    double sum, largest;
    double slack, grain; /* how far rounding may have moved the sum, and one entry */
    uint32_t count, line;
    int16_t finest, digits; /* the last place, and the most digits, among its entries */
} tally;

typedef struct judge {
    const cx_entries *entries;
    tally *tallies;
    cx_sums *sums;
    int finest;                /* in the whole matrix */
    double half_units[PLACES]; /* 10^place / 2 */
} judge;

static tally *tally_of(const judge *j, const cx_entry *entry)
{
    return &j->tallies[j->sums->columns ? entry->to : entry->from];
}

static double half_unit(const judge *j, int place)
{
    return j->half_units[CX_MIN(CX_MAX(place - LEAST_PLACE, 0), PLACES - 1)];
}

static void add_up(judge *j)
{
    for (size_t k = 0; k < j->entries->count; k++) {
        const cx_entry *entry = &j->entries->items[k];
        tally *t = tally_of(j, entry);
        t->line = t->count++ ? t->line : entry->line;
        t->sum += entry->value;
        t->largest = CX_MAX(t->largest, fabs(entry->value));
        if (entry->digits > 0) {
            t->finest = CX_MIN(t->finest, entry->place);
            t->digits = CX_MAX(t->digits, entry->digits);
            j->finest = CX_MIN(j->finest, entry->place);
        }
    }
}

static double total_of(const judge *j, const tally *t)
{
    return j->sums->target > 0 ? j->sums->target : t->largest;
}

/* An entry is off by at most half its last place. Where trailing zeros were dropped, its row shows
 * how many decimals or digits were meant. Nobody rounds more coarsely than to whole percents. */
static void add_slack(judge *j)
{
    double coarsest = 0.005 * CX_MAX(j->sums->target, 1);
    for (int k = 0; k < PLACES; k++)
        j->half_units[k] = pow(10, LEAST_PLACE + k) / 2;
    for (size_t k = 0; k < j->entries->count; k++) {
        const cx_entry *entry = &j->entries->items[k];
        tally *t = tally_of(j, entry);
        if (entry->digits == 0)
            continue;
        int place = CX_MAX(t->finest, entry->place + entry->digits - t->digits);
        double slack = CX_MIN(half_unit(j, place), coarsest);
        t->slack += slack;
        t->grain = CX_MAX(t->grain, slack);
    }
}

static bool is_explained(const judge *j, const tally *t, double miss)
{
    double total = total_of(j, t), slack = t->slack;
    /* In a table with three decimals or more, zeros may be small numbers rounded down. */
    if (miss < 0 && j->entries->dense && half_unit(j, j->finest) < 0.001 * total)
        slack += (j->entries->size - t->count) * half_unit(j, j->finest);
    return fabs(miss) <= fmax(slack * (1 + 1e-9), single_precision * total) &&
           fabs(miss) < excessive * total * (1 - 1e-9);
}

static void classify(judge *j)
{
    cx_sums *sums = j->sums;
    bool slack_known = false;
    double worst = 0;
    for (uint32_t state = 0; state < j->entries->size; state++) {
        const tally *t = &j->tallies[state];
        double miss = t->sum - sums->target, relative = fabs(miss) / total_of(j, t);
        if (t->count == 0 || relative <= negligible) {
            sums->met += t->count > 0;
            continue;
        }
        if (!slack_known && relative < excessive) {
            add_slack(j);
            slack_known = true;
        }
        cx_line_sum here = {state, t->line, t->sum};
        if (relative < excessive && is_explained(j, t, miss)) {
            sums->rounded++;
            sums->grain = CX_MAX(sums->grain, t->grain);
            sums->worst_rounded = relative > worst ? here : sums->worst_rounded;
            worst = CX_MAX(worst, relative);
        } else {
            sums->first_missed = cx_sums_hold(sums) ? here : sums->first_missed;
            ++*(miss < 0 ? &sums->under : &sums->over);
        }
    }
}

cx_status cx_sums_judge(const cx_entries *entries, bool columns, double target, cx_sums *out,
                        cx_error *err)
{
    judge j = {.entries = entries, .sums = out};
    *out = (cx_sums){.columns = columns, .target = target};
    j.tallies = cx_alloc(entries->size, sizeof *j.tallies, err);
    if (!j.tallies)
        return CX_NO_MEMORY;
    add_up(&j);
    classify(&j);
    free(j.tallies);
    return CX_OK;
}
