/* Lanes take a few steps in turn and leave the list as they meet, so that no branch depends on
 * when that is, and the processor overlaps one lane with the next. */
#include "models/explicit/byte_maps.h"

/* Where the leading bits leave a choice of events, the whole word decides. */
static uint32_t settle(const cx_event_maps *events, const cx_streams *streams, size_t lane,
                       uint64_t time, uint64_t lead, uint32_t event)
{
    uint64_t word =
        cx_streams_word(streams, lane, time, lead ^ (streams->mirror[lane] & UINT16_MAX));
    while (word > events->last[event])
        event++;
    return event;
}

/* Takes every open lane from window `from` to `from + steps`, within one word of its stream. */
CX_MAP_INLINE void take_turns(const cx_event_maps *events, cx_composites *all, uint64_t from,
                              uint64_t steps, uint64_t *windows, cx_jump jump, size_t lines)
{
    const cx_composites lanes = *all;
    const cx_event_maps by = *events;
    size_t bytes = lines > 0 ? lines * CX_MAP_LINE : CX_MAP_CHUNK;
    for (size_t k = 0; k < lanes.open_count; k++) {
        uint32_t lane = lanes.open[k];
        uint64_t leads = cx_pcg_output(cx_streams_at(&lanes.streams, lane, jump).state);
        leads = (leads ^ lanes.streams.mirror[lane]) << from % CX_LEADS * CX_LEAD_BITS;
        uint64_t window = from + 1;
        uint8_t *map = lanes.maps + lane * bytes;
        cx_short_map held;
        memcpy(&held, map, sizeof held);
        bool met = false;
        for (uint64_t step = 0; step < steps; step++, leads <<= CX_LEAD_BITS) {
            uint32_t event = by.guide[leads >> (CX_FINE_BITS + by.coarse)];
            if (__builtin_expect(event >= CX_GUIDE_SHARED, 0))
                event = settle(events, &all->streams, lane, 0 - (from + step + 1),
                               leads >> CX_FINE_BITS, event - CX_GUIDE_SHARED);
            const uint8_t *step_map = by.maps + event * bytes;
            met = lines > 0 ? cx_long_precede(map, step_map, by.chunks, lines)
                            : cx_short_precede(&held, step_map);
            window += !met;
        }
        if (lines == 0)
            memcpy(map, &held, sizeof held);
        lanes.met[lane] = met;
        windows[lane] = window;
    }
}

/* In a loop of its own: a store whose address waits on a turn would hold up the next turn. */
static void drop_met(cx_composites *lanes)
{
    const uint8_t *met = lanes->met;
    uint32_t *open = lanes->open;
    size_t left = 0;
    for (size_t k = 0, count = lanes->open_count; k < count; k++) {
        uint32_t lane = open[k];
        open[left] = lane;
        left += !met[lane];
    }
    lanes->open_count = left;
}

CX_MAP_INLINE void deepen(const cx_event_maps *events, cx_composites *lanes, uint64_t from,
                          uint64_t to, uint64_t *windows, size_t lines)
{
    const cx_jump back = cx_jump_back(1);
    for (cx_jump jump = cx_leads_jump(from + 1); from < to && lanes->open_count > 0;) {
        uint64_t steps = CX_MIN(to - from, CX_LEADS - from % CX_LEADS);
        if (lines == 0 && steps == CX_LEADS)
            take_turns(events, lanes, from, CX_LEADS, windows, jump, lines);
        else
            take_turns(events, lanes, from, steps, windows, jump, lines);
        drop_met(lanes);
        from += steps;
        jump = (cx_jump){jump.multiplier * back.multiplier,
                         jump.increments * back.multiplier + back.increments};
    }
}

void CX_KERNEL(cx_compose)(const cx_event_maps *events, cx_composites *lanes, uint64_t from,
                           uint64_t to, uint64_t *windows)
{
    /* With a constant length a map stays in registers. */
    if (events->lines == 0)
        deepen(events, lanes, from, to, windows, 0);
    else if (events->lines == 1)
        deepen(events, lanes, from, to, windows, 1);
    else if (events->lines == 2)
        deepen(events, lanes, from, to, windows, 2);
    else if (events->lines == 3)
        deepen(events, lanes, from, to, windows, 3);
    else
        deepen(events, lanes, from, to, windows, CX_COMPOSE_STATES / CX_MAP_LINE);
}
