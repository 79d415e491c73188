#include "models/network/network.h"

#include "core/memory.h"
#include "core/spelling.h"
#include "formats/model_config.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* So that sums of rates stay finite. */
#define MOST_RATE 1e100

enum { LISTED_QUEUES = 8 };

/* A list, or one item that stands for a list of itself. */
static size_t items_in(const cx_node *node)
{
    return !node ? 0 : node->kind == CX_LIST ? node->count : 1;
}

static const cx_node *item_of(const cx_node *node, size_t index)
{
    return node->kind == CX_LIST ? node->items[index] : node;
}

static long find_queue(const cx_network_plan *plan, const char *name)
{
    for (uint32_t queue = 0; queue < plan->queue_count; queue++)
        if (plan->queues[queue].name && strcmp(plan->queues[queue].name, name) == 0)
            return queue;
    return -1;
}

/* A name of a queue or an event, which becomes part of observables' names. */
static cx_status read_name(const cx_node *node, const cx_network_plan *plan, char **out,
                           cx_error *err)
{
    static const char *const taken[] = {"total", "throughput", "loss_rate", "loss_probability",
                                        "running_time"};
    const char *name = "";
    CX_TRY(cx_node_text(node, &name, err));
    if (!*name || strchr(name, '/') || strcmp(name, ".") == 0)
        return cx_node_fail(node, err,
                            "'%s' will not do: a name is not empty or '.', and has no '/'", name);
    for (size_t k = 0; k < CX_COUNT(taken); k++)
        if (strcmp(name, taken[k]) == 0)
            return cx_node_fail(node, err, "'%s' is the name of an observable; choose another",
                                name);
    if (find_queue(plan, name) >= 0)
        return cx_node_fail(node, err, "there is already a queue named '%s'", name);
    for (uint32_t k = 0; k < plan->event_count; k++)
        if (plan->events[k].name && strcmp(plan->events[k].name, name) == 0)
            return cx_node_fail(node, err, "there is already an event named '%s'", name);
    *out = cx_format(err, "%s", name);
    return *out ? CX_OK : CX_NO_MEMORY;
}

static bool says_infinite(const cx_node *node)
{
    return node && node->kind == CX_SCALAR &&
           (strcasecmp(node->text, "infinite") == 0 || strcasecmp(node->text, "inf") == 0 ||
            strcasecmp(node->text, ".inf") == 0);
}

static cx_status read_queue(const cx_node *node, const cx_network_plan *plan, cx_queue *queue,
                            cx_error *err)
{
    CX_TRY(cx_node_allow(node, (const char *const[]){"name", "capacity", "servers", NULL}, err));
    const cx_node *name = NULL, *room = NULL, *staff = cx_node_get(node, "servers");
    CX_TRY(cx_node_require(node, "name", &name, err));
    CX_TRY(read_name(name, plan, &queue->name, err));
    CX_TRY(cx_node_require(node, "capacity", &room, err));
    if (says_infinite(room))
        return cx_node_fail(room, err,
                            "must be finite, since the run starts from the full network");
    uint64_t capacity = 0, servers = says_infinite(staff) ? CX_MOST_CAPACITY : 1;
    CX_TRY(cx_node_count(room, 1, CX_MOST_CAPACITY, &capacity, err));
    if (!says_infinite(staff))
        CX_TRY(cx_node_count(staff, 1, CX_MOST_CAPACITY, &servers, err));
    queue->capacity = (int32_t)capacity;
    queue->servers = (int32_t)servers;
    return CX_OK;
}

static cx_status refuse_unknown(const cx_node *node, const cx_network_plan *plan, cx_error *err)
{
    cx_spelling spelling = {.word = node->text};
    for (uint32_t queue = 0; queue < plan->queue_count; queue++)
        cx_spelling_offer(&spelling, plan->queues[queue].name);
    cx_node_set_error(node, err, "unknown queue '%s'; ", node->text);
    if (spelling.best && plan->queue_count > LISTED_QUEUES) {
        cx_error_append(err, "did you mean '%s'?", spelling.best);
        return CX_BAD_INPUT;
    }
    for (uint32_t queue = 0; queue < CX_MIN(plan->queue_count, LISTED_QUEUES); queue++)
        cx_error_append(err, "%s%s", queue > 0 ? ", " : "the queues are ",
                        plan->queues[queue].name);
    if (plan->queue_count > LISTED_QUEUES)
        cx_error_append(err, " and %u more", plan->queue_count - LISTED_QUEUES);
    return CX_BAD_INPUT;
}

static cx_status read_ports(const cx_node *list, const cx_network_plan *plan, cx_port *ports,
                            cx_error *err)
{
    for (size_t k = 0; k < items_in(list); k++) {
        const char *name = "";
        CX_TRY(cx_node_text(item_of(list, k), &name, err));
        long queue = find_queue(plan, name);
        if (queue < 0)
            return refuse_unknown(item_of(list, k), plan, err);
        ports[k].queue = (uint32_t)queue;
        for (size_t earlier = 0; earlier < k; earlier++)
            if (ports[earlier].queue == ports[k].queue)
                return cx_node_fail(item_of(list, k), err,
                                    "queue '%s' is listed twice; `batch` moves several customers",
                                    name);
    }
    return CX_OK;
}

static cx_status read_queues_of_event(const cx_node *node, const cx_network_plan *plan,
                                      cx_event *event, cx_error *err)
{
    const cx_node *from = cx_node_get(node, "from"), *to = cx_node_get(node, "to");
    if (items_in(from) + items_in(to) == 0)
        return cx_node_fail(node, err, "an event needs 'from', 'to' or both");
    event->source_count = (uint32_t)items_in(from);
    event->target_count = (uint32_t)items_in(to);
    event->sources = cx_alloc(items_in(from) + items_in(to), sizeof *event->sources, err);
    if (!event->sources)
        return CX_NO_MEMORY;
    event->targets = event->sources + event->source_count;
    CX_TRY(read_ports(from, plan, event->sources, err));
    return read_ports(to, plan, event->targets, err);
}

static cx_status read_batch(const cx_node *node, const cx_network_plan *plan, cx_event *event,
                            cx_error *err)
{
    uint64_t batch = 1;
    CX_TRY(cx_node_count(node, 1, INT32_MAX, &batch, err));
    event->batch = (int32_t)batch;
    for (uint32_t k = 0; k < event->source_count + event->target_count; k++) {
        const cx_queue *queue = &plan->queues[event->sources[k].queue];
        if (event->batch > queue->capacity)
            return cx_node_fail(node, err,
                                "a batch of %d is larger than the capacity of queue '%s', "
                                "which is %d",
                                event->batch, queue->name, queue->capacity);
    }
    return CX_OK;
}

static cx_status read_routing(const cx_node *node, cx_event *event, cx_error *err)
{
    const cx_node *route = cx_node_get(node, "route"), *full = cx_node_get(node, "full");
    const cx_node *sign = cx_node_get(node, "negative");
    int rule = CX_ROUTE_FIRST, blocks = 0;
    bool negative = false;
    CX_TRY(cx_node_choice(route, (const char *const[]){"first", "shortest", "fork", NULL}, &rule,
                          err));
    CX_TRY(cx_node_choice(full, (const char *const[]){"lose", "block", NULL}, &blocks, err));
    CX_TRY(cx_node_bool(sign, &negative, err));
    if (negative && event->target_count == 0)
        return cx_node_fail(sign, err, "needs 'to': the queue that loses a customer");
    if (negative && (route || full))
        return cx_node_fail(route ? route : full, err,
                            "does not apply to a negative customer, who needs no room and acts on "
                            "every queue in 'to'");
    event->route = negative ? CX_ROUTE_NEGATIVE : (cx_route)rule;
    event->blocks = blocks;
    return CX_OK;
}

static cx_status read_event(const cx_node *node, const cx_network_plan *plan, cx_event *event,
                            cx_error *err)
{
    static const char *const keys[] = {"rate",  "from",     "to",   "route", "full",
                                       "batch", "negative", "name", NULL};
    CX_TRY(cx_node_allow(node, keys, err));
    const cx_node *rate = NULL, *name = cx_node_get(node, "name");
    CX_TRY(cx_node_require(node, "rate", &rate, err));
    CX_TRY(cx_node_number(rate, -INFINITY, INFINITY, &event->rate, err));
    if (event->rate < 0)
        return cx_node_fail(rate, err, "must not be negative, but is %s", rate->text);
    CX_TRY(cx_node_number(rate, 0, MOST_RATE, &event->rate, err));
    if (name)
        CX_TRY(read_name(name, plan, &event->name, err));
    CX_TRY(read_queues_of_event(node, plan, event, err));
    CX_TRY(read_batch(cx_node_get(node, "batch"), plan, event, err));
    return read_routing(node, event, err);
}

static cx_status require_list(const cx_node *model, const char *key, const char *example,
                              const cx_node **out, cx_error *err)
{
    CX_TRY(cx_node_require(model, key, out, err));
    if ((*out)->kind != CX_LIST || (*out)->count == 0)
        return cx_node_fail(*out, err, "expected a list, such as [%s]", example);
    return CX_OK;
}

static cx_status read_queues(const cx_node *model, cx_network_plan *plan, cx_error *err)
{
    const cx_node *list = NULL;
    CX_TRY(require_list(model, "queues", "{name: a, capacity: 20}", &list, err));
    plan->queues = cx_alloc(list->count, sizeof *plan->queues, err);
    if (!plan->queues)
        return CX_NO_MEMORY;
    for (size_t k = 0; k < list->count; k++)
        CX_TRY(read_queue(list->items[k], plan, &plan->queues[plan->queue_count++], err));
    return CX_OK;
}

static cx_status read_events(const cx_node *model, cx_network_plan *plan, cx_error *err)
{
    const cx_node *list = NULL;
    CX_TRY(require_list(model, "events", "{rate: 0.9, to: a}, {rate: 1, from: a}", &list, err));
    plan->events = cx_alloc(list->count, sizeof *plan->events, err);
    if (!plan->events)
        return CX_NO_MEMORY;
    bool lively = false;
    for (size_t k = 0; k < list->count; k++) {
        CX_TRY(read_event(list->items[k], plan, &plan->events[plan->event_count++], err));
        lively |= plan->events[k].rate > 0;
    }
    return lively ? CX_OK : cx_node_fail(list, err, "every rate is 0, so nothing ever happens");
}

static cx_status read_class(const cx_node *node, cx_network_plan *plan, cx_error *err)
{
    if (items_in(node) != plan->queue_count)
        return cx_node_fail(node, err, "expected a list with a length for each of the %u queues",
                            plan->queue_count);
    plan->class_state = cx_alloc(plan->queue_count, sizeof *plan->class_state, err);
    if (!plan->class_state)
        return CX_NO_MEMORY;
    for (uint32_t queue = 0; queue < plan->queue_count; queue++) {
        uint64_t length = 0;
        CX_TRY(cx_node_count(item_of(node, queue), 0, plan->queues[queue].capacity, &length, err));
        plan->class_state[queue] = (int32_t)length;
    }
    return CX_OK;
}

static cx_status read_plan(const cx_node *node, cx_network_plan *plan, cx_error *err)
{
    static const char *const keys[] = {"type", "queues", "events", "class", "patience", NULL};
    CX_TRY(cx_node_allow(node, keys, err));
    CX_TRY(read_queues(node, plan, err));
    CX_TRY(read_events(node, plan, err));
    if (cx_node_get(node, "class"))
        CX_TRY(read_class(cx_node_get(node, "class"), plan, err));
    return cx_node_count(cx_node_get(node, "patience"), 1, UINT64_C(1) << 50, &plan->patience, err);
}

cx_status cx_load_network(const cx_node *node, cx_model **out, cx_error *err)
{
    cx_network_plan plan = {0};
    cx_status status = read_plan(node, &plan, err);
    if (status != CX_OK) {
        cx_network_plan_release(&plan);
        return status;
    }
    status = cx_network_new(&plan, out, err);
    if (status != CX_BAD_INPUT)
        return status;
    cx_error cause = *err;
    return cx_node_fail(node, err, "%s", cause.message);
}
