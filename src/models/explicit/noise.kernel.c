/* On a chain of a few states, hashing a replica's key costs as much as sampling it. */
#include "models/explicit/noise.h"

void CX_KERNEL(cx_streams_seed)(const cx_streams *streams, size_t first, const cx_source *source,
                                const uint64_t *replicas, size_t count)
{
    uint64_t *state = streams->state + first, *increment = streams->increment + first;
    uint64_t *mirror = streams->mirror + first, odd = source->antithetic;
    const cx_key root = source->key;
    /* cx_source_stream() and cx_source_mirror(), without the branches that stop vectorising. */
    for (size_t k = 0; k < count; k++) {
        uint64_t replica = replicas[k];
        cx_pcg pcg = cx_pcg_of_key(cx_key_child(root, replica & ~odd));
        state[k] = pcg.state;
        increment[k] = pcg.increment;
        mirror[k] = 0 - (replica & odd);
    }
}
