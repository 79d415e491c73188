/* Steps of a chain that mostly stays put, as a stiff one does once it is uniformized. Each path
 * keeps the leading bits that leave it idle, so one comparison passes over a vector of paths. */
#include "models/explicit/short_lanes.h"
#include "models/explicit/sweep.h"

enum { VECTORS = CX_SWEEP_TILE / CX_SHORT_LANES };

/* The paths that the leading bits may move, as cx_shorts_zeros() gives them. */
static inline uint32_t restless(cx_shorts first, cx_shorts count, uint16_t lead)
{
    return cx_shorts_zeros(cx_shorts_min(lead - first, count) ^ count);
}

void CX_KERNEL(cx_move_idle)(const cx_dynamics *dynamics, uint32_t *ranks, size_t count,
                             cx_noise *noise, uint64_t steps)
{
    const cx_idle *idle = dynamics->idle;
    union {
        cx_shorts vectors[VECTORS];
        uint16_t at[CX_SWEEP_TILE];
    } firsts, counts;
    size_t vectors = (count + CX_SHORT_LANES - 1) / CX_SHORT_LANES;
    /* Lanes past the paths wake for only one lead in 2^16, and are then passed over. */
    firsts.vectors[vectors - 1] = (cx_shorts){0};
    counts.vectors[vectors - 1] = ~(cx_shorts){0};
    for (size_t k = 0; k < count; k++) {
        firsts.at[k] = idle[ranks[k]].first;
        counts.at[k] = idle[ranks[k]].count;
    }
    cx_noise own = *noise;
    for (uint64_t step = 0; step < steps; step++) {
        uint64_t word = cx_noise_next(&own);
        for (size_t v = 0; v < vectors; v++) {
            uint32_t awake =
                restless(firsts.vectors[v], counts.vectors[v], (uint16_t)(word >> CX_FINE_BITS));
            for (; awake; awake &= awake - 1) {
                size_t k = v * CX_SHORT_LANES + (size_t)__builtin_ctz(awake) / CX_ZERO_BITS;
                if (k >= count)
                    break;
                uint32_t rank = ranks[k] = cx_step_table_next(dynamics->table, ranks[k], word);
                firsts.at[k] = idle[rank].first;
                counts.at[k] = idle[rank].count;
            }
        }
    }
    *noise = own;
}
