/* The model interface: all that samplers, statistics and the result file know of a model.
 * A model's own struct begins with a cx_model. */
#ifndef CX_CORE_MODEL_H
#define CX_CORE_MODEL_H

#include "core/error.h"

#include <coalex/sampler.h>

typedef struct cx_coupling cx_coupling; /* core/coupling.h: for CFTP */
typedef struct cx_reversal cx_reversal; /* core/reversal.h: for Fill and FMMR */
typedef struct cx_duality cx_duality;   /* core/duality.h: for SSD */

typedef struct cx_observable {
    char *name;
    double low, high; /* every value lies in this range; infinite if unknown */
    double step;      /* values are low + k * step for whole k; 0 if they are not */
    bool increasing;  /* in the order that a coupling's bounds use */
} cx_observable;

/* The stationary law found without sampling. The caller frees both arrays. */
typedef struct cx_truth {
    size_t count;
    void *states;
    double *probability;
} cx_truth;

/* Only `free` and `observe` are required. Whatever builds something for a method returns
 * CX_UNSUPPORTED, naming the property that fails and its witness, if the method does not apply. */
typedef struct cx_model_ops {
    /* Releases the model's own members. cx_model_free() releases cx_model's, and the struct. */
    void (*free)(cx_model *model);

    /* Writes observable k of state i to values[k * stride + i]. No state is censored. */
    cx_status (*observe)(const cx_model *model, const void *states, size_t count, double *values,
                         size_t stride, cx_error *err);

    /* The same, but it may leave out all observables save one. It makes `stop_on` cheaper. */
    void (*observe_one)(const cx_model *model, size_t observable, const void *states, size_t count,
                        double *values, size_t stride);

    /* Builds the coupling for one of the four CX_METHOD_CFTP_ methods. */
    cx_status (*coupling)(const cx_model *model, cx_method method, cx_coupling **out,
                          cx_error *err);

    cx_status (*reversal)(const cx_model *model, const cx_sampler_options *options,
                          cx_reversal **out, cx_error *err);
    cx_status (*duality)(const cx_model *model, const cx_sampler_options *options, cx_duality **out,
                         cx_error *err);

    /* Lists the law, by enumeration or linear algebra; CX_UNSUPPORTED past `max_states`. */
    cx_status (*truth)(const cx_model *model, size_t max_states, cx_truth *out, cx_error *err);
} cx_model_ops;

enum { CX_MAX_DIMENSIONS = 3, CX_MAX_CANDIDATES = 4 };

struct cx_model {
    const cx_model_ops *ops;
    const char *type;      /* the config's `type` */
    const char *time_unit; /* "steps" or "sweeps" */

    cx_element element;
    size_t width;                    /* numbers in a state */
    bool indexed;                    /* a state is one index, so /states has one dimension */
    int32_t value_low, value_high;   /* of each number in a state; above the censored mark */
    size_t shape[CX_MAX_DIMENSIONS]; /* a lattice's sides, slowest first, then zeros */

    cx_observable *observables; /* owned */
    size_t observable_count;
    char **labels; /* owned, or NULL: names of the states if indexed, else of sites or items */
    size_t label_count;

    const char *bound; /* "upper", "lower" or "both" if samples are of a stochastic bound */
    double beta;       /* with `sites`, scales specific heat and susceptibility */
    size_t sites;      /* 0 unless the model has a per-site `energy` */

    /* What `auto` considers, best first, ended by CX_METHOD_AUTO. It takes the first that applies,
     * or with `race` the one that costs least in a pilot. `cftp` considers only CFTP methods. */
    cx_method candidates[CX_MAX_CANDIDATES + 1];
    bool race;
};

/* Appends an observable. Its name is copied; one that is taken, or that cannot name a dataset, is
 * CX_BAD_INPUT. */
cx_status cx_model_add_observable(cx_model *model, const char *name, cx_observable observable,
                                  cx_error *err);

/* The index of the observable with this name, or -1. */
long cx_model_find_observable(const cx_model *model, const char *name);

/* Writes the state that stands for a censored replica. */
void cx_model_censor(const cx_model *model, void *state);

#endif
