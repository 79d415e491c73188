/* A walk on 0 .. 5 that goes up with probability 1/3. The macro FLAW names a mistake to make, and
 * with ENVELOPE one step in four turns the state upside down, which is not monotone. */
#include <coalex/plugin.h>

enum { TOP = 5, NONE = 0, NOT_MONOTONE, OUT_OF_RANGE, HIDDEN_STATE, WRONG_VERSION, WRONG_IMPUTE };

#ifndef FLAW
#define FLAW NONE
#endif
#ifndef ENVELOPE
#define ENVELOPE 0
#endif

static const int flaw = FLAW;

static const char *open_walk(const char *const *values, cx_plugin_chain *chain)
{
    (void)values;
    static const cx_plugin_observable height = {"height", 0, TOP, true};
    *chain = (cx_plugin_chain){.element = CX_INT8,
                               .width = 1,
                               .high = TOP,
                               .words = 2,
                               .observables = &height,
                               .observable_count = 1};
    return NULL;
}

static bool flips(const uint64_t *words)
{
    return (ENVELOPE || flaw == NOT_MONOTONE) && cx_plugin_choice(words[1], 4) == 0;
}

static void update(const void *data, void *state, const uint64_t *words)
{
    (void)data;
    static int calls;
    int8_t *x = state;
    if (flips(words))
        *x = TOP - *x;
    else if (cx_plugin_choice(words[0], 3) == (flaw == HIDDEN_STATE ? (uint64_t)calls++ % 3 : 2))
        *x += *x < TOP + (flaw == OUT_OF_RANGE);
    else
        *x -= *x > 0;
}

static void envelope(const void *data, void *lower, void *upper, const uint64_t *words)
{
    int8_t low = *(int8_t *)lower, high = *(int8_t *)upper;
    update(data, &low, words);
    update(data, &high, words);
    bool swap = flips(words) && flaw != NOT_MONOTONE;
    *(int8_t *)(swap ? upper : lower) = low;
    *(int8_t *)(swap ? lower : upper) = high;
}

static void extremes(const void *data, void *lower, void *upper)
{
    (void)data;
    *(int8_t *)lower = 0;
    *(int8_t *)upper = TOP;
}

static void observe(const void *data, const void *state, double *values)
{
    (void)data;
    values[0] = *(const int8_t *)state;
}

static void impute(const void *data, const void *from, const void *to, uint64_t *words)
{
    (void)data;
    int8_t before = *(const int8_t *)from, after = *(const int8_t *)to;
    bool up = after > before || (after == TOP && before == TOP);
    if (flaw != WRONG_IMPUTE)
        words[0] = cx_plugin_given_choice(words[0], up ? 2 : cx_plugin_choice(words[1], 2), 3);
}

const cx_plugin cx_plugin_definition = {
    .version = CX_PLUGIN_VERSION + (FLAW == WRONG_VERSION),
    .open = open_walk,
    .update = update,
    .extremes = extremes,
    .monotone = !ENVELOPE,
    .envelope = ENVELOPE ? envelope : NULL,
    .observe = observe,
    .reverse = ENVELOPE ? NULL : update,
    .impute = ENVELOPE ? NULL : impute,
};
