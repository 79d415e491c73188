#include "cli/analysis/duals.h"

#include "core/memory.h"
#include "formats/chain_output.h"
#include "formats/text.h"
#include "markov/rational.h"
#include "markov/state_name.h"

#include <stdlib.h>
#include <strings.h>

/* Beyond these, a matrix is shown only by --output. */
enum { PRINTED_STATES = 64, JSON_STATES = 1024, MAX_LINK_ENTRIES = 1 << 24 };

const cx_chain *cx_duals_chain(const cx_duals *duals, cx_dual_kind kind)
{
    if (kind == CX_SSD)
        return duals->ssd ? duals->ssd->chain : NULL;
    return kind == CX_SIEGMUND ? duals->siegmund : duals->subject.reversal;
}

cx_status cx_duals_write_matrix(const cx_chain *chain, const char *path, FILE *stream,
                                cx_error *err)
{
    if (strcasecmp(cx_extension(path), ".csv") == 0)
        return cx_chain_write_csv(chain, stream, err);
    cx_chain_write_market(chain, "written by coalex dual; each row sums to 1", stream);
    return CX_OK;
}

static cx_status list_link(const cx_dual *dual, mpq_t value, cx_triples *entries, cx_error *err)
{
    for (uint32_t j = 0; j < dual->size; j++) {
        for (uint32_t x = 0; x < dual->size; x++) {
            if (!cx_order_reaches(dual->order, j, dual->direction, x))
                continue;
            if (dual->law->exact)
                mpq_set(value, dual->law->exact[x]); /* the row's sum is divided out later */
            else
                mpq_set_d(value, cx_dual_link(dual, j, x));
            if (mpq_sgn(value) > 0)
                CX_TRY(cx_triples_add(entries, j, x, value, err));
        }
        if (entries->count > MAX_LINK_ENTRIES)
            return cx_fail(err, CX_UNSUPPORTED,
                           "the link has more than %d entries; each row is pi on a cone, rescaled",
                           MAX_LINK_ENTRIES);
    }
    return CX_OK;
}

cx_status cx_duals_link(const cx_duals *duals, cx_chain **out, cx_error *err)
{
    const cx_dual *dual = duals->ssd;
    cx_triples entries = {0};
    mpq_t value;
    mpq_init(value);
    cx_status status = list_link(dual, value, &entries, err);
    if (status == CX_OK)
        status = cx_triples_chain(&entries, dual->size, out, err);
    mpq_clear(value);
    cx_triples_clear(&entries);
    CX_TRY(status);
    (*out)->rounding = dual->chain->rounding;
    return cx_labels_copy(dual->chain->labels, dual->size, &(*out)->labels, err);
}

static const char *direction_word(cx_direction direction)
{
    return direction == CX_UP ? "up" : "down";
}

static cx_status print_matrix(const cx_chain *chain, cx_error *err)
{
    if (chain->size <= PRINTED_STATES + 1)
        return cx_chain_write_csv(chain, stdout, err);
    printf("%u states and %zu entries; write it with --kind and --output\n", chain->size,
           cx_chain_entries(chain));
    return CX_OK;
}

static void print_law(const char *title, const double *law, const cx_chain *chain)
{
    printf("%s:", title);
    for (uint32_t state = 0, listed = 0; state < chain->size; state++)
        if (law[state] > 0)
            printf("%s state %s with probability %.15g", listed++ > 0 ? "," : "",
                   CX_STATE(chain->labels, state), law[state]);
    printf("\n");
}

static cx_status print_ssd(const cx_duals *duals, cx_error *err)
{
    const cx_dual *dual = duals->ssd;
    printf("Strong stationary dual (Möbius-%s), absorbed in state %s\n",
           direction_word(dual->direction), CX_STATE(dual->chain->labels, dual->absorbing));
    CX_TRY(print_matrix(dual->chain, err));
    print_law("Start of the chain", duals->start, dual->chain);
    print_law("Start of the dual", duals->dual_start, dual->chain);
    printf("Link: row j is pi on the states at or %s j, rescaled\n",
           dual->direction == CX_UP ? "above" : "below");
    if (dual->size > PRINTED_STATES)
        return CX_OK;
    cx_chain *link = NULL;
    cx_status status = cx_duals_link(duals, &link, err);
    if (status == CX_OK)
        status = print_matrix(link, err);
    cx_chain_free(link);
    return status;
}

cx_status cx_duals_print(const cx_duals *duals, cx_error *err)
{
    static const char *const titles[] = {"Strong stationary dual", "Siegmund dual",
                                         "Time reversal"};
    const char *gap = "";
    for (cx_dual_kind kind = CX_DUAL_KINDS; kind-- > 0;) {
        const cx_chain *chain = cx_duals_chain(duals, kind);
        if (!chain && !duals->missing[kind])
            continue;
        printf("%s", gap);
        gap = "\n";
        if (!chain)
            printf("%s: none; %s\n", titles[kind], duals->missing[kind]);
        else if (kind == CX_SIEGMUND)
            printf("%s (Möbius-%s); the added last state stands for the empty set\n", titles[kind],
                   direction_word(duals->siegmund_direction));
        else if (kind == CX_REVERSAL)
            printf("%s\n", titles[kind]);
        if (chain)
            CX_TRY(kind == CX_SSD ? print_ssd(duals, err) : print_matrix(chain, err));
    }
    return CX_OK;
}

static void write_rows(cx_json *json, const char *key, const cx_chain *chain)
{
    if (!chain || chain->size > JSON_STATES + 1) {
        cx_json_null(json, key);
        return;
    }
    cx_json_begin_array(json, key);
    for (uint32_t from = 0; from < chain->size; from++) {
        cx_json_begin_array(json, NULL);
        for (uint32_t to = 0; to < chain->size; to++)
            cx_json_number(json, NULL, cx_chain_at(chain, from, to));
        cx_json_end_array(json);
    }
    cx_json_end_array(json);
}

static void write_ssd(cx_json *json, const cx_duals *duals, const cx_chain *link)
{
    cx_json_string(json, "direction", direction_word(duals->ssd->direction));
    cx_json_count(json, "absorbing", duals->ssd->absorbing);
    cx_json_numbers(json, "chain_start", duals->start, duals->ssd->size);
    cx_json_numbers(json, "start", duals->dual_start, duals->ssd->size);
    write_rows(json, "link", link);
}

static void write_json(const cx_duals *duals, const cx_chain *link)
{
    static const char *const keys[] = {"ssd", "siegmund", "reversal"};
    const cx_subject *subject = &duals->subject;
    cx_json json = {.stream = stdout};
    cx_json_begin_object(&json, NULL);
    cx_json_count(&json, "states", subject->chain->size);
    cx_json_labels(&json, subject->chain->labels, subject->chain->size);
    if (subject->law)
        cx_json_numbers(&json, "pi", subject->law->pi, subject->law->size);
    for (cx_dual_kind kind = CX_DUAL_KINDS; kind-- > 0;) {
        const cx_chain *chain = cx_duals_chain(duals, kind);
        if (!chain && !duals->missing[kind])
            continue;
        cx_json_begin_object(&json, keys[kind]);
        cx_json_string(&json, "missing", duals->missing[kind]);
        write_rows(&json, "matrix", chain);
        if (chain)
            cx_json_bool(&json, "exact", cx_chain_is_exact(chain));
        if (chain && kind == CX_SIEGMUND)
            cx_json_string(&json, "direction", direction_word(duals->siegmund_direction));
        if (chain && kind == CX_SSD)
            write_ssd(&json, duals, link);
        cx_json_end_object(&json);
    }
    cx_json_end_object(&json);
}

cx_status cx_duals_print_json(const cx_duals *duals, cx_error *err)
{
    cx_chain *link = NULL;
    cx_status status = CX_OK;
    if (duals->subject.chain->size > JSON_STATES)
        cx_note(err, "matrices of more than %d states are null in JSON; use --output", JSON_STATES);
    else if (duals->ssd)
        status = cx_duals_link(duals, &link, err);
    if (status == CX_OK)
        write_json(duals, link);
    cx_chain_free(link);
    return status;
}
