#include "models/explicit/explicit.h"

const cx_model_ops cx_explicit_ops = {
    .free = cx_explicit_free,
    .observe = cx_explicit_observe,
    .coupling = cx_explicit_coupling,
    .truth = cx_explicit_truth,
};
