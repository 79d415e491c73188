#include "batch/team.h"

#include "core/memory.h"

#include <limits.h>
#include <mpi.h>
#include <stdlib.h>
#include <time.h>

/* MPI counts in ints, so long messages go in pieces. */
enum { PIECE = 1 << 30, TESTS_BEFORE_SLEEP = 3, FIRST_NAP_NS = 20000, LONGEST_NAP_NS = 2000000 };

static struct {
    bool started;
    int rank, size;
} team = {.size = 1};

bool cx_team_launched(void)
{
    return getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMIX_RANK") || getenv("PMI_RANK");
}

void cx_team_start(void)
{
    if (team.started || !cx_team_launched())
        return;
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &team.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &team.size);
    team.started = true;
}

int cx_team_rank(void)
{
    return team.rank;
}

int cx_team_size(void)
{
    return team.size;
}

/* MPI_Wait() alone would spin. */
static void sleep_until_done(MPI_Request *request)
{
    for (long nap = FIRST_NAP_NS;; nap = CX_MIN(nap + nap / 2, LONGEST_NAP_NS)) {
        for (int test = 0; test < TESTS_BEFORE_SLEEP; test++) {
            int done;
            MPI_Test(request, &done, MPI_STATUS_IGNORE);
            if (done)
                return;
        }
        nanosleep(&(struct timespec){.tv_nsec = nap}, NULL);
    }
}

typedef enum direction { SEND, RECEIVE, BROADCAST } direction;

static void transfer(direction way, int peer, void *data, size_t size)
{
    for (size_t at = 0; at < size; at += PIECE) {
        char *piece = (char *)data + at;
        int length = (int)CX_MIN(size - at, PIECE);
        MPI_Request request;
        if (way == SEND)
            MPI_Isend(piece, length, MPI_BYTE, peer, 0, MPI_COMM_WORLD, &request);
        else if (way == RECEIVE)
            MPI_Irecv(piece, length, MPI_BYTE, peer, 0, MPI_COMM_WORLD, &request);
        else
            MPI_Ibcast(piece, length, MPI_BYTE, peer, MPI_COMM_WORLD, &request);
        sleep_until_done(&request);
        MPI_Wait(&request, MPI_STATUS_IGNORE);
    }
}

static void combine(cx_numbers *into, const cx_numbers *from)
{
    for (size_t k = 0; k < CX_TEAM_NUMBERS; k++) {
        into->sums[k] += from->sums[k];
        into->maxima[k] = CX_MAX(into->maxima[k], from->maxima[k]);
    }
}

/* Up a binomial tree and down again. MPI_Iexscan() would do, but Open MPI passes it along a chain
 * of all ranks by default. The subtree of rank r holds the ranks from r up to r + reach. */
cx_exchange cx_team_exchange(const cx_numbers *own)
{
    cx_numbers before_child[sizeof(int) * CHAR_BIT];
    cx_exchange result = {.all = *own};
    int levels = 0, reach = 1;
    for (; !(team.rank & reach) && team.rank + reach < team.size; reach *= 2) {
        before_child[levels++] = result.all;
        cx_numbers subtree;
        transfer(RECEIVE, team.rank + reach, &subtree, sizeof subtree);
        combine(&result.all, &subtree);
    }
    if (team.rank > 0) {
        int parent = team.rank & (team.rank - 1);
        transfer(SEND, parent, &result.all, sizeof result.all);
        transfer(RECEIVE, parent, &result, sizeof result);
    }
    while (levels-- > 0) {
        reach /= 2;
        cx_exchange of_child = result;
        combine(&of_child.before, &before_child[levels]);
        transfer(SEND, team.rank + reach, &of_child, sizeof of_child);
    }
    return result;
}

uint64_t cx_team_max(uint64_t own)
{
    return cx_team_exchange(&(cx_numbers){.maxima = {own}}).all.maxima[0];
}

cx_status cx_team_agree(cx_status status, cx_error *err)
{
    if (team.size == 1)
        return status;
    uint64_t from_end = cx_team_max(status == CX_OK ? 0 : (uint64_t)(team.size - team.rank));
    if (from_end == 0)
        return CX_OK;
    int failed = team.size - (int)from_end;
    transfer(BROADCAST, failed, &status, sizeof status);
    transfer(BROADCAST, failed, err->message, sizeof err->message);
    err->status = status;
    if (failed > 0)
        cx_error_append(err, " (on rank %d)", failed);
    return status;
}

cx_status cx_team_broadcast(cx_bytes *bytes, cx_error *err)
{
    cx_status status = bytes->failed ? cx_fail(err, CX_NO_MEMORY, "out of memory") : CX_OK;
    if (team.size == 1)
        return status;
    transfer(BROADCAST, 0, &bytes->size, sizeof bytes->size);
    if (status == CX_OK)
        status = cx_reserve(&bytes->data, &bytes->capacity, bytes->size, 1, err);
    CX_TRY(cx_team_agree(status, err));
    transfer(BROADCAST, 0, bytes->data, bytes->size);
    return CX_OK;
}

/* The receiver answers whether it has room, so that neither side is left waiting. */
static cx_status send_share(const cx_share *share, int peer, cx_error *err)
{
    cx_bytes bytes = {0};
    share->save(share->self, &bytes);
    size_t size = bytes.failed ? 0 : bytes.size;
    bool has_room = false;
    transfer(SEND, peer, &size, sizeof size);
    transfer(RECEIVE, peer, &has_room, sizeof has_room);
    if (has_room)
        transfer(SEND, peer, bytes.data, size);
    free(bytes.data);
    return bytes.failed ? cx_fail(err, CX_NO_MEMORY, "out of memory") : CX_OK;
}

static cx_status receive_share(const cx_share *share, int peer, cx_error *err)
{
    size_t size = 0;
    transfer(RECEIVE, peer, &size, sizeof size);
    unsigned char *data = cx_alloc(size, 1, err);
    bool has_room = data != NULL;
    transfer(SEND, peer, &has_room, sizeof has_room);
    if (!has_room)
        return CX_NO_MEMORY;
    transfer(RECEIVE, peer, data, size);
    cx_reader reader = {.data = data, .left = size};
    cx_status status = size > 0 ? share->absorb(share->self, &reader, err) : CX_OK;
    free(data);
    return status;
}

cx_status cx_team_gather(const cx_share *share, cx_error *err)
{
    cx_status status = CX_OK;
    for (int reach = 1; reach < team.size && team.rank % reach == 0; reach *= 2) {
        cx_status step = CX_OK;
        if (team.rank & reach)
            step = send_share(share, team.rank - reach, err);
        else if (team.rank + reach < team.size)
            step = receive_share(share, team.rank + reach, err);
        if (step != CX_OK)
            status = step;
    }
    return cx_team_agree(status, err);
}

int cx_team_node(cpu_set_t *cores)
{
    int ranks = 1;
    if (team.size > 1) {
        MPI_Comm node;
        MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
        MPI_Comm_size(node, &ranks);
        MPI_Allreduce(MPI_IN_PLACE, cores, sizeof *cores, MPI_BYTE, MPI_BOR, node);
        MPI_Comm_free(&node);
    }
    return ranks;
}

/* A launcher kills all ranks once one exits with a failure, so none leaves before the rest. */
int cx_team_end(int exit_status)
{
    uint64_t highest = cx_team_max((uint64_t)exit_status);
    if (team.started)
        MPI_Finalize();
    return (int)highest;
}
