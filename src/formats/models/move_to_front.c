#include "models/move_to_front/move_to_front.h"

#include "formats/model_config.h"
#include "formats/number.h"

#include <float.h>
#include <stdlib.h>
#include <strings.h>

#define MOST_EXPONENT 1000

enum { UNIFORM, ZIPF, POWER, GEOMETRIC }; /* then the names of the generalised Zipf law */

static const char *const laws[] = {"uniform",
                                   "zipf",
                                   "power",
                                   "geometric",
                                   "gzl",
                                   "generalized_zipf",
                                   "generalised_zipf",
                                   "generalized-zipf",
                                   "generalised-zipf",
                                   "generalized zipf",
                                   "generalised zipf",
                                   NULL};

static bool names_law(const char *text)
{
    for (size_t k = 0; laws[k]; k++)
        if (strcasecmp(text, laws[k]) == 0)
            return true;
    return false;
}

/* Leads a model's complaint with the place of the weights. */
static cx_status located(cx_status status, const cx_node *weights, cx_error *err)
{
    if (status != CX_BAD_INPUT)
        return status;
    cx_error cause = *err;
    return cx_node_fail(weights, err, "%s", cause.message);
}

static cx_status load_law(const cx_node *weights, cx_model **out, cx_error *err)
{
    static const char *const keys[] = {"law", "n", "parameter", NULL};
    const cx_node *name, *size, *given = cx_node_get(weights, "parameter");
    int law = UNIFORM;
    uint64_t items = 0;
    CX_TRY(cx_node_allow(weights, keys, err));
    CX_TRY(cx_node_require(weights, "law", &name, err));
    CX_TRY(cx_node_choice(name, laws, &law, err));
    CX_TRY(cx_node_require(weights, "n", &size, err));
    CX_TRY(cx_node_count(size, 1, CX_MTF_MOST_ITEMS, &items, err));

    double parameter = law == ZIPF;
    if (law != UNIFORM && law != ZIPF && !given)
        return cx_node_fail(weights, err, "this law needs a `parameter`: %s",
                            law == POWER       ? "the s of (n - i + 1)^s"
                            : law == GEOMETRIC ? "the q of q^i"
                                               : "the a of i^-a");
    CX_TRY(cx_node_number(given, 0, law == GEOMETRIC ? 1 : MOST_EXPONENT, &parameter, err));
    if (law == GEOMETRIC && (parameter == 0 || parameter == 1))
        return cx_node_fail(given, err, "the geometric law needs a ratio strictly between 0 and 1");
    if (law == UNIFORM)
        parameter = 0; /* one may be given, for a sweep over laws */
    cx_mtf_law family = law == POWER       ? CX_MTF_POWER
                        : law == GEOMETRIC ? CX_MTF_GEOMETRIC
                                           : CX_MTF_ZIPF;
    return located(cx_mtf_from_law(family, items, parameter, out, err), weights, err);
}

cx_status cx_load_move_to_front(const cx_node *node, cx_model **out, cx_error *err)
{
    static const char *const keys[] = {"type", "weights", NULL};
    const cx_node *weights;
    CX_TRY(cx_node_allow(node, keys, err));
    CX_TRY(cx_node_require(node, "weights", &weights, err));
    if (weights->count == 1 && cx_node_get(weights, "file"))
        weights = cx_node_get(weights, "file");
    if (weights->kind == CX_MAP)
        return load_law(weights, out, err);
    if (weights->kind == CX_SCALAR && cx_number_parse(weights->text, NULL))
        return cx_node_fail(weights, err,
                            "expected a list, a file, or a law such as {law: zipf, n: 100}");

    size_t items = 0;
    double *values;
    cx_status status = cx_node_vector(weights, 0, DBL_MAX, NULL, &items, &values, err);
    if (status == CX_BAD_INPUT && weights->kind == CX_SCALAR && names_law(weights->text))
        cx_error_append(err, "; for the law, write {law: %s, n: 100}", weights->text);
    CX_TRY(status);
    status = items > CX_MTF_MOST_ITEMS ? cx_fail(err, CX_BAD_INPUT, "%zu items are more than %d",
                                                 items, CX_MTF_MOST_ITEMS)
                                       : cx_mtf_new(values, items, out, err);
    free(values);
    return located(status, weights, err);
}
