/* Counts work, and asks every few milliseconds of it whether to stop. Work is counted in the
 * model's rough nanoseconds and never timed, so a pilot ends at the same point on every machine. */
#ifndef CX_SAMPLERS_INTERRUPTIBLE_PACE_H
#define CX_SAMPLERS_INTERRUPTIBLE_PACE_H

#include <stdbool.h>
#include <stdint.h>

#define CX_PACE_INTERVAL 2e6

/* Start from {.poll, .context}, or from {.budget}. */
typedef struct cx_pace {
    bool (*poll)(void *context, uint64_t window);
    void *context;
    double budget; /* stop once this much is spent; 0 for no limit */
    double spent;
    double polled; /* `spent` at the last poll */
} cx_pace;

/* False until some work has been done, so a stopped draw has always made progress. */
static inline bool cx_pace_stops(cx_pace *pace, uint64_t window)
{
    if (pace->spent - pace->polled < CX_PACE_INTERVAL)
        return false;
    pace->polled = pace->spent;
    if (pace->budget > 0 && pace->spent >= pace->budget)
        return true;
    return pace->poll && pace->poll(pace->context, window);
}

/* The most steps to take in one call. */
static inline uint64_t cx_pace_stride(double step_cost)
{
    return 1 + (uint64_t)(CX_PACE_INTERVAL / (step_cost > 1 ? step_cost : 1));
}

#endif
