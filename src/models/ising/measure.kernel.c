#include "models/ising/measure.h"

#include "core/memory.h"

/* So many products of two spins fit in 32 bits. */
enum { STRETCH = 1 << 16 };

static inline int64_t dot(const int8_t *a, const int8_t *b, size_t count)
{
    int64_t total = 0;
    for (size_t first = 0; first < count; first += STRETCH) {
        int32_t sum = 0;
        for (size_t k = first, end = CX_MIN(count, first + STRETCH); k < end; k++)
            sum += (int16_t)(a[k] * b[k]);
        total += sum;
    }
    return total;
}

static inline int64_t sum_of(const int8_t *spins, size_t count)
{
    int64_t total = 0;
    for (size_t first = 0; first < count; first += STRETCH) {
        int32_t sum = 0;
        for (size_t k = first, end = CX_MIN(count, first + STRETCH); k < end; k++)
            sum += spins[k];
        total += sum;
    }
    return total;
}

/* Takes every site with the one a stride later, which is one long run, and then mends the ends of
 * each line along the axis. */
static int64_t bonds_along(const cx_ising_parameters *given, int axis, const int8_t *state)
{
    const cx_lattice *lattice = &given->sites.lattice;
    size_t sites = given->sites.count, stride = cx_lattice_stride(lattice, axis);
    size_t span = stride * lattice->sides[axis];
    int wraps = cx_lattice_wraps(lattice, axis);
    int frame = lattice->boundary == CX_PLUS ? given->spins[1] : 0;
    int64_t total = dot(state, state + stride, sites - stride);
    for (size_t start = 0; start < sites; start += span) {
        const int8_t *first = state + start, *last = first + span - stride;
        bool followed = start + span < sites;
        if (stride == 1) {
            total += *last * (wraps * *first - (followed ? last[1] : 0)) + frame * (*first + *last);
            continue;
        }
        total += wraps ? dot(first, last, stride) : 0;
        total -= followed ? dot(last, last + stride, stride) : 0;
        total += frame ? frame * (sum_of(first, stride) + sum_of(last, stride)) : 0;
    }
    return total;
}

static cx_ising_sums measure_lattice(const cx_ising_parameters *given, const int8_t *state)
{
    cx_ising_sums sums = {.spins = (double)sum_of(state, given->sites.count)};
    for (int axis = 0; axis < given->sites.lattice.dimensions; axis++)
        sums.bonds += (double)bonds_along(given, axis, state);
    for (size_t site = 0; given->fields && site < given->sites.count; site++)
        sums.fields += given->fields[site] * state[site];
    return sums;
}

typedef double tile_row __attribute__((vector_size(CX_ISING_TILE * sizeof(double)), may_alias));

static void measure_tile(const cx_ising *ising, const tile_row *tile, size_t count,
                         cx_ising_sums *sums)
{
    const cx_graph *graph = ising->listed;
    const double *field = ising->given.fields;
    tile_row bonds = {0}, spins = {0}, fields = {0};
    for (const cx_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++)
        bonds += edge->weight * (tile[edge->u] * tile[edge->v]);
    for (size_t site = 0; site < graph->nodes; site++) {
        spins += tile[site];
        fields += (field ? field[site] : 0) * tile[site];
    }
    for (size_t k = 0; k < count; k++)
        sums[k] = (cx_ising_sums){bonds[k], spins[k], fields[k]};
}

void CX_KERNEL(cx_ising_measure)(const cx_ising *ising, const int8_t *states, size_t count,
                                 double *tile, cx_ising_sums *sums)
{
    size_t width = ising->model.width;
    if (!ising->listed) {
        for (size_t k = 0; k < count; k++)
            sums[k] = measure_lattice(&ising->given, states + k * width);
        return;
    }
    for (size_t k = 0; k < count; k++)
        for (size_t site = 0; site < width; site++)
            tile[site * CX_ISING_TILE + k] = states[k * width + site];
    measure_tile(ising, (const tile_row *)tile, count, sums);
}
