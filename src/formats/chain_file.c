#include "formats/chain_file.h"

#include "formats/matrix/companions.h"
#include "formats/matrix/meaning.h"
#include "formats/matrix/readers.h"
#include "markov/classes.h"

#include <stdlib.h>
#include <string.h>

/* A label wins over a number, since labels may be numbers that count from 1. */
static cx_status find_state(const cx_chain *chain, const char *path, const char *name,
                            uint32_t *out, cx_error *err)
{
    for (*out = 0; chain->labels && *out < chain->size; ++*out)
        if (strcmp(chain->labels[*out], name) == 0)
            return CX_OK;
    uint64_t number;
    if (!cx_number_whole(name, &number) || number >= chain->size)
        return cx_fail_at(err, path, 0, "--class: '%.60s' is not a label or a state from 0 to %u",
                          name, chain->size - 1);
    *out = (uint32_t)number;
    return CX_OK;
}

/* Replaces the rows of the other closed classes by one step to `target`, in place. */
static void lead_into(cx_chain *chain, const cx_classes *classes, uint32_t target)
{
    size_t filled = 0, old_count = cx_chain_entries(chain);
    for (uint32_t i = 0; i < chain->size; i++) {
        uint32_t class = classes->class_of[i];
        bool replaced = class != CX_TRANSIENT && class != classes->class_of[target];
        size_t first = chain->row_start[i], end = replaced ? first + 1 : chain->row_start[i + 1];
        chain->row_start[i] = filled;
        for (size_t k = first; k < end; k++, filled++) {
            chain->column[filled] = replaced ? target : chain->column[k];
            chain->value[filled] = replaced ? 1 : chain->value[k];
            if (chain->exact && replaced)
                mpq_set_ui(chain->exact[filled], 1, 1);
            else if (chain->exact)
                mpq_swap(chain->exact[filled], chain->exact[k]);
        }
    }
    for (size_t k = filled; chain->exact && k < old_count; k++)
        mpq_clear(chain->exact[k]);
    chain->row_start[chain->size] = filled;
}

static cx_status pick_class(cx_chain *chain, const char *path, const char *name, cx_error *err)
{
    uint32_t state;
    cx_classes classes;
    CX_TRY(find_state(chain, path, name, &state, err));
    CX_TRY(cx_classes_find(chain, &classes, err));
    cx_status status = CX_OK;
    if (classes.class_of[state] == CX_TRANSIENT) {
        status = cx_fail_at(err, path, 0,
                            "--class: state %.60s is transient, so in no closed class", name);
    } else if (classes.count > 1) {
        lead_into(chain, &classes, state);
        cx_note(err, "%s: of %u closed classes, using the one that holds state %u", path,
                classes.count, state);
    }
    free(classes.class_of);
    return status;
}

cx_status cx_chain_read(const char *path, const cx_chain_options *options, cx_chain **out,
                        cx_error *err)
{
    static const cx_matrix_format *const formats[] = {
        &cx_format_companion, &cx_format_market, &cx_format_drn,    &cx_format_storm,
        &cx_format_mrmc,      &cx_format_ers,    &cx_format_matlab, &cx_format_brackets,
        &cx_format_prism,     &cx_format_xborne, &cx_format_marca,  NULL};
    cx_text text;
    cx_entries entries = {.keep_exact = options->exact || options->exact_if_small,
                          .only_if_few = !options->exact};
    cx_meaning meaning;
    cx_chain *chain = NULL;
    CX_TRY(cx_text_open(&text, path, err));
    cx_status status = cx_text_close(&text, cx_matrix_read(&text, formats, &entries, err), err);
    if (status == CX_OK && entries.has_companions)
        status = cx_read_companions(&entries, options->config, err);
    if (status == CX_OK)
        status = cx_meaning_settle(&entries, options, &meaning, err);
    if (status == CX_OK)
        status = cx_meaning_build(&entries, &meaning, &chain, err);
    cx_entries_free(&entries);
    if (status == CX_OK && options->closed_class)
        status = pick_class(chain, path, options->closed_class, err);
    if (status == CX_OK)
        *out = chain;
    else
        cx_chain_free(chain);
    return status;
}
