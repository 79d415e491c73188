#include "models/explicit/state_set.h"

#include "core/memory.h"
#include "core/option_text.h"

#include <stdlib.h>

/* Ranks are a linear extension, so one pass against `direction` reaches every state. */
static void close_set(const cx_order *order, cx_direction direction, uint8_t *set)
{
    for (uint32_t k = 0; k < order->size; k++) {
        uint32_t rank = direction == CX_UP ? k : order->size - 1 - k, room[CX_MAX_AXES], count;
        const uint32_t *next =
            cx_order_covers(order, cx_order_state(order, rank), direction, room, &count);
        for (uint32_t j = 0; j < count; j++)
            set[cx_order_rank(order, next[j])] |= set[rank];
    }
}

cx_status cx_state_set_read(const cx_explicit *model, const char *key, const char *text,
                            uint8_t **out, cx_error *err)
{
    const char *below = cx_option_after(text, "below"), *above = cx_option_after(text, "above");
    const char *list = below ? below : above ? above : text;
    size_t count = cx_option_count(list);
    if (count == 0)
        return cx_fail(err, CX_BAD_INPUT, "%s: the set is empty", key);
    uint8_t *set = *out = cx_alloc(model->order->size, sizeof *set, err);
    int32_t *states = set ? cx_alloc(count, sizeof *states, err) : NULL;
    if (!states)
        return CX_NO_MEMORY;
    cx_status status =
        cx_option_indices(&model->base, key, list, 0, model->base.value_high, states, err);
    for (size_t k = 0; k < count && status == CX_OK; k++)
        set[cx_order_rank(model->order, (uint32_t)states[k])] = 1;
    if (below || above)
        close_set(model->order, below ? CX_DOWN : CX_UP, set);
    free(states);
    return status;
}

cx_pair cx_state_set_find_exit(const cx_order *order, const uint8_t *set, cx_direction direction)
{
    for (uint32_t state = 0; state < order->size; state++) {
        uint32_t room[CX_MAX_AXES], count;
        const uint32_t *next = cx_order_covers(order, state, direction, room, &count);
        for (uint32_t k = 0; k < count && set[cx_order_rank(order, state)]; k++)
            if (!set[cx_order_rank(order, next[k])])
                return direction == CX_UP ? (cx_pair){state, next[k]} : (cx_pair){next[k], state};
    }
    return (cx_pair){CX_NO_STATE, CX_NO_STATE};
}
