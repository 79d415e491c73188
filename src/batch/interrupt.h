/* Signals that ask a run to stop, and the clock that its time limit is read from. */
#ifndef CX_BATCH_INTERRUPT_H
#define CX_BATCH_INTERRUPT_H

/* Starts the clock. From here on SIGUSR1, SIGTERM and SIGINT end the process at once with
 * `exit_status`, as suits a run that has nothing to save yet. */
void cx_interrupt_install(int exit_status);

/* From here on those signals are only recorded. */
void cx_interrupt_defer(void);

/* The last of them to arrive, or 0. */
int cx_interrupt_signal(void);

/* Seconds since cx_interrupt_install(). */
double cx_clock(void);

#endif
