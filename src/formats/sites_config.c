#include "formats/sites_config.h"

#include "core/memory.h"
#include "formats/graph_file.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static cx_status read_sides(const cx_node *node, cx_lattice *lattice, cx_error *err)
{
    size_t count = node->kind == CX_SCALAR ? 1 : node->count;
    bool words = node->kind == CX_SCALAR && strpbrk(node->text, "xX*, ");
    if (node->kind == CX_MAP || words || count < 1 || count > CX_MAX_DIMENSIONS)
        return cx_node_fail(node, err, "expected a list of one to three sides, such as [64, 64]");
    uint64_t sites = 1;
    for (size_t axis = 0; axis < count; axis++) {
        uint64_t side = 1;
        const cx_node *item = node->kind == CX_SCALAR ? node : node->items[axis];
        CX_TRY(cx_node_count(item, 1, INT32_MAX, &side, err));
        sites *= side;
        if (sites > INT32_MAX)
            return cx_node_fail(node, err, "a lattice has at most %d sites", INT32_MAX);
        lattice->sides[axis] = (uint32_t)side;
    }
    lattice->dimensions = (int)count;
    if (node->kind == CX_SCALAR)
        cx_note(err, "lattice: %s is a line of sites; for a square, write [%s, %s]", node->text,
                node->text, node->text);
    return CX_OK;
}

static cx_status read_boundary(const cx_node *node, bool framed, cx_lattice *lattice, cx_error *err)
{
    const char *const names[] = {"periodic", "free", framed ? "plus" : NULL, NULL};
    int choice = CX_PERIODIC;
    CX_TRY(cx_node_choice(node, names, &choice, err));
    lattice->boundary = (cx_boundary)choice;
    return CX_OK;
}

cx_status cx_sites_from_config(const cx_node *model, bool framed, cx_sites *out, cx_error *err)
{
    const cx_node *lattice = cx_node_get(model, "lattice"), *graph = cx_node_get(model, "graph");
    const cx_node *boundary = cx_node_get(model, "boundary");
    *out = (cx_sites){0};
    if (lattice && graph)
        return cx_node_fail(graph, err, "give either 'lattice' or 'graph', not both");
    if (lattice) {
        CX_TRY(read_sides(lattice, &out->lattice, err));
        out->count = cx_lattice_sites(&out->lattice);
        return read_boundary(boundary, framed, &out->lattice, err);
    }
    if (!graph)
        return cx_node_fail(model, err, "needs 'lattice', such as [64, 64], or 'graph', a file");
    if (boundary)
        return cx_node_fail(boundary, err, "only a lattice has a boundary, and this is a graph");
    if (graph->kind != CX_SCALAR)
        return cx_node_fail(graph, err,
                            "expected the name of a file that holds a weight matrix, or one edge "
                            "a line, such as '0 1' or with a weight '0 1 0.5'");
    const char *path = NULL;
    CX_TRY(cx_node_path(graph, &path, err));
    CX_TRY(cx_graph_read(path, &out->graph, err));
    out->count = out->graph->nodes;
    return out->count ? CX_OK : cx_node_fail(graph, err, "the graph in %s has no nodes", path);
}

/* Reads lists within lists, in the shape of the lattice. */
static cx_status read_nested(const cx_node *node, double low, const cx_lattice *lattice,
                             double *numbers, cx_error *err)
{
    for (uint32_t site = 0, count = cx_lattice_sites(lattice); site < count; site++) {
        const cx_node *item = node;
        for (int axis = 0; axis < lattice->dimensions; axis++) {
            uint32_t side = lattice->sides[axis];
            if (item->kind != CX_LIST || item->count != side)
                return cx_node_fail(item, err, "expected a list of %" PRIu32 " along axis %d", side,
                                    axis);
            item = item->items[site / cx_lattice_stride(lattice, axis) % side];
        }
        CX_TRY(cx_node_number(item, low, INFINITY, &numbers[site], err));
    }
    return CX_OK;
}

/* The caller frees *numbers, also on failure. */
static cx_status read_each(const cx_node *node, double low, const cx_sites *sites, double **numbers,
                           cx_error *err)
{
    size_t count = sites->count;
    if (sites->graph)
        return cx_node_vector(node, low, INFINITY, sites->graph->labels, &count, numbers, err);
    if (node->kind != CX_LIST || node->count == 0 || node->items[0]->kind != CX_LIST)
        return cx_node_vector(node, low, INFINITY, NULL, &count, numbers, err);
    *numbers = cx_alloc(count, sizeof **numbers, err);
    return *numbers ? read_nested(node, low, &sites->lattice, *numbers, err) : CX_NO_MEMORY;
}

cx_status cx_site_numbers_from_config(const cx_node *node, double low, const cx_sites *sites,
                                      double *common, double **each, cx_error *err)
{
    cx_error no_number = {0};
    if (cx_node_number(node, low, INFINITY, common, &no_number) == CX_OK)
        return CX_OK;
    size_t count = sites->count, alike = 0;
    double *numbers = NULL;
    cx_status status = read_each(node, low, sites, &numbers, err);
    if (status == CX_BAD_INPUT)
        cx_error_append(err,
                        ". Give one number, or a list or a file's column with one for each of "
                        "the %zu sites%s",
                        count, sites->graph ? "" : ", row by row");
    if (status != CX_OK) {
        free(numbers);
        return status;
    }
    while (alike < count && numbers[alike] == numbers[0])
        alike++;
    if (alike < count) {
        *each = numbers;
    } else {
        *common = numbers[0];
        free(numbers);
    }
    return CX_OK;
}
