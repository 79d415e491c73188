/* The random word of each step of each replica.
 *
 * A word's 16 leading bits nearly always settle the step, so they are cheap: four steps share a
 * word of the replica's PCG stream. The other 48 are a hash of the stream's key and the time, and
 * a kernel may leave them out unless the leading bits tie with the end of a piece. Times are
 * negative, in two's complement: step s starts at time -s. */
#ifndef CX_MODELS_EXPLICIT_NOISE_H
#define CX_MODELS_EXPLICIT_NOISE_H

#include "core/coupling.h"
#include "core/isa.h"
#include "core/memory.h"

enum { CX_LEAD_BITS = 16, CX_FINE_BITS = 64 - CX_LEAD_BITS, CX_LEADS = 64 / CX_LEAD_BITS };

/* Each lane's stream at time 0, and what its words are XORed with. */
typedef struct cx_streams {
    uint64_t *state, *increment, *mirror;
} cx_streams;

/* Zeroed streams. Release them with free(streams->state). */
static inline cx_status cx_streams_open(cx_streams *streams, size_t lanes, cx_error *err)
{
    uint64_t *words = cx_alloc_aligned(3 * lanes, sizeof *words, err);
    if (!words)
        return CX_NO_MEMORY;
    *streams = (cx_streams){words, words + lanes, words + 2 * lanes};
    return CX_OK;
}

/* Gives the lanes from `first` on the streams of `replicas`. */
typedef void cx_seed_kernel(const cx_streams *streams, size_t first, const cx_source *source,
                            const uint64_t *replicas, size_t count);
CX_KERNEL_DECLARE(cx_seed_kernel, cx_streams_seed);

/* From time 0 to the word of the stream that holds the leading bits of step `step`. */
static inline cx_jump cx_leads_jump(uint64_t step)
{
    return cx_jump_back((step + CX_LEADS - 1) / CX_LEADS);
}

static inline cx_pcg cx_streams_at(const cx_streams *streams, size_t lane, cx_jump jump)
{
    cx_pcg pcg = {streams->state[lane], streams->increment[lane]};
    cx_pcg_jump(&pcg, jump);
    return pcg;
}

static inline uint64_t cx_lead_of(uint64_t leads, uint64_t time)
{
    return leads >> time % CX_LEADS * CX_LEAD_BITS & UINT16_MAX;
}

/* A whole word, from its leading bits before they are mirrored. */
static inline uint64_t cx_streams_word(const cx_streams *streams, size_t lane, uint64_t time,
                                       uint64_t lead)
{
    uint64_t counter = streams->state[lane] + time * UINT64_C(0x9e3779b97f4a7c15);
    uint64_t fine = cx_mix(counter ^ streams->increment[lane]) >> CX_LEAD_BITS;
    return (lead << CX_FINE_BITS | fine) ^ streams->mirror[lane];
}

/* One lane's words, read forwards. */
typedef struct cx_noise {
    const cx_streams *streams;
    size_t lane;
    uint64_t time;
    cx_pcg pcg;
    uint64_t leads; /* of `time` */
} cx_noise;

/* Starts at step `step`; `jump` is cx_leads_jump(step). */
static inline cx_noise cx_noise_at(const cx_streams *streams, size_t lane, uint64_t step,
                                   cx_jump jump)
{
    cx_noise noise = {streams, lane, 0 - step, cx_streams_at(streams, lane, jump), 0};
    noise.leads = cx_pcg_next(&noise.pcg);
    return noise;
}

static inline uint64_t cx_noise_next(cx_noise *noise)
{
    uint64_t time = noise->time++, lead = cx_lead_of(noise->leads, time);
    if (noise->time % CX_LEADS == 0)
        noise->leads = cx_pcg_next(&noise->pcg);
    return cx_streams_word(noise->streams, noise->lane, time, lead);
}

#endif
