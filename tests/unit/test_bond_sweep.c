/* The sweep in stretches against a heat bath that asks the whole graph each time. */
#include "unit.h"

#include "models/lattice.h"
#include "models/random_cluster/sweep.h"

/* Spreads from u along open bonds until nothing changes. */
static bool joined(const cx_bonds *bonds, const uint8_t *open, cx_ends ends)
{
    bool *reached = unit_alloc(bonds->nodes, sizeof *reached);
    reached[ends.u] = true;
    for (bool grew = true; grew;) {
        grew = false;
        for (uint32_t bond = 0; bond < bonds->count; bond++) {
            cx_ends other = bonds->ends[bond];
            if (open[bond] && reached[other.u] != reached[other.v])
                grew = reached[other.u] = reached[other.v] = true;
        }
    }
    bool answer = reached[ends.v];
    free(reached);
    return answer;
}

static void compare_sweeps(const cx_bonds *bonds, cx_pcg *stream)
{
    cx_error err = {0};
    cx_bond_sweeper *sweeper;
    assert_ok(cx_bond_sweeper_new(bonds, &sweeper, &err));
    uint8_t *fate = unit_alloc(3, bonds->count);
    uint8_t *fast = fate + bonds->count, *plain = fast + bonds->count;
    for (int sweep = 0; sweep < 12; sweep++) {
        double sure = 0.7 * cx_pcg_uniform(stream), possible = sure + 0.6 * cx_pcg_uniform(stream);
        for (uint32_t bond = 0; bond < bonds->count; bond++) {
            double u = cx_pcg_uniform(stream);
            fate[bond] = (u < sure) + (u < possible);
            plain[bond] = 0;
            plain[bond] = fate[bond] == CX_BOND_OPENS_IF_JOINED
                              ? joined(bonds, plain, bonds->ends[bond])
                              : fate[bond] == CX_BOND_OPENS;
        }
        cx_bond_sweep(sweeper, fate, fast);
        assert_memory_equal(fast, plain, bonds->count);
    }
    free(fate);
    cx_bond_sweeper_free(sweeper);
}

/* Returns the number of stretches. */
static size_t check_graph(cx_graph *graph, double framed_share, cx_pcg *stream)
{
    cx_error err = {0};
    double *frame = unit_alloc(graph->nodes, sizeof *frame);
    size_t count = graph->edge_count;
    for (uint32_t node = 0; node < graph->nodes; node++) {
        frame[node] = cx_pcg_uniform(stream) < framed_share ? 0.5 : 0;
        count += frame[node] > 0;
    }
    cx_bonds bonds;
    assert_ok(cx_bonds_init(&(cx_bond_law){graph, frame, .beta = 1, .q = 2},
                            1 + cx_pcg_next(stream) % 20, &bonds, &err));
    assert_int_equal(bonds.count, count);
    compare_sweeps(&bonds, stream);
    size_t stretches = bonds.stretch_count;
    cx_bonds_release(&bonds);
    cx_graph_free(graph);
    free(frame);
    return stretches;
}

TEST(lattices_are_swept_as_by_whole_searches)
{
    static const cx_lattice lattices[] = {{2, {24, 7}, CX_PERIODIC},
                                          {2, {14, 12}, CX_FREE},
                                          {3, {12, 3, 4}, CX_PERIODIC},
                                          {1, {60}, CX_PERIODIC}};
    cx_error err = {0};
    cx_pcg stream = unit_stream(1);
    for (size_t k = 0; k < 6 * CX_COUNT(lattices); k++) {
        cx_graph *graph;
        assert_ok(cx_lattice_graph(&lattices[k / 6], &graph, &err));
        assert_true(check_graph(graph, k % 2 ? 0.3 : 0, &stream) >= 3);
    }
}

/* Narrow bands leave isolated nodes and cuts without ports; wide ones have little locality. */
TEST(random_graphs_are_swept_as_by_whole_searches)
{
    enum { NODES = 70 };
    cx_error err = {0};
    cx_pcg stream = unit_stream(2);
    for (uint32_t band = 1; band < NODES; band++) {
        cx_graph *graph;
        assert_ok(cx_graph_new(NODES, NODES * NODES, &graph, &err));
        graph->edge_count = 0;
        for (uint32_t u = 0; u < NODES; u++)
            for (uint32_t v = u + 1; v < CX_MIN(NODES, u + 1 + band); v++)
                if (cx_pcg_uniform(&stream) < 2.0 / (band + 2))
                    graph->edges[graph->edge_count++] = (cx_edge){u, v, 0.5};
        assert_true(check_graph(graph, band % 3 ? 0 : 0.1, &stream) >= 2);
    }
}

/* The words are floor(2^64 v / (v + q)) and floor(2^64 v / (v + 1)) for v = e^beta - 1, worked out
 * to 60 digits. */
TEST(the_odds_of_a_bond_are_accurate_for_many_colours)
{
    static const struct {
        double beta, q;
        uint64_t sure, possible;
    } cases[] = {
        {0.875, 2, UINT64_C(7592127485421083874), UINT64_C(10756997082650432255)},
        {7, 200, UINT64_C(15599218297804807892), UINT64_C(18429922820465536226)},
        {14, 1000000, UINT64_C(10071770601941337148), UINT64_C(18446728734712080372)},
    };
    cx_error err = {0};
    cx_graph graph = {.nodes = 2, .edge_count = 1, .edges = &(cx_edge){0, 1, 1}};
    for (size_t k = 0; k < CX_COUNT(cases); k++) {
        cx_bonds bonds;
        assert_ok(cx_bonds_init(&(cx_bond_law){&graph, NULL, cases[k].beta, cases[k].q}, 1, &bonds,
                                &err));
        assert_in_range(bonds.odds->sure, cases[k].sure - 16, cases[k].sure + 16);
        assert_in_range(bonds.odds->possible, cases[k].possible - 16, cases[k].possible + 16);
        cx_bonds_release(&bonds);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lattices_are_swept_as_by_whole_searches),
        cmocka_unit_test(random_graphs_are_swept_as_by_whole_searches),
        cmocka_unit_test(the_odds_of_a_bond_are_accurate_for_many_colours),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
