/* Uniform lozenge tilings of a hexagon with sides a, b and c.
 *
 * Seen along its diagonal, a tiling is a heap of cubes in the corner of an a x b x c box: heights
 * from 0 to c on an a x b grid, which never rise along a row or a column. A step redraws each
 * height in turn, uniformly among those that its neighbours allow. Higher neighbours allow higher
 * ones, so the step is monotone, and the empty and the full box bound all heaps. */
#include <coalex/plugin.h>

#include <stdlib.h>

typedef struct box {
    int32_t a, b, c;
    cx_plugin_observable volume;
} box;

/* The side that a parameter gives, or 0 if it is not a whole number from 1 to 10000. */
static int32_t side(const char *text)
{
    char *end;
    long value = strtol(text ? text : "", &end, 10);
    return !*end && value >= 1 && value <= 10000 ? (int32_t)value : 0;
}

static const char *open_box(const char *const *values, cx_plugin_chain *chain)
{
    int32_t a = side(values[0]);
    int32_t b = values[1] ? side(values[1]) : a, c = values[2] ? side(values[2]) : a;
    if (!a || !b || !c)
        return "the sides are whole numbers from 1 to 10000; b and c default to a";
    box *self = malloc(sizeof *self);
    if (!self)
        return "out of memory";
    *self = (box){a, b, c, {.name = "volume", .high = (double)a * b * c, .increasing = true}};
    *chain = (cx_plugin_chain){.data = self,
                               .element = CX_INT32,
                               .width = a * b,
                               .high = c,
                               .shape = {a, b},
                               .words = a * b,
                               .observables = &self->volume,
                               .observable_count = 1};
    return NULL;
}

/* The least height that site (i, j) may take, given the sites after it. */
static int32_t lowest(const box *self, const int32_t *heights, int i, int j)
{
    int32_t down = i + 1 < self->a ? heights[(i + 1) * self->b + j] : 0;
    int32_t right = j + 1 < self->b ? heights[i * self->b + j + 1] : 0;
    return down > right ? down : right;
}

/* The greatest, given the sites before it. */
static int32_t highest(const box *self, const int32_t *heights, int i, int j)
{
    int32_t up = i > 0 ? heights[(i - 1) * self->b + j] : self->c;
    int32_t left = j > 0 ? heights[i * self->b + j - 1] : self->c;
    return up < left ? up : left;
}

static void redraw(const box *self, int32_t *heights, int i, int j, const uint64_t *words)
{
    int32_t low = lowest(self, heights, i, j), choices = highest(self, heights, i, j) - low + 1;
    heights[i * self->b + j] = low + (int32_t)cx_plugin_choice(words[i * self->b + j], choices);
}

static void sweep(const void *data, void *state, const uint64_t *words)
{
    const box *self = data;
    for (int i = 0; i < self->a; i++)
        for (int j = 0; j < self->b; j++)
            redraw(self, state, i, j, words);
}

static void extremes(const void *data, void *lower, void *upper)
{
    const box *self = data;
    for (int k = 0; k < self->a * self->b; k++) {
        ((int32_t *)lower)[k] = 0;
        ((int32_t *)upper)[k] = self->c;
    }
}

static void observe(const void *data, const void *state, double *values)
{
    const box *self = data;
    values[0] = 0;
    for (int k = 0; k < self->a * self->b; k++)
        values[0] += ((const int32_t *)state)[k];
}

/* The last two functions are only for FMMR. The reversal of a sweep is the sweep backwards. */
static void sweep_back(const void *data, void *state, const uint64_t *words)
{
    const box *self = data;
    for (int k = self->a * self->b - 1; k >= 0; k--)
        redraw(self, state, k / self->b, k % self->b, words);
}

/* When a site was redrawn, those before it were as in `to`, and those after it as in `from`. */
static void impute(const void *data, const void *from, const void *to, uint64_t *words)
{
    const box *self = data;
    for (int k = 0; k < self->a * self->b; k++) {
        int32_t low = lowest(self, from, k / self->b, k % self->b);
        int32_t choices = highest(self, to, k / self->b, k % self->b) - low + 1;
        words[k] = cx_plugin_given_choice(words[k], ((const int32_t *)to)[k] - low, choices);
    }
}

const cx_plugin cx_plugin_definition = {
    .version = CX_PLUGIN_VERSION,
    .parameters = (const char *const[]){"a", "b", "c", NULL},
    .open = open_box,
    .close = free,
    .update = sweep,
    .extremes = extremes,
    .monotone = true,
    .observe = observe,
    .reverse = sweep_back,
    .impute = impute,
};
