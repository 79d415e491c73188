/* Reads the sampler options that are text: `form`, `start` and `into`. Words match in any letter
 * case, and commas or spaces part the items of a list. `key` names the option in messages. Each
 * failure, memory aside, is CX_BAD_INPUT. */
#ifndef CX_CORE_OPTION_TEXT_H
#define CX_CORE_OPTION_TEXT_H

#include "core/model.h"

/* The index of options->form in the NULL-ended list of forms that the model offers for
 * options->method, or -1 if it is absent or "auto". */
cx_status cx_option_form(const cx_sampler_options *options, const char *const *forms, int *form,
                         cx_error *err);

/* Whether `text`, which may be NULL, is this word. */
bool cx_option_is(const char *text, const char *word);

/* What follows `word` and a space, comma or colon at the head of `text`, or else NULL. */
const char *cx_option_after(const char *text, const char *word);

size_t cx_option_count(const char *text);

/* Writes cx_option_count() whole numbers in [low, high]. A model's labels stand for their indices;
 * a number that is in range is never read as a label. `model` may be NULL. */
cx_status cx_option_indices(const cx_model *model, const char *key, const char *text, int32_t low,
                            int32_t high, int32_t *indices, cx_error *err);

/* Writes cx_option_count() probabilities; fractions such as 1/3 too. */
cx_status cx_option_probabilities(const char *key, const char *text, double *values, cx_error *err);

/* Writes one state in the model's form. */
cx_status cx_option_state(const cx_model *model, const char *key, const char *text, void *state,
                          cx_error *err);

#endif
