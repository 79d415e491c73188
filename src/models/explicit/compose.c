#include "models/explicit/compose.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

enum { GRAIN = 8, CAPACITY = 8192, SLOTS_AN_EVENT = 128, CACHED_BYTES = 1 << 22 };

typedef struct compose {
    cx_coupling base;
    cx_coupling_ops ops;
    uint32_t size;
    uint32_t state_at[CX_COMPOSE_STATES];
    cx_compose_kernel *kernel;
    cx_seed_kernel *seed;
    cx_event_maps events;
    size_t bytes;                        /* of a map */
    uint8_t identity[CX_COMPOSE_STATES]; /* skipped ranks are copies of another, as padding is */
    bool single;                         /* only one rank is not skipped */
} compose;

typedef struct compose_lanes {
    const compose *coupling;
    cx_source source;
    size_t count;
    cx_composites all;
} compose_lanes;

static void compose_free(cx_coupling *coupling)
{
    compose *self = (compose *)coupling;
    free(self->events.last);
    free(self->events.maps);
    free(self->events.guide);
    free(self);
}

static void lanes_free(cx_lanes *opaque)
{
    compose_lanes *lanes = opaque;
    free(lanes->all.streams.state);
    free(lanes->all.maps);
    free(lanes->all.met);
    free(lanes->all.open);
    free(lanes);
}

static cx_status lanes_new(const cx_coupling *coupling, size_t capacity, cx_lanes **out,
                           cx_error *err)
{
    compose_lanes *lanes = cx_alloc(1, sizeof *lanes, err);
    if (!lanes)
        return CX_NO_MEMORY;
    cx_composites *all = &lanes->all;
    lanes->coupling = (const compose *)coupling;
    all->maps = cx_alloc_aligned(capacity, lanes->coupling->bytes, err);
    all->met = cx_alloc(capacity, sizeof *all->met, err);
    all->open = cx_alloc(capacity, sizeof *all->open, err);
    if (!all->maps || !all->met || !all->open ||
        cx_streams_open(&all->streams, capacity, err) != CX_OK) {
        lanes_free(lanes);
        return CX_NO_MEMORY;
    }
    *out = lanes;
    return CX_OK;
}

static void reset(cx_lanes *opaque, const cx_source *source, int threads)
{
    (void)threads;
    compose_lanes *lanes = opaque;
    lanes->source = *source;
    lanes->count = lanes->all.open_count = 0;
}

static void admit(cx_lanes *opaque, const uint64_t *replicas, size_t count, uint64_t from)
{
    (void)from;
    compose_lanes *lanes = opaque;
    const compose *self = lanes->coupling;
    const cx_composites all = lanes->all;
    self->seed(&all.streams, lanes->count, &lanes->source, replicas, count);
    size_t bytes = self->bytes;
    for (size_t k = 0, lane = lanes->count; k < count; k++, lane++) {
        all.open[all.open_count + k] = (uint32_t)lane;
        for (size_t at = 0; at < bytes; at += CX_MAP_CHUNK)
            memcpy(all.maps + lane * bytes + at, self->identity + at, CX_MAP_CHUNK);
    }
    bool met = self->single; /* before any step */
    memset(all.met + lanes->count, met, count);
    lanes->count += count;
    lanes->all.open_count += met ? 0 : count;
}

static cx_status deepen(cx_lanes *opaque, uint64_t from, uint64_t to, uint64_t *windows,
                        cx_error *err)
{
    (void)err;
    compose_lanes *lanes = opaque;
    lanes->coupling->kernel(&lanes->coupling->events, &lanes->all, from, to, windows);
    return CX_OK;
}

static void collect(cx_lanes *opaque, uint8_t *met, void *states)
{
    const compose_lanes *lanes = opaque;
    const uint32_t *state_at = lanes->coupling->state_at;
    const uint8_t *maps = lanes->all.maps;
    size_t count = lanes->count, bytes = lanes->coupling->bytes;
    uint32_t *out = states;
    memcpy(met, lanes->all.met, count);
    for (size_t lane = 0; out && lane < count; lane++)
        out[lane] = state_at[maps[lane * bytes]];
}

static void bounds(cx_lanes *opaque, void *lower, void *upper)
{
    const compose_lanes *lanes = opaque;
    const compose *self = lanes->coupling;
    for (size_t lane = 0; lane < lanes->count; lane++) {
        const uint8_t *map = lanes->all.maps + lane * self->bytes;
        uint8_t least = map[0], greatest = map[0];
        for (uint32_t rank = 1; rank < self->size; rank++) {
            least = CX_MIN(least, map[rank]);
            greatest = CX_MAX(greatest, map[rank]);
        }
        ((uint32_t *)lower)[lane] = self->state_at[least];
        ((uint32_t *)upper)[lane] = self->state_at[greatest];
    }
}

static void save(const cx_lanes *opaque, cx_bytes *out)
{
    const compose_lanes *lanes = opaque;
    cx_bytes_put(out, lanes->all.maps, lanes->count * lanes->coupling->bytes);
    cx_bytes_put(out, lanes->all.met, lanes->count);
}

static cx_status restore(cx_lanes *opaque, cx_reader *in, cx_error *err)
{
    compose_lanes *lanes = opaque;
    cx_composites *all = &lanes->all;
    size_t bytes = lanes->count * lanes->coupling->bytes;
    cx_reader_get(in, all->maps, bytes);
    cx_reader_get(in, all->met, lanes->count);
    bool sound = !in->failed;
    for (size_t k = 0; k < bytes; k++)
        sound &= all->maps[k] < lanes->coupling->size;
    all->open_count = 0;
    for (uint32_t lane = 0; lane < lanes->count; lane++)
        if (!all->met[lane])
            all->open[all->open_count++] = lane;
    return sound ? CX_OK : cx_fail(err, CX_BAD_INPUT, "the saved maps are damaged");
}

static cx_status make_guide(cx_event_maps *events, uint32_t count, cx_error *err)
{
    size_t slots = (size_t)1 << CX_LEAD_BITS;
    for (; slots / 2 >= (size_t)count * SLOTS_AN_EVENT; slots /= 2)
        events->coarse++;
    events->guide = cx_alloc(slots, sizeof *events->guide, err);
    if (!events->guide)
        return CX_NO_MEMORY;
    uint64_t width = UINT64_C(1) << (CX_FINE_BITS + events->coarse);
    for (uint64_t slot = 0, first = 0; slot < slots; slot++, first += width) {
        uint32_t event = cx_words_find(events->last, count, first);
        events->guide[slot] =
            event | (events->last[event] - first < width - 1 ? CX_GUIDE_SHARED : 0);
    }
    return CX_OK;
}

static cx_status list_maps(compose *self, const cx_step_table *table, cx_error *err)
{
    cx_event_maps *events = &self->events;
    size_t count = cx_step_table_pieces(table);
    events->last = cx_alloc(count, sizeof *events->last, err);
    if (!events->last)
        return CX_NO_MEMORY;
    for (size_t k = 0; k < count; k++)
        events->last[k] = table->pieces[k].last;
    count = cx_words_sort_unique(events->last, count);
    events->maps = cx_alloc_aligned(count, self->bytes, err);
    if (!events->maps)
        return CX_NO_MEMORY;
    for (size_t event = 0; event < count; event++)
        for (size_t at = 0; at < self->bytes; at++)
            events->maps[event * self->bytes + at] =
                (uint8_t)cx_step_table_next(table, self->identity[at], events->last[event]);
    return make_guide(events, (uint32_t)count, err);
}

bool cx_compose_fits(const cx_step_table *table)
{
    size_t events = table->events > 0 ? table->events : cx_step_table_pieces(table);
    return table->size <= CX_COMPOSE_STATES && events * table->size <= CACHED_BYTES;
}

cx_status cx_compose_new(const cx_step_table *table, bool ordered, cx_coupling **out, cx_error *err)
{
    cx_isa isa;
    CX_TRY(cx_isa_choose(&isa, err));
    compose *self = cx_alloc(1, sizeof *self, err);
    if (!self)
        return CX_NO_MEMORY;
    size_t chunks = (table->size + CX_MAP_CHUNK - 1) / CX_MAP_CHUNK;
    size_t lines = chunks > 1 ? (table->size + CX_MAP_LINE - 1) / CX_MAP_LINE : 0;
    self->ops = (cx_coupling_ops){
        .free = compose_free,
        .lanes_new = lanes_new,
        .lanes_free = lanes_free,
        .reset = reset,
        .admit = admit,
        .deepen = deepen,
        .collect = collect,
        .bounds = ordered ? bounds : NULL,
        .save = save,
        .restore = restore,
    };
    self->base = (cx_coupling){
        .ops = &self->ops,
        .grain = GRAIN,
        .capacity = CAPACITY,
        .mirrors = true,
        .step_cost = 1 + 0.2 * (double)(chunks * lines),
    };
    self->size = table->size;
    self->kernel = CX_KERNEL_PICK(cx_compose, isa);
    self->seed = CX_KERNEL_PICK(cx_streams_seed, isa);
    self->events.chunks = chunks;
    self->events.lines = lines;
    self->bytes = lines > 0 ? lines * CX_MAP_LINE : CX_MAP_CHUNK;
    cx_pair hull = cx_step_table_hull(table);
    self->single = hull.low == hull.high;
    memset(self->identity, (int)hull.low, sizeof self->identity);
    for (uint32_t rank = 0; rank < table->size; rank++) {
        if (!cx_step_table_skips(table, rank))
            self->identity[rank] = (uint8_t)rank;
        self->state_at[rank] = cx_step_table_state(table, rank);
    }
    cx_status status = list_maps(self, table, err);
    if (status == CX_OK)
        *out = &self->base;
    else
        compose_free(&self->base);
    return status;
}
