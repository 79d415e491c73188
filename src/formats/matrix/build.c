/* From listed entries to a chain: sorts them into rows, then rescales or uniformizes. */
#include "formats/matrix/meaning.h"

#include "core/memory.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct builder {
    cx_entries *entries;
    const cx_meaning *meaning;
    cx_chain *chain;
    size_t *starts;  /* of each row among the entries, once sorted by row */
    uint32_t *order; /* their positions in that order; NULL if it is the file's */
    uint64_t *keys;  /* for one row: column, then position */
    double *doubts; /* for each row, how far its digits may be off in all; NULL without rationals */
    size_t filled, room;
    size_t repeats, loops, empty_rows;
    uint32_t repeat_line, first_empty;
} builder;

static cx_status sort_by_row(builder *b, cx_error *err)
{
    const cx_entries *entries = b->entries;
    size_t longest = 0;
    bool sorted = true;
    b->starts = cx_alloc((size_t)entries->size + 2, sizeof *b->starts, err);
    if (!b->starts)
        return CX_NO_MEMORY;
    for (size_t k = 0; k < entries->count; k++) {
        b->starts[entries->items[k].from + 1]++;
        sorted = sorted && (k == 0 || entries->items[k - 1].from <= entries->items[k].from);
    }
    b->room = entries->count;
    for (uint32_t i = 0; i < entries->size; i++) {
        longest = CX_MAX(longest, b->starts[i + 1]);
        b->room += b->meaning->rates || b->starts[i + 1] == 0;
        b->starts[i + 1] += b->starts[i];
    }
    b->keys = cx_alloc(longest, sizeof *b->keys, err);
    if (!b->keys || sorted)
        return b->keys ? CX_OK : CX_NO_MEMORY;

    b->order = cx_alloc(entries->count, sizeof *b->order, err);
    size_t *next = cx_duplicate(b->starts, entries->size, sizeof *next, err);
    bool ready = b->order && next;
    for (size_t k = 0; ready && k < entries->count; k++)
        b->order[next[entries->items[k].from]++] = (uint32_t)k;
    free(next);
    return ready ? CX_OK : CX_NO_MEMORY;
}

static int compare_keys(const void *a, const void *b)
{
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

/* Fills b->keys for a row, by rising column, and returns their number. */
static size_t sort_row(builder *b, uint32_t row)
{
    enum { SHORT_ROW = 32 };
    size_t first = b->starts[row], count = b->starts[row + 1] - first;
    bool sorted = true;
    for (size_t k = 0; k < count; k++) {
        size_t position = b->order ? b->order[first + k] : first + k;
        b->keys[k] = (uint64_t)b->entries->items[position].to << 32 | position;
        sorted = sorted && (k == 0 || b->keys[k - 1] < b->keys[k]);
    }
    if (!sorted && count > SHORT_ROW)
        qsort(b->keys, count, sizeof *b->keys, compare_keys);
    for (size_t k = 1; !sorted && count <= SHORT_ROW && k < count; k++) {
        uint64_t key = b->keys[k];
        size_t at = k;
        for (; at > 0 && b->keys[at - 1] > key; at--)
            b->keys[at] = b->keys[at - 1];
        b->keys[at] = key;
    }
    return count;
}

static void append(builder *b, uint32_t column, double value)
{
    b->chain->column[b->filled] = column;
    b->chain->value[b->filled++] = value;
}

static void append_entry(builder *b, uint32_t row, size_t position)
{
    cx_chain *chain = b->chain;
    const cx_entry *entry = &b->entries->items[position];
    if (b->filled > chain->row_start[row] && chain->column[b->filled - 1] == entry->to) {
        chain->value[b->filled - 1] += entry->value;
        b->repeat_line = b->repeats++ ? b->repeat_line : entry->line;
    } else {
        append(b, entry->to, entry->value);
    }
    if (chain->exact) {
        cx_number number = {entry->value, entry->place, entry->digits, entry->digits == 0};
        mpq_add(chain->exact[b->filled - 1], chain->exact[b->filled - 1],
                b->entries->exact[position]);
        b->doubts[row] += cx_number_doubt(&number);
    }
}

/* With rates, the diagonal gets an entry of 0 for uniformization to fill. */
static void fill_row(builder *b, uint32_t row)
{
    size_t count = sort_row(b, row);
    bool rates = b->meaning->rates, needs_diagonal = rates || count == 0;
    b->chain->row_start[row] = b->filled;
    if (count == 0)
        b->first_empty = b->empty_rows++ ? b->first_empty : row;
    for (size_t k = 0; k < count; k++) {
        uint32_t column = (uint32_t)(b->keys[k] >> 32), position = (uint32_t)b->keys[k];
        if (needs_diagonal && column >= row) {
            append(b, row, 0);
            needs_diagonal = false;
        }
        if (rates && column == row)
            b->loops += b->entries->items[position].value > 0;
        else
            append_entry(b, row, position);
    }
    if (needs_diagonal)
        append(b, row, 0);
}

/* Extended precision makes the sum the same in whatever order equal entries come. */
static double row_sum(const cx_chain *chain, uint32_t row)
{
    long double sum = 0;
    for (size_t k = chain->row_start[row]; k < chain->row_start[row + 1]; k++)
        sum += chain->value[k];
    return (double)sum;
}

/* Divides a row's rationals by `divisor`, or by their sum if it is NULL. Leaves that in `sum`. */
static void divide_exactly(cx_chain *chain, uint32_t row, mpq_srcptr divisor, mpq_t sum)
{
    mpq_set_ui(sum, 0, 1);
    for (size_t k = chain->row_start[row]; k < chain->row_start[row + 1]; k++)
        mpq_add(sum, sum, chain->exact[k]);
    for (size_t k = chain->row_start[row]; k < chain->row_start[row + 1]; k++)
        mpq_div(chain->exact[k], chain->exact[k], divisor ? divisor : sum);
}

static void rescale_row(builder *b, uint32_t row, mpq_t scratch)
{
    cx_chain *chain = b->chain;
    double total = b->meaning->total, sum = row_sum(chain, row);
    if (sum == 0) {
        chain->value[chain->row_start[row]] = 1;
        if (chain->exact)
            mpq_set_ui(chain->exact[chain->row_start[row]], 1, 1);
        return;
    }
    /* Equal entries stay equal across the rows that are right to the last bit. */
    double divisor = fabs(sum - total) <= DBL_EPSILON * total ? total : sum;
    for (size_t k = chain->row_start[row]; divisor != 1 && k < chain->row_start[row + 1]; k++)
        chain->value[k] /= divisor;
    if (!chain->exact)
        return;
    divide_exactly(chain, row, NULL, scratch);
    double doubt = b->doubts[row] / sum;
    if (total > 0 && mpq_cmp_ui(scratch, (unsigned long)total, 1) != 0)
        doubt = fmax(doubt, b->meaning->grain / total) + fmax(fabs(sum / total - 1), DBL_EPSILON);
    chain->rounding = fmax(chain->rounding, doubt);
}

/* The least rate that will do: the largest exit rate. A birth-death chain gets enough to keep
 * neighbours from crossing, so that it stays monotone. */
static double least_rate(const cx_chain *chain)
{
    double largest = 0, crossing = 0, up = 0;
    bool tridiagonal = true;
    for (uint32_t i = 0; i < chain->size; i++) {
        size_t first = chain->row_start[i], last = chain->row_start[i + 1] - 1;
        largest = fmax(largest, row_sum(chain, i));
        tridiagonal = tridiagonal && chain->column[first] + 1 >= i && chain->column[last] <= i + 1;
        crossing = fmax(crossing, up + chain->value[first]);
        up = chain->value[last];
    }
    return tridiagonal ? fmax(largest, crossing) : largest;
}

/* 5% more, so that every state keeps a self-loop, rounded up to three digits so that the rationals
 * stay short. False if doubles cannot hold it. */
static bool choose_rate(cx_chain *chain, mpq_t exact)
{
    double wanted = 1.05 * least_rate(chain);
    if (wanted == 0)
        wanted = 1;
    if (wanted > 1e300 || wanted < 1e-300)
        return false;
    int place = (int)floor(log10(wanted)) - 2;
    char text[32];
    cx_number rate;
    snprintf(text, sizeof text, "%de%d", (int)ceil(wanted / pow(10, place) - 1e-6), place);
    if (!cx_number_parse(text, &rate))
        return false;
    chain->rate = rate.value;
    return cx_number_exact(text, exact);
}

static void uniformize_row(builder *b, uint32_t row, const mpq_t rate, mpq_t scratch)
{
    cx_chain *chain = b->chain;
    size_t diagonal = cx_chain_find(chain, row, row);
    chain->value[diagonal] = chain->rate - row_sum(chain, row);
    for (size_t k = chain->row_start[row]; k < chain->row_start[row + 1]; k++)
        chain->value[k] /= chain->rate;
    if (!chain->exact)
        return;
    divide_exactly(chain, row, rate, scratch);
    mpq_sub(scratch, rate, scratch);
    mpq_div(chain->exact[diagonal], scratch, rate);
    double grains = b->meaning->grain * (double)(chain->row_start[row + 1] - chain->row_start[row]);
    chain->rounding = fmax(chain->rounding, fmax(b->doubts[row], grains) / chain->rate);
}

static cx_status make_stochastic(builder *b, cx_error *err)
{
    mpq_t rate, scratch;
    mpq_inits(rate, scratch, NULL);
    bool possible = !b->meaning->rates || choose_rate(b->chain, rate);
    for (uint32_t row = 0; possible && row < b->chain->size; row++) {
        if (b->meaning->rates)
            uniformize_row(b, row, rate, scratch);
        else
            rescale_row(b, row, scratch);
    }
    mpq_clears(rate, scratch, NULL);
    return possible ? CX_OK
                    : cx_fail_at(err, b->entries->path, 0,
                                 "the rates are beyond double precision; change the unit of time");
}

/* A sampler meets each probability to about 2^-53, so it may miss a smaller one or inflate it. */
static cx_status report_small(const builder *b, cx_error *err)
{
    const cx_chain *chain = b->chain;
    size_t small = 0, least = 0;
    uint32_t row = 0;
    for (size_t k = 0; k < b->filled; k++) {
        small += !(chain->value[k] >= DBL_EPSILON);
        least = chain->value[k] >= chain->value[least] ? least : k;
        if (!(chain->value[k] > 0))
            break;
    }
    if (small == 0)
        return CX_OK;
    while (chain->row_start[row + 1] <= least)
        row++;
    long line = 0;
    for (size_t k = b->starts[row]; k < b->starts[row + 1]; k++) {
        const cx_entry *entry = &b->entries->items[b->order ? b->order[k] : k];
        line = entry->to == chain->column[least] ? entry->line : line;
    }
    cx_state_name from = cx_entries_name(b->entries, row);
    cx_state_name to = cx_entries_name(b->entries, chain->column[least]);
    if (!(chain->value[least] > 0))
        return cx_fail_at(err, b->entries->path, line,
                          "the probability of a step from %s to %s is beyond double precision",
                          from.text, to.text);
    cx_warn(err,
            "%s:%ld: the transition from %s to %s has probability %.3g a step, too small for "
            "the sampler's precision of 2^-52 (%zu in all); samples may not show it in "
            "proportion, though `coalex solve` keeps it%s",
            b->entries->path, line, from.text, to.text, chain->value[least], small,
            chain->value[least] < DBL_MIN ? ", with few of its digits" : "");
    return CX_OK;
}

static void report(const builder *b, cx_error *err)
{
    const char *path = b->entries->path;
    /* Model checkers list a transition once for each action. */
    if (b->repeats > 0 && !b->entries->from_checker)
        cx_warn(err, "%s:%u: this transition was listed before; repeats are added up (%zu in all)",
                path, b->repeat_line, b->repeats);
    if (b->empty_rows > 0)
        cx_note(err, "%s: row %s is empty, so its state is absorbing (%zu in all)", path,
                cx_entries_name(b->entries, b->first_empty).text, b->empty_rows);
    if (b->meaning->rates)
        cx_note(err, "%s: a continuous-time chain, uniformized at rate %g%s", path, b->chain->rate,
                b->loops > 0 ? "; rates from a state to itself change nothing" : "");
}

static cx_status build(builder *b, cx_error *err)
{
    cx_entries *entries = b->entries;
    CX_TRY(sort_by_row(b, err));
    CX_TRY(cx_chain_new(entries->size, b->room, entries->keep_exact, &b->chain, err));
    cx_chain *chain = b->chain;
    if (chain->exact) {
        b->doubts = cx_alloc(entries->size, sizeof *b->doubts, err);
        if (!b->doubts)
            return CX_NO_MEMORY;
    }
    for (uint32_t row = 0; row < entries->size; row++)
        fill_row(b, row);
    for (size_t k = b->filled; chain->exact && k < b->room; k++)
        mpq_clear(chain->exact[k]);
    chain->row_start[chain->size] = b->filled;
    CX_TRY(make_stochastic(b, err));
    report(b, err);
    return report_small(b, err);
}

cx_status cx_meaning_build(cx_entries *entries, const cx_meaning *meaning, cx_chain **out,
                           cx_error *err)
{
    builder b = {.entries = entries, .meaning = meaning};
    cx_status status = build(&b, err);
    free(b.starts);
    free(b.order);
    free(b.keys);
    free(b.doubts);
    if (status != CX_OK) {
        cx_chain_free(b.chain);
        return status;
    }
    b.chain->labels = entries->labels;
    b.chain->rewards = entries->rewards;
    b.chain->reward_count = entries->reward_count;
    entries->labels = NULL;
    entries->rewards = NULL;
    entries->reward_count = 0;
    *out = b.chain;
    return CX_OK;
}
