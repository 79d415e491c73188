/* Holds each heat-bath kernel, on each instruction set, equal to a plain version that updates one
 * site at a time with a whole 64-bit word. */
#include "unit.h"

#include "models/heat_bath/graph_sweep.h"
#include "models/heat_bath/lattice_sweep.h"

enum { SWEEPS = 6 };

/* Bounds as one byte a site. */
typedef struct plain {
    const cx_spin_law *law;
    const cx_graph *graph;
    size_t *first, *edges; /* the edges at each site */
    int8_t *bounds[2];
} plain;

static plain plain_new(const cx_spin_law *law, const cx_graph *graph)
{
    size_t sites = graph->nodes;
    plain p = {law,
               graph,
               unit_alloc(sites + 2, sizeof(size_t)),
               unit_alloc(2 * graph->edge_count, sizeof(size_t)),
               {unit_alloc(sites, 1), unit_alloc(sites, 1)}};
    for (size_t k = 0; k < 2 * graph->edge_count; k++)
        p.first[(k % 2 ? graph->edges[k / 2].u : graph->edges[k / 2].v) + 2]++;
    for (size_t site = 0; site < sites; site++)
        p.first[site + 2] += p.first[site + 1];
    for (size_t k = 0; k < 2 * graph->edge_count; k++)
        p.edges[p.first[(k % 2 ? graph->edges[k / 2].u : graph->edges[k / 2].v) + 1]++] = k / 2;
    for (uint32_t site = 0; site < sites; site++)
        for (int side = CX_LOWER; side <= CX_UPPER; side++)
            p.bounds[side][site] =
                (int8_t)(cx_sites_pinned(law->sites, site) ? law->sites->pins[site] : side);
    return p;
}

static void plain_free(plain *p)
{
    free(p->first);
    free(p->edges);
    free(p->bounds[CX_LOWER]);
    free(p->bounds[CX_UPPER]);
}

static void plain_update(plain *p, uint32_t site, uint64_t word)
{
    const cx_spin_law *law = p->law;
    int frame = law->sites->graph ? 0 : cx_lattice_frame_neighbours(&law->sites->lattice, site);
    long double least = cx_spin_law_bias(law, site) + frame * law->per_frame, most = least;
    for (size_t k = p->first[site]; k < p->first[site + 1]; k++) {
        cx_edge edge = p->graph->edges[p->edges[k]];
        uint32_t other = edge.u ^ edge.v ^ site;
        long double a = edge.weight * (law->per_edge + law->slope * p->bounds[CX_LOWER][other]);
        long double b = edge.weight * (law->per_edge + law->slope * p->bounds[CX_UPPER][other]);
        least += CX_MIN(a, b);
        most += CX_MAX(a, b);
    }
    p->bounds[CX_LOWER][site] = (int8_t)(word < cx_spin_threshold(least));
    p->bounds[CX_UPPER][site] = (int8_t)(word < cx_spin_threshold(most));
}

static void plain_graph_sweep(plain *p, const cx_sweeper *sweeper, cx_key key, uint64_t mirror,
                              uint64_t step)
{
    const cx_spin_system *system = &((const cx_graph_sweeper *)sweeper)->system;
    cx_pcg stream = cx_pcg_of_key(cx_key_child(key, step));
    uint64_t shared = 0;
    for (uint32_t node = 0; node < system->nodes; node++) {
        shared = node % 2 ? shared << 32 : cx_pcg_next(&stream);
        cx_pcg own = cx_pcg_of_key(cx_key_child(cx_key_child(key, step), node));
        plain_update(p, system->site[node],
                     (shared >> 32 << 32 | cx_pcg_next(&own) >> 32) ^ mirror);
    }
}

/* Returns how many sites it updated. */
static size_t plain_word(plain *p, const cx_lattice_sweeper *s, size_t index, size_t word,
                         const uint64_t *planes, cx_key key, uint64_t mirror, uint64_t step)
{
    const cx_lattice_cell *cell = &s->cells[index];
    size_t place = cell->at - cx_lattice_column(s, 0, 0, 0), column = place / s->column_words;
    size_t z = column / s->strips % s->sides[CX_Z], colour = column / s->strips / s->sides[CX_Z];
    for (size_t bit = 0; bit < 64; bit++) {
        if (!(cell->active[word] >> bit & 1))
            continue;
        size_t x = column % s->strips * 64 + bit;
        size_t y = 2 * (place % s->column_words + word) + (colour + z + x) % 2;
        uint64_t drawn = cx_lattice_tie_bits(key, step, index, 64 * word + bit);
        for (int plane = 0; plane < CX_PLANES; plane++)
            drawn |= (planes[plane] >> bit & 1) << (64 - CX_PLANES + plane);
        if (s->rules[cell->rule].symmetric && drawn >> 63)
            drawn ^= INT64_MAX;
        plain_update(p, (uint32_t)((z * s->sides[CX_Y] + y) * s->sides[CX_X] + x), drawn ^ mirror);
    }
    return (size_t)__builtin_popcountll(cell->active[word]);
}

static void plain_lattice_sweep(plain *p, const cx_sweeper *sweeper, cx_key key, uint64_t mirror,
                                uint64_t step)
{
    const cx_lattice_sweeper *s = (const cx_lattice_sweeper *)sweeper;
    size_t covered = 0;
    for (size_t k = 0; k < s->chunk_count * CX_CELL_WORDS; k++) {
        cx_pcg stream = cx_pcg_of_key(cx_key_child(key, step * s->chunk_count * CX_CELL_WORDS + k));
        cx_lattice_chunk chunk = s->chunks[k / CX_CELL_WORDS];
        for (size_t cell = chunk.first; cell < chunk.end; cell++) {
            uint64_t planes[CX_PLANES];
            for (int plane = 0; plane < CX_PLANES; plane++)
                planes[plane] = cx_pcg_next(&stream);
            covered += plain_word(p, s, cell, k % CX_CELL_WORDS, planes, key, mirror, step);
        }
    }
    for (uint32_t site = 0; site < p->graph->nodes; site++)
        covered += cx_sites_pinned(p->law->sites, site);
    assert_int_equal(covered, p->graph->nodes);
}

typedef struct kind {
    cx_status (*build)(const cx_spin_law *, cx_isa, cx_sweeper **, cx_error *);
    void (*plain_sweep)(plain *, const cx_sweeper *, cx_key, uint64_t, uint64_t);
} kind;

static const kind by_graph = {cx_graph_sweeper_new, plain_graph_sweep};
static const kind by_lattice = {cx_lattice_sweeper_new, plain_lattice_sweep};

/* Compares after each sweep, since a wrong site would soon be forgotten. */
static void compare_lane(const kind *how, const cx_spin_law *law, const cx_graph *graph,
                         cx_sweeper *const *sweepers, cx_sweep_group *groups, int lane)
{
    int isas = (int)cx_isa_best() + 1;
    plain p = plain_new(law, graph);
    int8_t *state = unit_alloc(graph->nodes, 1);
    for (int isa = 0; isa < isas; isa++)
        sweepers[isa]->ops->spread(sweepers[isa], groups[isa].bounds, UINT32_MAX);
    for (uint64_t step = SWEEPS; step > 0; step--) {
        how->plain_sweep(&p, sweepers[0], groups[0].keys[lane], groups[0].mirrors[lane], step);
        bool apart = memcmp(p.bounds[CX_LOWER], p.bounds[CX_UPPER], graph->nodes) != 0;
        for (int isa = 0; isa < isas; isa++) {
            const cx_sweeper *sweeper = sweepers[isa];
            sweeper->ops->run(sweeper, &groups[isa], step, step - 1, 1 + (int)step % 2);
            for (int side = CX_LOWER; side <= CX_UPPER; side++) {
                sweeper->ops->write(sweeper, groups[isa].bounds, lane, side, state);
                assert_memory_equal(state, p.bounds[side], graph->nodes);
            }
            assert_int_equal(sweeper->ops->apart(sweeper, groups[isa].bounds) >> lane & 1, apart);
            assert_memory_equal(groups[isa].bounds, groups[0].bounds, sweeper->group_bytes);
        }
    }
    free(state);
    plain_free(&p);
}

/* Returns whether the sweeper was a dense one. */
static bool compare(const kind *how, const cx_spin_law *law, cx_pcg *random)
{
    cx_error err = {0};
    cx_graph *graph = NULL;
    cx_sweeper *sweepers[CX_ISA_AVX512 + 1] = {0};
    cx_sweep_group groups[CX_ISA_AVX512 + 1] = {0};
    assert_ok(cx_sites_graph(law->sites, &graph, &err));
    for (int lane = 0; lane < CX_SWEEP_LANES; lane++) {
        groups[0].keys[lane] = cx_key_of_seed(cx_pcg_next(random));
        groups[0].mirrors[lane] = cx_pcg_next(random) % 2 ? UINT64_MAX : 0;
    }
    int isa = 0;
    do {
        assert_ok(how->build(law, (cx_isa)isa, &sweepers[isa], &err));
        groups[isa] = groups[0];
        groups[isa].bounds = cx_alloc_aligned(sweepers[isa]->group_bytes, 1, &err);
        groups[isa].scratch = cx_alloc_aligned(sweepers[isa]->scratch_bytes, 1, &err);
    } while (++isa <= (int)cx_isa_best());
    for (int lane = 0; lane < (int)sweepers[0]->lanes; lane++)
        compare_lane(how, law, graph, sweepers, groups, lane);
    bool dense = sweepers[0]->scratch_bytes > 0;
    while (isa-- > 0) {
        sweepers[isa]->ops->free(sweepers[isa]);
        free(groups[isa].bounds);
        free(groups[isa].scratch);
    }
    cx_graph_free(graph);
    return dense;
}

static uint32_t below(cx_pcg *random, uint32_t count)
{
    return (uint32_t)cx_word_below(cx_pcg_next(random), count);
}

static double between(cx_pcg *random, double low, double high)
{
    return low + (high - low) * cx_pcg_uniform(random);
}

/* The plain ferromagnet, or one with any of: the other sign, exclusion, a field, fields, pins. */
static cx_spin_law make_up_law(cx_sites *sites, double strength, cx_pcg *random)
{
    long double slope = strength * between(random, 0.5, 2) * (below(random, 4) ? 1 : -1);
    cx_spin_law law = {
        sites, {0, 1}, .per_frame = slope / 2, .per_edge = -slope / 2, .slope = slope};
    if (!below(random, 3))
        law.bias = between(random, -2, 2);
    if (!below(random, 8))
        law = (cx_spin_law){sites, {0, 1}, .bias = between(random, -2, 1), .slope = -65};
    if (!below(random, 5))
        law.biases = unit_alloc(sites->count, sizeof *law.biases);
    if (!below(random, 4))
        sites->pins = unit_alloc(sites->count, sizeof *sites->pins);
    for (uint32_t site = 0; site < sites->count; site++) {
        if (law.biases)
            law.biases[site] = between(random, -1, 1) * (below(random, 10) ? 2 : 14);
        if (sites->pins)
            sites->pins[site] = below(random, 8) ? CX_UNPINNED : (int32_t)below(random, 2);
    }
    return law;
}

static bool compare_made_up(const kind *how, cx_sites sites, double strength, cx_pcg *random)
{
    cx_spin_law law = make_up_law(&sites, strength, random);
    bool dense = compare(how, &law, random);
    free(law.biases);
    cx_sites_release(&sites);
    return dense;
}

static cx_sites make_up_lattice(int dimensions, uint32_t longest, cx_pcg *random)
{
    static const uint32_t sides[] = {1, 2, 3, 4, 5, 15, 16, 17, 18, 32, 33, 63, 64, 65, 128, 131};
    cx_sites sites = {.count = UINT32_MAX};
    while (sites.count > longest) {
        sites.lattice = (cx_lattice){dimensions, .boundary = (cx_boundary)(below(random, 5) % 3)};
        for (int axis = 0; axis < dimensions; axis++)
            sites.lattice.sides[axis] = sides[below(random, CX_COUNT(sides))];
        sites.count = cx_lattice_sites(&sites.lattice);
    }
    return sites;
}

TEST(lattice_kernels_match_the_plain_sweep)
{
    cx_pcg random = unit_stream(1);
    for (int k = 0; k < 240; k++)
        compare_made_up(&by_lattice, make_up_lattice(2 + k % 2, 12000, &random), 1, &random);
}

TEST(threads_share_a_large_lattice)
{
    cx_pcg random = unit_stream(2);
    for (uint32_t side = 735; side <= 736; side++) {
        cx_sites sites = {side * side, .lattice = {2, {side, side}, CX_PERIODIC}};
        compare(&by_lattice, &(cx_spin_law){&sites, {0, 1}, .per_edge = -0.7L, .slope = 1.4L},
                &random);
    }
}

TEST(graph_kernels_match_the_plain_sweep_on_lattices)
{
    cx_pcg random = unit_stream(3);
    for (int k = 0; k < 60; k++)
        compare_made_up(&by_graph, make_up_lattice(1 + k % 3, 1200, &random), 1, &random);
}

static cx_sites make_up_graph(double density, bool signs, double spread, cx_pcg *random)
{
    cx_error err = {0};
    cx_sites sites = {.count = 1 + below(random, 90)};
    assert_ok(cx_graph_new(sites.count, (size_t)sites.count * sites.count, &sites.graph, &err));
    size_t edges = 0;
    for (uint32_t v = 0; v < sites.count; v++) {
        for (uint32_t u = 0; u < v; u++) {
            double weight = between(random, -signs, 1) * (below(random, 50) ? 1 : spread);
            if (cx_pcg_uniform(random) < density)
                sites.graph->edges[edges++] = (cx_edge){u, v, weight};
        }
    }
    sites.graph->edge_count = edges;
    return sites;
}

TEST(sparse_and_dense_kernels_match_the_plain_sweep)
{
    cx_pcg random = unit_stream(4);
    int dense = 0, cases = 120;
    for (int k = 0; k < cases; k++) {
        double density = k % 2 ? 0.95 : 0.08;
        cx_sites sites = make_up_graph(density, k % 4 > 1, k % 5 ? 1 : 1e6, &random);
        dense += compare_made_up(&by_graph, sites, 0.03 / density, &random);
    }
    assert_in_range(dense, cases / 6, cases / 2);
}

/* The references are floor(2^64 / (1 + e^-x)), from 60-digit arithmetic. */
TEST(thresholds_are_exact_to_a_few_parts_in_two_to_the_64)
{
    static const struct {
        double log_odds;
        uint64_t threshold;
    } known[] = {{-30.0, UINT64_C(1726176)},
                 {-3.2, UINT64_C(722480064893763895)},
                 {-1e-09, UINT64_C(9223372032243089789)},
                 {0.0, UINT64_C(9223372036854775808)},
                 {0.3, UINT64_C(10596594092682269844)},
                 {1.6, UINT64_C(15348030215186612965)},
                 {20.0, UINT64_C(18446744035687978324)}};
    for (size_t k = 0; k < CX_COUNT(known); k++)
        assert_in_range(cx_spin_threshold(known[k].log_odds) - known[k].threshold + 8, 0, 16);
    assert_int_equal(cx_spin_threshold(-64), 0);
    assert_int_equal(cx_spin_threshold(-1e30), 0);
    assert_int_equal(cx_spin_threshold(1e30), UINT64_MAX);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lattice_kernels_match_the_plain_sweep),
        cmocka_unit_test(threads_share_a_large_lattice),
        cmocka_unit_test(graph_kernels_match_the_plain_sweep_on_lattices),
        cmocka_unit_test(sparse_and_dense_kernels_match_the_plain_sweep),
        cmocka_unit_test(thresholds_are_exact_to_a_few_parts_in_two_to_the_64),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
