#include "reading.h"

#include "formats/graph_file.h"

/* `expected` is the number of nodes and the edges, or "!" and part of the error. */
typedef struct graph_case {
    const char *content, *expected;
} graph_case;

static int check_graph(const graph_case *test)
{
    cx_graph *graph;
    cx_error got = {0};
    listen();
    unit_write_file("g", test->content);
    if (cx_graph_read("g", &graph, &err) != CX_OK)
        return *test->expected == '!' && strstr(err.message, test->expected + 1)
                   ? 0
                   : fault(test->content, test->expected, err.message);
    cx_error_append(&got, "%u", graph->nodes);
    for (const cx_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++)
        cx_error_append(&got, edge->weight == 1 ? " %u-%u" : " %u-%u:%g", edge->u, edge->v,
                        edge->weight);
    if (graph->labels)
        cx_error_append(&got, " to %s", graph->labels[graph->nodes - 1]);
    cx_graph_free(graph);
    return strcmp(got.message, test->expected) == 0
               ? 0
               : fault(test->content, test->expected, got.message);
}

static void check_graphs(const graph_case *cases, size_t count)
{
    int faults = 0;
    for (size_t k = 0; k < count; k++)
        faults += check_graph(&cases[k]);
    assert_int_equal(faults, 0);
}

#define PATH "3 0-1 1-2"
#define WEIGHTED "3 0-1:0.5 1-2:-2"

TEST(reads_edge_lists)
{
    static const graph_case cases[] = {
        {"0 1\n", "2 0-1"},
        {"0 1\n1 2\n", PATH},
        {"1,2\n2,3\n", PATH},
        {"0 1\n1 2\n2 0\n", PATH " 0-2"},
        {"# Nodes: 3 Edges: 5\n0\t1\r\n1\t0\r\n1\t1\r\n1\t2\r\n0\t1\r\n", PATH},
        {"0 1 0.5\n1 2 -2\n", WEIGHTED},
        {"0 1 0.5\n1 2 -2\n2 1 -2\n", WEIGHTED},
        {"0 1 1\n1 2 1\n0 2 1\n", PATH " 0-2"},
        {"0 1 2\n1 2 1\n2 0 1\n0 3 0\n", "4 0-1:2 1-2 0-2"},
        {"0 1\n1 2 3\n2 3\n", "4 0-1 1-2:3 2-3"},
        {"3 2 \n1 2 0.5\n2 3 -2\n", WEIGHTED},
        {"5 1\n1 2 1\n", "5 0-1"},
        {"4 2\n1 2\n2 3\n", "4 0-1 1-2"},
        {"2 2 1\n1 2 1\n2 1 1\n1 1 1\n", "2 0-1"},
        {"# Nodes: 4 Edges: 2\n0 1\n1 2\n", "4 0-1 1-2"},
        {"0 1\n1 3\n", "4 0-1 1-3"},
        {"700 30\n700 9000\n", PATH " to 9000"},
        {"30 7000000000\n7000000000 9\n", PATH " to 9"},
        {"a b\nb c\n", "3 0-1 1-2 to c"},
        {"Source,Target,Weight\na,b,0.5\nb,c,-2\n", WEIGHTED " to c"},
        {"source,target,type\n0,1,road\n1,2,rail\n", PATH},
        {"x;y;J\n0;1;0,5\n1;2;-2\n", WEIGHTED},
        {"My network\n0 1\n1 2\n2 3\n", "4 0-1 1-2 2-3"},
        {"0 1 {}\n1 2 {}\n", PATH},
        {"0 1 {'weight': 0.5}\n1 2 {'color': 'red', 'weight': -2}\n", WEIGHTED},
        {"0 1 2\n1 2 1\n1 0 3\n2 3 1\n",
         "!g:3: the edge between 1 and 0 has weight 3 here, but 2 on line 1"},
        {"3 2\n1 2 1\n2 4 1\n", "!g:3: node 4 is out of range"},
        {"0 1\n1 2\n2 x\n3 4\n4 5\n", "!g:3: 'x'"},
        {"0 1\n1 2\n2\n", "!g:3: ragged row"},
        {"0 1 1\n1 2 nan\n", "!g:2: 'nan'"},
        {",a,b\na,0,,b0\n1,0\n", "!g:"},
        {"4000000000 1\n1 2 1\n", "!memory"},
    };
    check_graphs(cases, CX_COUNT(cases));
}

TEST(reads_dimacs_and_matrix_market)
{
    static const graph_case cases[] = {
        {"c a path\np edge 3 2\ne 1 2\ne 2 3\n", PATH},
        {"P COL 4 2\nE 1 2\nE 2 1\nE 2 3\nE 3 2\n", "4 0-1 1-2"},
        {"e 1 2\ne 2 3\n", PATH},
        {"p edge 2 0\n", "2"},
        {"c\nc\nc a\nc b\nc c\nc d\nc e\nc f\nc g\nc h\nc i\nc j\nc k\np edge 3 2\ne 1 2\ne 2 3\n",
         PATH},
        {"p edge 2 1\ne 1 3\n", "!g:2: node 3 is out of range"},
        {"%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n", PATH},
        {"%%MatrixMarket matrix coordinate real general\n3 3 3\n1 2 .5\n2 1 .5\n3 2 -2\n",
         WEIGHTED},
        {"%%MatrixMarket matrix array real symmetric\n3 3\n0\n.5\n0\n0\n-2\n0\n", WEIGHTED},
    };
    check_graphs(cases, CX_COUNT(cases));
}

TEST(reads_weight_matrices)
{
    static const graph_case cases[] = {
        {"0 2\n2 0\n", "2 0-1:2"},
        {"0 1 0\n1 0 1\n0 1 0\n", PATH},
        {"1 1 0\n1 1 1\n0 1 1\n", PATH},
        {"0,1,2\n1,0,3\n2,3,0\n", "3 0-1 0-2:2 1-2:3"},
        {"0,1,2\n0,1,0\n1,0,1\n0,1,0\n", PATH},
        {"0,0.5,0\n0,0,-2\n0,0,0\n", WEIGHTED},
        {",0.5,0.7\n0.5,,2\n0.7,2,\n", "3 0-1:0.5 0-2:0.7 1-2:2"},
        {"\"a\"\t\"b\"\t\"c\"\n0\t0.5\t0\n0.5\t0\t-2\n0\t-2\t9\n", WEIGHTED " to c"},
        {"a,b,c\n0,1,0\n1,0,1\n0,1,0\n", PATH " to c"},
        {",a,b\na,0,1\nb,1,0\n", "2 0-1 to b"},
        {",0,1\n0,0,1\n1,1,0\n", "2 0-1"},
        {"[[0, 1, 0], [1, 0, 1], [0, 1, 0]]", PATH},
        {"0,0.5\n0.4,0\n", "!g:2: the matrix is not symmetric"},
        {"NaN,0.5,0.7\n0.5,0,2\n0.7,2,0\n", "!g:1: 'NaN'"},
        {"a,b,c\n,0.5,0.7\n0.5,0,2\n0.7,2,0\n", "3 0-1:0.5 0-2:0.7 1-2:2 to c"},
        {"a,b,c\nzero,0.5,0.7\n0.5,0,2\n0.7,2,0\n", "!g:2: 'zero'"},
        {",0.5,0.7\n0.5,0,2\n0.7,2,0\n", "2 0-1:2 to 0.7"},
    };
    check_graphs(cases, CX_COUNT(cases));
    assert_non_null(strstr(said.message, "warning: g:1: the first row and column are taken as"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_edge_lists),
        cmocka_unit_test(reads_dimacs_and_matrix_market),
        cmocka_unit_test(reads_weight_matrices),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
