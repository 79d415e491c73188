#include "batch/team.h"

#include "core/memory.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* MPI counts in ints, so long messages go in pieces. */
enum { PIECE = 1 << 30, TESTS_BEFORE_SLEEP = 8, FIRST_NAP_NS = 20000, LONGEST_NAP_NS = 2000000 };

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

/* MPI_Waitall() alone would spin. */
static void sleep_until_done(int count, MPI_Request *requests)
{
    for (long nap = FIRST_NAP_NS;; nap = CX_MIN(nap + nap / 2, LONGEST_NAP_NS)) {
        for (int test = 0; test < TESTS_BEFORE_SLEEP; test++) {
            int done;
            MPI_Testall(count, requests, &done, MPI_STATUSES_IGNORE);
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
        sleep_until_done(1, &request);
        MPI_Wait(&request, MPI_STATUS_IGNORE);
    }
}

void cx_team_exchange(const cx_exchange *exchange)
{
    size_t sum_bytes = (size_t)exchange->sum_count * sizeof(uint64_t);
    if (team.size > 1) {
        MPI_Request requests[3] = {MPI_REQUEST_NULL, MPI_REQUEST_NULL, MPI_REQUEST_NULL};
        if (exchange->before) {
            memcpy(exchange->before, exchange->sums, sum_bytes);
            MPI_Iexscan(MPI_IN_PLACE, exchange->before, exchange->sum_count, MPI_UINT64_T, MPI_SUM,
                        MPI_COMM_WORLD, &requests[0]);
        }
        if (exchange->sums)
            MPI_Iallreduce(MPI_IN_PLACE, exchange->sums, exchange->sum_count, MPI_UINT64_T, MPI_SUM,
                           MPI_COMM_WORLD, &requests[1]);
        if (exchange->maxima)
            MPI_Iallreduce(MPI_IN_PLACE, exchange->maxima, exchange->max_count, MPI_UINT64_T,
                           MPI_MAX, MPI_COMM_WORLD, &requests[2]);
        sleep_until_done(3, requests);
    }
    if (exchange->before && team.rank == 0)
        memset(exchange->before, 0, sum_bytes);
}

cx_status cx_team_agree(cx_status status, cx_error *err)
{
    if (team.size == 1)
        return status;
    uint64_t from_end = status == CX_OK ? 0 : (uint64_t)(team.size - team.rank);
    cx_team_exchange(&(cx_exchange){.maxima = &from_end, .max_count = 1});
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
    uint64_t highest = (uint64_t)exit_status;
    cx_team_exchange(&(cx_exchange){.maxima = &highest, .max_count = 1});
    if (team.started)
        MPI_Finalize();
    return (int)highest;
}
