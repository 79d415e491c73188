#include "core/option_text.h"

#include "core/memory.h"

#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define SEPARATORS ", \t\r\n"

enum { SHOWN = 60 }; /* characters of an item that a message quotes */

typedef struct item {
    const char *text;
    size_t length;
} item;

/* Moves to the item after this one; start from {text, 0}. */
static bool next_item(item *at)
{
    at->text += at->length;
    at->text += strspn(at->text, SEPARATORS);
    at->length = strcspn(at->text, SEPARATORS);
    return at->length > 0;
}

static int shown(item at)
{
    return (int)CX_MIN(at.length, (size_t)SHOWN);
}

cx_status cx_option_form(const cx_sampler_options *options, const char *const *forms, int *form,
                         cx_error *err)
{
    *form = -1;
    if (!options->form || cx_option_is(options->form, "auto"))
        return CX_OK;
    for (int k = 0; forms[k]; k++) {
        if (cx_option_is(options->form, forms[k])) {
            *form = k;
            return CX_OK;
        }
    }
    cx_error_set(err, CX_BAD_INPUT, "form: '%.*s' is no form of this method for this model; use ",
                 SHOWN, options->form);
    for (int k = 0; forms[k]; k++)
        cx_error_append(err, "%s%s", forms[k], forms[k + 1] ? ", " : " or ");
    cx_error_append(err, "auto");
    return CX_BAD_INPUT;
}

bool cx_option_is(const char *text, const char *word)
{
    return text && strcasecmp(text, word) == 0;
}

const char *cx_option_after(const char *text, const char *word)
{
    size_t length = strlen(word);
    if (!text || strncasecmp(text, word, length) != 0)
        return NULL;
    size_t gap = strspn(text + length, SEPARATORS ":");
    return gap > 0 ? text + length + gap : NULL;
}

size_t cx_option_count(const char *text)
{
    size_t count = 0;
    for (item at = {text, 0}; next_item(&at);)
        count++;
    return count;
}

static bool read_index(const cx_model *model, item at, int32_t low, int32_t high, int32_t *index)
{
    char *end = NULL;
    long number = strtol(at.text, &end, 10);
    if (end == at.text + at.length && number >= low && number <= high) {
        *index = (int32_t)number;
        return true;
    }
    for (size_t k = 0; model && model->labels && k < model->label_count; k++) {
        const char *label = model->labels[k];
        if (strncmp(label, at.text, at.length) == 0 && label[at.length] == '\0') {
            *index = (int32_t)k;
            return *index >= low && *index <= high;
        }
    }
    return false;
}

cx_status cx_option_indices(const cx_model *model, const char *key, const char *text, int32_t low,
                            int32_t high, int32_t *indices, cx_error *err)
{
    for (item at = {text, 0}; next_item(&at);) {
        if (!read_index(model, at, low, high, indices++))
            return cx_fail(err, CX_BAD_INPUT, "%s: '%.*s' is not a whole number from %d to %d%s",
                           key, shown(at), at.text, low, high,
                           model && model->labels ? ", nor a label" : "");
    }
    return CX_OK;
}

/* A decimal or a fraction, read with a decimal point whatever locale the library's caller set. */
static double read_ratio(const char *text, char **end)
{
    locale_t plain = newlocale(LC_NUMERIC_MASK, "C", (locale_t)0), callers = uselocale(plain);
    double value = strtod(text, end);
    if (*end != text && **end == '/')
        value /= strtod(*end + 1, end);
    uselocale(callers);
    if (plain)
        freelocale(plain);
    return value;
}

cx_status cx_option_probabilities(const char *key, const char *text, double *values, cx_error *err)
{
    for (item at = {text, 0}; next_item(&at);) {
        char *end = NULL;
        double value = read_ratio(at.text, &end);
        if (end != at.text + at.length || !(value >= 0 && value <= 1))
            return cx_fail(err, CX_BAD_INPUT, "%s: '%.*s' is not a probability", key, shown(at),
                           at.text);
        *values++ = value;
    }
    return CX_OK;
}

cx_status cx_option_state(const cx_model *model, const char *key, const char *text, void *state,
                          cx_error *err)
{
    size_t count = cx_option_count(text);
    /* A label may itself hold commas or spaces, as in "(0, 1)". */
    if (model->indexed && count > 1 &&
        read_index(model, (item){text, strlen(text)}, model->value_low, model->value_high, state))
        return CX_OK;
    if (count != model->width)
        return cx_fail(err, CX_BAD_INPUT, "%s: a state has %zu number%s, but '%.*s' has %zu", key,
                       model->width, model->width == 1 ? "" : "s", SHOWN, text, count);
    if (model->element == CX_INT32)
        return cx_option_indices(model, key, text, model->value_low, model->value_high, state, err);

    int32_t *numbers = cx_alloc(count, sizeof *numbers, err);
    if (!numbers)
        return CX_NO_MEMORY;
    cx_status status =
        cx_option_indices(NULL, key, text, model->value_low, model->value_high, numbers, err);
    for (size_t k = 0; k < count; k++)
        ((int8_t *)state)[k] = (int8_t)numbers[k];
    free(numbers);
    return status;
}
