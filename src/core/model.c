#include "core/model.h"

#include "core/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

cx_element cx_model_element(const cx_model *model)
{
    return model->element;
}

size_t cx_model_width(const cx_model *model)
{
    return model->width;
}

size_t cx_model_state_bytes(const cx_model *model)
{
    return model->width * (model->element == CX_INT8 ? sizeof(int8_t) : sizeof(int32_t));
}

size_t cx_model_observable_count(const cx_model *model)
{
    return model->observable_count;
}

const char *cx_model_observable_name(const cx_model *model, size_t index)
{
    return index < model->observable_count ? model->observables[index].name : NULL;
}

long cx_model_find_observable(const cx_model *model, const char *name)
{
    for (size_t k = 0; k < model->observable_count; k++)
        if (strcmp(model->observables[k].name, name) == 0)
            return (long)k;
    return -1;
}

cx_status cx_model_add_observable(cx_model *model, const char *name, cx_observable observable,
                                  cx_error *err)
{
    if (!*name || strchr(name, '/') || strcmp(name, ".") == 0)
        return cx_fail(err, CX_BAD_INPUT,
                       "'%s' cannot name an observable: a name is not empty or '.', and has no '/'",
                       name);
    if (cx_model_find_observable(model, name) >= 0 || strcmp(name, "running_time") == 0)
        return cx_fail(err, CX_BAD_INPUT, "the name '%s' is taken by another observable", name);
    size_t capacity = model->observable_count;
    CX_TRY(cx_reserve(&model->observables, &capacity, capacity + 1, sizeof observable, err));
    observable.name = cx_format(err, "%s", name);
    if (!observable.name)
        return CX_NO_MEMORY;
    model->observables[model->observable_count++] = observable;
    return CX_OK;
}

void cx_model_censor(const cx_model *model, void *state)
{
    memset(state, model->element == CX_INT8 ? 0x80 : 0xff, cx_model_state_bytes(model));
}

/* No model's states go as low as the marks, so the first number tells. */
static bool is_censored(const cx_model *model, const void *states, size_t index)
{
    if (model->element == CX_INT8)
        return ((const int8_t *)states)[index * model->width] == INT8_MIN;
    return ((const int32_t *)states)[index * model->width] == -1;
}

cx_status cx_model_observe(const cx_model *model, const void *states, size_t count, double *values,
                           cx_error *err)
{
    size_t bytes = cx_model_state_bytes(model);
    for (size_t first = 0; first < count;) {
        size_t end = first;
        while (end < count && !is_censored(model, states, end))
            end++;
        if (end > first)
            CX_TRY(model->ops->observe(model, (const char *)states + first * bytes, end - first,
                                       values + first, count, err));
        for (size_t k = 0; end < count && k < model->observable_count; k++)
            values[k * count + end] = NAN;
        first = end + 1;
    }
    return CX_OK;
}

void cx_model_free(cx_model *model)
{
    if (!model)
        return;
    model->ops->free(model);
    for (size_t k = 0; k < model->observable_count; k++)
        free(model->observables[k].name);
    free(model->observables);
    cx_strings_free(model->labels, model->label_count);
    free(model);
}
