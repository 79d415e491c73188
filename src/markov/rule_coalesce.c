/* A rule can coalesce just if every two states can meet. So follow the image of all states: run
 * events that merge two of its states, until one is left or two are found that never meet. */
#include "core/memory.h"
#include "core/pcg.h"
#include "markov/rule.h"
#include "markov/state_name.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_PAIRS = 1 << 23, FEW_SLOTS = 1 << 10 };

/* In looks at the table of targets. */
#define SHUFFLE_WORK 3e7
#define SEARCH_WORK 1e9

typedef struct visit {
    cx_pair pair;
    uint32_t before, event; /* the visit and the event that led here */
} visit;

typedef struct search {
    const cx_rule *rule;
    uint32_t *image, count;
    bool *member;
    double work;

    visit *visits;
    size_t visit_count, visit_room;
    uint32_t *slots; /* a hash table of 1 + each visit */
    size_t slot_count;
} search;

static void apply(search *s, uint32_t event)
{
    const uint32_t *map = cx_rule_map(s->rule, event);
    uint32_t kept = 0;
    s->work += s->count;
    for (uint32_t k = 0; k < s->count; k++) {
        uint32_t to = map[s->image[k]];
        if (!s->member[to])
            s->image[kept++] = to;
        s->member[to] = true;
    }
    s->count = kept;
    for (uint32_t k = 0; k < kept; k++)
        s->member[s->image[k]] = false;
}

/* Most rules yield to random events, each repeated for a while so as to cross long queues. */
static void shuffle(search *s)
{
    cx_pcg pcg = cx_pcg_of_key(cx_key_of_pilot());
    double size = s->rule->size, limit = CX_MIN(SHUFFLE_WORK, size * size * s->rule->events);
    while (s->count > 1 && s->work < limit) {
        uint32_t event = (uint32_t)cx_word_below(cx_pcg_next(&pcg), s->rule->events);
        for (uint32_t before = UINT32_MAX; s->count < before && s->work < SEARCH_WORK / 2;) {
            before = s->count;
            apply(s, event);
        }
    }
}

static uint32_t *slot_of(const search *s, cx_pair pair)
{
    size_t at = cx_mix((uint64_t)pair.low << 32 | pair.high);
    for (;; at++) {
        uint32_t *slot = &s->slots[at & (s->slot_count - 1)];
        if (!*slot || memcmp(&s->visits[*slot - 1].pair, &pair, sizeof pair) == 0)
            return slot;
    }
}

static cx_status make_slots(search *s, size_t count, cx_error *err)
{
    free(s->slots);
    s->slot_count = count;
    s->slots = cx_alloc(count, sizeof *s->slots, err);
    if (!s->slots)
        return CX_NO_MEMORY;
    for (uint32_t k = 0; k < s->visit_count; k++)
        *slot_of(s, s->visits[k].pair) = k + 1;
    return CX_OK;
}

static cx_status add_visit(search *s, uint32_t a, uint32_t b, uint32_t before, uint32_t event,
                           cx_error *err)
{
    cx_pair pair = {CX_MIN(a, b), CX_MAX(a, b)};
    if (2 * s->visit_count >= s->slot_count)
        CX_TRY(make_slots(s, 2 * s->slot_count, err));
    CX_TRY(cx_reserve(&s->visits, &s->visit_room, s->visit_count + 1, sizeof(visit), err));
    uint32_t *slot = slot_of(s, pair);
    if (!*slot) {
        s->visits[s->visit_count++] = (visit){pair, before, event};
        *slot = (uint32_t)s->visit_count;
    }
    return CX_OK;
}

/* Runs the events that led to a visit, and then the last one. */
static void replay(search *s, uint32_t at, uint32_t last)
{
    size_t length = 0;
    for (; at > 0; at = s->visits[at].before)
        s->slots[length++] = s->visits[at].event;
    while (length > 0)
        apply(s, s->slots[--length]);
    apply(s, last);
}

/* Searches, breadth first, the pairs that the image's first two states can become. */
static cx_status merge_two(search *s, cx_answer *answer, cx_error *err)
{
    s->visit_count = 0;
    CX_TRY(make_slots(s, FEW_SLOTS, err));
    CX_TRY(add_visit(s, s->image[0], s->image[1], 0, 0, err));
    *answer = CX_UNDECIDED;
    for (uint32_t at = 0; at < s->visit_count; at++) {
        if (s->visit_count > MAX_PAIRS || s->work > SEARCH_WORK)
            return CX_OK;
        for (uint32_t event = 0; event < s->rule->events; event++) {
            const uint32_t *map = cx_rule_map(s->rule, event);
            uint32_t a = map[s->visits[at].pair.low], b = map[s->visits[at].pair.high];
            if (a == b) {
                replay(s, at, event);
                *answer = CX_YES;
                return CX_OK;
            }
            CX_TRY(add_visit(s, a, b, at, event, err));
        }
        s->work += 8.0 * s->rule->events;
    }
    *answer = CX_NO;
    return CX_OK;
}

static cx_status run_search(search *s, cx_verdict *out, cx_error *err)
{
    for (; s->count < s->rule->size; s->count++)
        s->image[s->count] = s->count;
    shuffle(s);
    cx_answer answer = CX_YES;
    while (s->count > 1 && answer == CX_YES)
        CX_TRY(merge_two(s, &answer, err));
    if (answer == CX_YES)
        return cx_verdict_set(out, answer,
                              cx_format(err, "a run of events takes all states to %s",
                                        CX_STATE(s->rule->labels, s->image[0])));
    out->witness.pair = s->visits[0].pair;
    return cx_verdict_set(out, answer,
                          cx_format(err, "no run of events %s states %s and %s to the same state",
                                    answer == CX_NO ? "takes" : "was found that takes",
                                    CX_STATE(s->rule->labels, out->witness.pair.low),
                                    CX_STATE(s->rule->labels, out->witness.pair.high)));
}

cx_status cx_rule_can_coalesce(const cx_rule *rule, cx_verdict *out, cx_error *err)
{
    *out = (cx_verdict){0};
    search s = {.rule = rule,
                .image = cx_alloc(rule->size, sizeof(uint32_t), err),
                .member = cx_alloc(rule->size, sizeof(bool), err)};
    cx_status status = s.image && s.member ? run_search(&s, out, err) : CX_NO_MEMORY;
    free(s.image);
    free(s.member);
    free(s.visits);
    free(s.slots);
    return status;
}
