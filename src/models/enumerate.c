#include "models/enumerate.h"

#include "core/memory.h"
#include "models/sites.h"

#include <math.h>
#include <stdlib.h>

static bool varies(const int32_t *pins, size_t site)
{
    return !pins || pins[site] == CX_UNPINNED;
}

/* The last site varies fastest. */
static void write_state(const cx_model *model, const int32_t *pins, size_t index, void *state)
{
    size_t values = (size_t)model->value_high + 1;
    for (size_t site = model->width; site-- > 0;) {
        int32_t value = varies(pins, site) ? (int32_t)(index % values) : pins[site];
        index /= varies(pins, site) ? values : 1;
        if (model->element == CX_INT8)
            ((int8_t *)state)[site] = (int8_t)value;
        else
            ((int32_t *)state)[site] = value;
    }
}

static cx_status fill(const cx_model *model, const int32_t *pins, cx_weigher *weigh, size_t count,
                      cx_truth *law, cx_error *err)
{
    double heaviest = -INFINITY, total = 0;
    for (size_t index = 0; index < count; index++) {
        void *state = (char *)law->states + law->count * cx_model_state_bytes(model);
        double *log_weight = &law->probability[law->count];
        write_state(model, pins, index, state);
        CX_TRY(weigh(model, state, log_weight, err));
        heaviest = CX_MAX(heaviest, *log_weight);
        law->count += *log_weight > -INFINITY;
    }
    for (size_t k = 0; k < law->count; k++) {
        law->probability[k] = exp(law->probability[k] - heaviest);
        total += law->probability[k];
    }
    for (size_t k = 0; k < law->count; k++)
        law->probability[k] /= total;
    return CX_OK;
}

cx_status cx_enumerate(const cx_model *model, const int32_t *pins, cx_weigher *weigh,
                       size_t max_states, cx_truth *out, cx_error *err)
{
    size_t count = 1;
    for (size_t site = 0; site < model->width; site++) {
        size_t values = varies(pins, site) ? (size_t)model->value_high + 1 : 1;
        if (count > max_states / values)
            return cx_fail(err, CX_UNSUPPORTED, "the model has more than %zu states", max_states);
        count *= values;
    }
    cx_truth law = {.states = cx_alloc(count, cx_model_state_bytes(model), err),
                    .probability = cx_alloc(count, sizeof *law.probability, err)};
    cx_status status =
        law.states && law.probability ? fill(model, pins, weigh, count, &law, err) : CX_NO_MEMORY;
    if (status == CX_OK) {
        *out = law;
    } else {
        free(law.states);
        free(law.probability);
    }
    return status;
}
