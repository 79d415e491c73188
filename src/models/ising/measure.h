/* The sums behind the Ising model's observables. Each is exact, or is added in one fixed order. */
#ifndef CX_MODELS_ISING_MEASURE_H
#define CX_MODELS_ISING_MEASURE_H

#include "models/ising/ising.h"

enum { CX_ISING_TILE = 8 };

typedef struct cx_ising_sums {
    double bonds;  /* of weight * s_v * s_w, the frame's included */
    double spins;  /* of s_v */
    double fields; /* of h_v * s_v, if there are `fields` */
} cx_ising_sums;

/* Measures at most CX_ISING_TILE states. `tile` is scratch, aligned to 64 and zeroed once: for a
 * model whose edges are `listed`, CX_ISING_TILE numbers for each site. */
typedef void cx_ising_measurer(const cx_ising *ising, const int8_t *states, size_t count,
                               double *tile, cx_ising_sums *sums);
CX_KERNEL_DECLARE(cx_ising_measurer, cx_ising_measure);

#endif
