/* The key `pinned`, which sites_config.h describes. */
#include "core/memory.h"
#include "formats/sites_config.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool is_digits(const char *text)
{
    return *text && !text[strspn(text, "0123456789")];
}

/* sites->count if there is none. */
static uint32_t site_labelled(const cx_sites *sites, const char *label)
{
    for (uint32_t site = 0; sites->graph && sites->graph->labels && site < sites->count; site++)
        if (strcmp(sites->graph->labels[site], label) == 0)
            return site;
    return sites->count;
}

/* `where` is the node to blame. */
static cx_status find_site(const cx_node *where, const char *name, const cx_sites *sites,
                           uint32_t *site, cx_error *err)
{
    *site = is_digits(name) ? (uint32_t)CX_MIN(strtoull(name, NULL, 10), sites->count)
                            : site_labelled(sites, name);
    if (*site < sites->count)
        return CX_OK;
    cx_node_set_error(where, err, "there is no site '%s'; sites are numbered from 0 to %" PRIu32,
                      name, sites->count - 1);
    uint32_t labelled = site_labelled(sites, name);
    if (labelled < sites->count)
        cx_error_append(err, ", and the one labelled %s is site %" PRIu32, name, labelled);
    return CX_BAD_INPUT;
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

/* Sets *named if the entry names its site, rather than standing in its place. */
static cx_status read_pin(const cx_node *pinned, size_t index, cx_site_values values,
                          cx_sites *sites, bool *named, cx_error *err)
{
    const cx_node *item = pinned->items[index], *value = item;
    uint32_t site = (uint32_t)index;
    if (pinned->kind == CX_MAP) {
        CX_TRY(find_site(item, item->key, sites, &site, err));
    } else if (item->kind == CX_LIST && item->count == 2) {
        const char *name = "";
        CX_TRY(cx_node_text(item->items[0], &name, err));
        CX_TRY(find_site(item->items[0], name, sites, &site, err));
        value = item->items[1];
    } else if (item->kind != CX_SCALAR || pinned->count != sites->count) {
        return cx_node_fail(pinned, err, "this list does not give sites and their values");
    }
    *named |= pinned->kind == CX_MAP || item->kind == CX_LIST;
    return leaves_free(value) ? CX_OK : pin(value, values, site, sites, err);
}

/* A graph's file may number its nodes in its own way, and a pin on the wrong site shows nowhere.
 * Whoever pins site 0 is taken to know. */
static void note_numbering(const cx_sites *sites, uint32_t first, const cx_error *err)
{
    const char *label = sites->graph->labels ? sites->graph->labels[first] : NULL;
    if (!label && first > 0)
        cx_note(err,
                "pinned: sites count from 0, so if the graph's file counts from 1, site %" PRIu32
                " is node %" PRIu32,
                first, first + 1);
    else if (label && is_digits(label) && strtoull(label, NULL, 10) != first)
        cx_note(err, "pinned: sites count from 0, so site %" PRIu32 " is the one labelled %s",
                first, label);
}

static cx_status read_pins(const cx_node *pinned, cx_site_values values, cx_sites *sites,
                           cx_error *err)
{
    if (pinned->kind == CX_SCALAR)
        return cx_node_fail(pinned, err, "expected a map or a list, not '%.60s'", pinned->text);
    sites->pins = cx_alloc(sites->count, sizeof *sites->pins, err);
    if (!sites->pins)
        return CX_NO_MEMORY;
    for (uint32_t site = 0; site < sites->count; site++)
        sites->pins[site] = CX_UNPINNED;
    bool named = false;
    for (size_t index = 0; index < pinned->count; index++)
        CX_TRY(read_pin(pinned, index, values, sites, &named, err));
    uint32_t first = 0;
    while (first < sites->count && !cx_sites_pinned(sites, first))
        first++;
    if (named && first == sites->count) /* YAML reads {0, 3} as a map to nulls */
        return cx_node_fail(pinned, err, "it names sites, but gives none of them a value");
    if (named && sites->graph)
        note_numbering(sites, first, err);
    return CX_OK;
}

cx_status cx_pins_from_config(const cx_node *model, cx_site_values values, cx_sites *sites,
                              cx_error *err)
{
    const cx_node *pinned = cx_node_get(model, "pinned");
    if (!pinned || leaves_free(pinned) || (pinned->kind != CX_SCALAR && pinned->count == 0))
        return CX_OK;
    cx_status status = read_pins(pinned, values, sites, err);
    if (status == CX_BAD_INPUT)
        cx_error_append(err,
                        ". Write `pinned` as a map from sites%s to values, such as {0: %" PRId32
                        "}; as a list of [site, value]; or as one entry for each of the %" PRIu32
                        " sites, null where it is free",
                        sites->graph ? "" : ", numbered row by row,", values.high, sites->count);
    return status;
}
