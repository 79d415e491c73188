#include "formats/sites_config.h"

#include "core/memory.h"
#include "formats/graph_file.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static cx_status read_sides(const cx_node *node, cx_lattice *lattice, cx_error *err)
{
    size_t count = node->kind == CX_SCALAR ? 1 : node->count;
    if (node->kind == CX_MAP || count < 1 || count > CX_MAX_DIMENSIONS)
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
    const char *path = NULL;
    CX_TRY(cx_node_path(graph, &path, err));
    CX_TRY(cx_graph_read(path, &out->graph, err));
    out->count = out->graph->nodes;
    return out->count ? CX_OK : cx_node_fail(graph, err, "the graph in %s has no nodes", path);
}

cx_status cx_site_numbers_from_config(const cx_node *node, double low, const cx_sites *sites,
                                      double *common, double **each, cx_error *err)
{
    cx_error no_number = {0};
    if (cx_node_number(node, low, INFINITY, common, &no_number) == CX_OK)
        return CX_OK;
    size_t count = sites->count, alike = 0;
    double *numbers = NULL;
    CX_TRY(cx_node_vector(node, low, INFINITY, sites->graph ? sites->graph->labels : NULL, &count,
                          &numbers, err));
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

/* `where` is the node to blame. */
static cx_status find_site(const cx_node *where, const char *name, const cx_sites *sites,
                           uint32_t *site, cx_error *err)
{
    if (*name && !name[strspn(name, "0123456789")]) {
        unsigned long long number = strtoull(name, NULL, 10);
        *site = (uint32_t)number;
        if (number < sites->count)
            return CX_OK;
    } else if (sites->graph && sites->graph->labels) {
        for (*site = 0; *site < sites->count; ++*site)
            if (strcmp(sites->graph->labels[*site], name) == 0)
                return CX_OK;
    }
    return cx_node_fail(where, err, "there is no site '%s'; sites are numbered from 0 to %" PRIu32,
                        name, sites->count - 1);
}

static cx_status pin(const cx_node *value, cx_site_values values, uint32_t site, cx_sites *sites,
                     cx_error *err)
{
    double number = 0;
    CX_TRY(cx_node_number(value, -INFINITY, INFINITY, &number, err));
    double rank = (number - values.low) / values.step;
    if (number < values.low || number > values.high || rank != floor(rank))
        return cx_node_fail(value, err, "a site holds %" PRId32 " %s %" PRId32 ", never %s",
                            values.low, values.high - values.low == values.step ? "or" : "to",
                            values.high, value->text);
    if (cx_sites_pinned(sites, site) && sites->pins[site] != (int32_t)rank)
        return cx_node_fail(value, err, "site %" PRIu32 " is pinned to two values", site);
    sites->pins[site] = (int32_t)rank;
    return CX_OK;
}

static bool leaves_free(const cx_node *node)
{
    static const char *const words[] = {"", "~", "null", "na", "nan", ".nan", "free"};
    for (size_t k = 0; node->kind == CX_SCALAR && k < CX_COUNT(words); k++)
        if (strcasecmp(node->text, words[k]) == 0)
            return true;
    return false;
}

static cx_status read_pin(const cx_node *pinned, size_t index, cx_site_values values,
                          cx_sites *sites, cx_error *err)
{
    const cx_node *item = pinned->items[index], *name = NULL, *value = item;
    uint32_t site = (uint32_t)index;
    if (pinned->kind == CX_MAP) {
        CX_TRY(find_site(item, item->key, sites, &site, err));
    } else if (item->kind == CX_LIST && item->count == 2) {
        name = item->items[0];
        value = item->items[1];
    } else if (item->kind != CX_SCALAR || pinned->count != sites->count) {
        return cx_node_fail(pinned, err,
                            "expected {site: value, ...}, a list of [site, value], or one entry "
                            "for each of the %" PRIu32 " sites with null where it is free",
                            sites->count);
    }
    if (name) {
        const char *text = "";
        CX_TRY(cx_node_text(name, &text, err));
        CX_TRY(find_site(name, text, sites, &site, err));
    }
    return leaves_free(value) ? CX_OK : pin(value, values, site, sites, err);
}

cx_status cx_pins_from_config(const cx_node *model, cx_site_values values, cx_sites *sites,
                              cx_error *err)
{
    const cx_node *pinned = cx_node_get(model, "pinned");
    if (!pinned)
        return CX_OK;
    if (pinned->kind == CX_SCALAR)
        return cx_node_fail(pinned, err, "expected a map from sites to values, such as {0: 1}");
    sites->pins = cx_alloc(sites->count, sizeof *sites->pins, err);
    if (!sites->pins)
        return CX_NO_MEMORY;
    for (uint32_t site = 0; site < sites->count; site++)
        sites->pins[site] = CX_UNPINNED;
    for (size_t index = 0; index < pinned->count; index++)
        CX_TRY(read_pin(pinned, index, values, sites, err));
    return CX_OK;
}
