/* Coupling from the past for chains that forget by collecting coupons.
 *
 * Each step draws a coupon, and the state at time 0 depends only on which coupons were drawn last
 * and in what order. Looking back from time 0, a lane lists coupons as they first appear. That list
 * describes the image of all states at once, so it is both the all-states and the monotone form. */
#ifndef CX_MODELS_COLLECTOR_H
#define CX_MODELS_COLLECTOR_H

#include "core/coupling.h"

typedef struct cx_haul {
    const uint32_t *coupons; /* distinct, the latest step's first */
    size_t count;
    const uint8_t *held; /* for each coupon, whether it is among them */
    cx_pcg coins;        /* one more word for each, in the same order */
    uint64_t mirror;     /* XOR this into each of those */
} cx_haul;

typedef struct cx_collection {
    const cx_model *model;
    const double *weights; /* of each coupon, then of a step that draws none */
    size_t coupons;
    size_t needed;     /* distinct coupons that leave one state */
    bool mirror_coins; /* an antithetic pair shares its coupons and mirrors only the coins */

    /* Writes the least state that is left, or the greatest. */
    void (*write)(const cx_model *model, const cx_haul *haul, bool greatest, void *state);
    const char *reason;
} cx_collection;

/* Offers CX_METHOD_CFTP_MONOTONE and CX_METHOD_CFTP_ALL. It keeps no pointer to the weights. */
cx_status cx_collector_new(const cx_collection *collection, cx_method method, cx_coupling **out,
                           cx_error *err);

#endif
