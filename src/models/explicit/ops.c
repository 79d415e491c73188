#include "models/explicit/reversal.h"

const cx_model_ops cx_explicit_ops = {
    .free = cx_explicit_free,
    .observe = cx_explicit_observe,
    .coupling = cx_explicit_coupling,
    .reversal = cx_explicit_reversal,
    .duality = cx_explicit_duality,
    .truth = cx_explicit_truth,
};
