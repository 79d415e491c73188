/* The ranks of a run; the only code that calls MPI. Without a launcher the team is one rank and MPI
 * is never started. Only the main thread calls these, and every rank makes the same calls in the
 * same order, cx_team_rank() and cx_team_size() aside. A rank that waits sleeps, since it shares
 * its cores with the threads that sample. */
#ifndef CX_BATCH_TEAM_H
#define CX_BATCH_TEAM_H

#include "core/bytes.h"
#include "core/error.h"

#include <sched.h>

/* Joins the other ranks if a launcher started this process. A second call does nothing. */
void cx_team_start(void);

/* Leaves MPI, and returns the highest exit status of any rank. */
int cx_team_end(int exit_status);

bool cx_team_launched(void);
int cx_team_rank(void);
int cx_team_size(void);

/* Gives all ranks the status and message of the first rank that failed, or CX_OK. */
cx_status cx_team_agree(cx_status status, cx_error *err);

/* Replaces each rank's bytes by those of rank 0. */
cx_status cx_team_broadcast(cx_bytes *bytes, cx_error *err);

/* One exchange of numbers. Each array is replaced by its sum, or its maximum, over all ranks;
 * `before` gets the sums over lower ranks. It takes O(log ranks) messages. */
typedef struct cx_exchange {
    uint64_t *sums, *before;
    int sum_count;
    uint64_t *maxima;
    int max_count;
} cx_exchange;

void cx_team_exchange(const cx_exchange *exchange);

/* Something of which each rank holds a share. `absorb` adds a share that `save` wrote. */
typedef struct cx_share {
    void *self;
    void (*save)(const void *self, cx_bytes *out);
    cx_status (*absorb)(void *self, cx_reader *in, cx_error *err);
} cx_share;

/* Adds all shares to that of rank 0, along a binary tree; the others are left partly summed. */
cx_status cx_team_gather(const cx_share *share, cx_error *err);

/* Widens `cores` to those of all ranks on this node, and returns the number of these ranks. */
int cx_team_node(cpu_set_t *cores);

#endif
