#include "batch/interrupt.h"

#include "core/memory.h"

#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

static atomic_int received;
static atomic_int immediate_exit;
static double origin;

static void on_signal(int number)
{
    int status = immediate_exit;
    if (status != 0)
        _exit(status);
    received = number;
}

void cx_interrupt_install(int exit_status)
{
    origin += cx_clock();
    immediate_exit = exit_status;
    const int numbers[] = {SIGUSR1, SIGTERM, SIGINT};
    for (size_t i = 0; i < CX_COUNT(numbers); i++)
        sigaction(numbers[i], &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_RESTART},
                  NULL);
    /* A limit on file size is then a failed write, like a full disk. */
    signal(SIGXFSZ, SIG_IGN);
}

void cx_interrupt_defer(void)
{
    immediate_exit = 0;
}

int cx_interrupt_signal(void)
{
    return received;
}

double cx_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec - origin;
}
