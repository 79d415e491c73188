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

enum { CX_TEAM_NUMBERS = 6 };

/* Numbers to be added over ranks, and numbers of which the largest is wanted. */
typedef struct cx_numbers {
    uint64_t sums[CX_TEAM_NUMBERS], maxima[CX_TEAM_NUMBERS];
} cx_numbers;

typedef struct cx_exchange {
    cx_numbers all, before; /* over all ranks, and over those below this one */
} cx_exchange;

/* Each takes 2 log2(ranks) steps, and two messages a rank on average. */
cx_exchange cx_team_exchange(const cx_numbers *own);
uint64_t cx_team_max(uint64_t own);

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
