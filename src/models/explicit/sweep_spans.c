/* A step on spans: cut them at the bands, move each part whole, then sort and join the parts. */
#include "core/memory.h"
#include "models/explicit/sweep.h"

/* Rough nanoseconds for a step and for each part in it. */
#define STEP_COST 4.0
#define PART_COST 3.0

/* Moves the parts, keeping them sorted by insertion: shifts seldom change their order. Returns the
 * items made, or 0 if that takes more work than moving the ranks one by one would. */
static size_t move_parts(const cx_bands *bands, uint32_t event, const uint32_t *spans, size_t count,
                         uint32_t *parts)
{
    size_t made = 0, ranks = 0, work = 0;
    for (size_t k = 0; k < count; k += 2)
        ranks += spans[k + 1] - spans[k] + 1;
    size_t most = CX_FREE_PARTS + ranks / CX_RANKS_A_PART;
    for (size_t k = 0; k < count; k += 2) {
        uint32_t low = spans[k];
        for (uint32_t band = cx_bands_locate(bands, low); low <= spans[k + 1]; band++) {
            uint32_t high = CX_MIN(spans[k + 1], bands->first[band + 1] - 1);
            uint32_t moved = cx_bands_next(bands, band, event, low);
            if (made >= 2 * most || work > 16 * most)
                return 0;
            size_t at = made;
            for (; at > 0 && parts[at - 2] > moved; at -= 2, work++) {
                parts[at] = parts[at - 2];
                parts[at + 1] = parts[at - 1];
            }
            parts[at] = moved;
            parts[at + 1] = cx_bands_next(bands, band, event, high);
            made += 2;
            low = high + 1;
        }
    }
    return made;
}

static size_t join_parts(const uint32_t *parts, size_t count, uint32_t *spans)
{
    size_t last = 1;
    spans[0] = parts[0];
    spans[1] = parts[1];
    for (size_t k = 2; k < count; k += 2) {
        if (parts[k] > spans[last] + 1) {
            spans[++last] = parts[k];
            spans[++last] = parts[k + 1];
        }
        spans[last] = CX_MAX(spans[last], parts[k + 1]);
    }
    return last + 1;
}

size_t cx_sweep_spans(cx_follower *follower, size_t count, cx_noise *noise, uint64_t *steps)
{
    const cx_step_table *table = follower->dynamics.table;
    const cx_bands bands = *follower->dynamics.bands;
    uint32_t *spans = follower->now, *parts = follower->next;
    uint64_t done = 0, items = 0;
    for (; done < *steps && spans[0] != spans[count - 1]; done++) {
        cx_noise after = *noise;
        uint32_t event = cx_words_find(table->event_last, table->events, cx_noise_next(&after));
        size_t made = move_parts(&bands, event, spans, count, parts);
        if (made == 0)
            break;
        count = join_parts(parts, made, spans);
        items += made;
        *noise = after;
    }
    *steps -= done;
    follower->spent += STEP_COST * (double)done + PART_COST * (double)items / 2;
    return count;
}
