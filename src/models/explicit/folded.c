#include "models/explicit/folded.h"

#include "core/memory.h"
#include "models/explicit/noise.h"

#include <stdlib.h>

enum { PLACES = 1 << 14, LONGEST_BURST = 1 << 11, SHORTEST_BURST = 32 };

/* The widest gap: two reaches for the paths from each of its landmarks, and one on each side of
 * its middle. */
static uint64_t widest_gap(const cx_folded *folded)
{
    return 6 * (uint64_t)folded->reach + 2;
}

/* Lists the landmarks, and returns the longest shift. */
static uint32_t find_landmarks(cx_folded *folded, const cx_bands *bands)
{
    uint32_t count = 0, longest = 1;
    for (uint32_t band = 0; band < bands->count; band++) {
        folded->landmark_rank[count++] = bands->first[band];
        folded->landmark_rank[count++] = bands->first[band + 1] - 1;
        for (uint32_t event = 0; event < folded->events; event++) {
            uint32_t move = cx_bands_move(bands, band, event);
            if (cx_move_is_shift(move))
                longest = CX_MAX(longest, (uint32_t)abs((int32_t)move));
            else
                folded->landmark_rank[count++] = move ^ CX_MOVE_TO;
        }
    }
    folded->landmarks = (uint32_t)cx_words_sort_unique(folded->landmark_rank, count);
    return longest;
}

static bool place_landmarks(cx_folded *folded, uint64_t burst, uint64_t reach)
{
    const uint64_t *rank = folded->landmark_rank;
    uint64_t *place = folded->landmark_place;
    folded->burst = burst;
    folded->reach = (uint32_t)CX_MIN(reach, PLACES);
    place[0] = 0;
    for (uint32_t k = 1; k < folded->landmarks; k++)
        place[k] = place[k - 1] + CX_MIN(rank[k] - rank[k - 1], widest_gap(folded));
    return place[folded->landmarks - 1] < PLACES;
}

/* An envelope's end may take the image of a landmark, so the reach has one shift to spare. */
static bool choose_burst(cx_folded *folded, uint32_t longest_shift)
{
    if (place_landmarks(folded, UINT64_MAX, PLACES))
        return true;
    for (uint64_t burst = LONGEST_BURST; burst >= SHORTEST_BURST; burst /= 2)
        if (place_landmarks(folded, burst, (burst + 1) * longest_shift))
            return true;
    return false;
}

static void list_descents(cx_folded *folded, const cx_bands *bands)
{
    for (uint32_t band = 1; band < bands->count; band++) {
        uint32_t rank = bands->first[band];
        cx_descent descent = {.place = folded->first[band]};
        bool descends = false;
        for (uint32_t event = 0; event < folded->events; event++) {
            descent.before.at[event] =
                cx_fold(folded, cx_bands_next(bands, band - 1, event, rank - 1));
            descent.after.at[event] = cx_fold(folded, cx_bands_next(bands, band, event, rank));
            descends |= descent.before.at[event] > descent.after.at[event];
        }
        if (descends)
            folded->descent[folded->descents++] = descent;
    }
}

bool cx_folded_init(cx_folded *folded, const cx_step_table *table, const cx_bands *bands,
                    bool envelope)
{
    if (!bands || bands->count > CX_FOLDED_BANDS || table->events > CX_FOLDED_EVENTS)
        return false;
    *folded = (cx_folded){.events = table->events, .bands = bands->count};
    if (!choose_burst(folded, find_landmarks(folded, bands)))
        return false;
    for (uint32_t event = 0; event < table->events; event++)
        folded->last_lead.at[event] = (uint16_t)(table->event_last[event] >> CX_FINE_BITS);
    for (uint32_t band = 0; band < bands->count; band++) {
        folded->first[band] = cx_fold(folded, bands->first[band]);
        for (uint32_t event = 0; event < table->events; event++) {
            uint32_t move = cx_bands_move(bands, band, event);
            if (!cx_move_is_shift(move))
                move = cx_fold(folded, move ^ CX_MOVE_TO) | CX_FOLDED_MOVE_TO;
            folded->moves[band].at[event] = (uint16_t)move;
        }
    }
    if (envelope)
        list_descents(folded, bands);
    return true;
}

uint16_t cx_fold(const cx_folded *folded, uint32_t rank)
{
    const uint64_t *ranks = folded->landmark_rank, *places = folded->landmark_place;
    uint32_t next = cx_words_find(ranks, folded->landmarks, rank);
    uint64_t ahead = ranks[next] - rank;
    if (ahead <= folded->reach || ranks[next] - ranks[next - 1] <= widest_gap(folded))
        return (uint16_t)(places[next] - ahead);
    uint64_t behind = rank - ranks[next - 1];
    return (uint16_t)(places[next - 1] +
                      (behind <= folded->reach ? behind : widest_gap(folded) / 2));
}

uint32_t cx_unfold(const cx_folded *folded, uint16_t place, uint32_t start)
{
    const uint64_t *ranks = folded->landmark_rank, *places = folded->landmark_place;
    uint32_t next = cx_words_find(places, folded->landmarks, place);
    uint64_t ahead = places[next] - place, near = 2 * (uint64_t)folded->reach;
    if (ahead <= near || ranks[next] - ranks[next - 1] <= widest_gap(folded))
        return (uint32_t)(ranks[next] - ahead);
    uint64_t behind = place - places[next - 1];
    return (uint32_t)(behind <= near ? ranks[next - 1] + behind
                                     : start + behind - widest_gap(folded) / 2);
}
