/* Making sure that paths meet. All effort is counted and all streams are the pilot's own, so the
 * choices depend on the table alone. None of them can bias a sample. */
#ifndef CX_MODELS_EXPLICIT_MEETING_H
#define CX_MODELS_EXPLICIT_MEETING_H

#include "models/explicit/forward.h"

/* CX_BAD_INPUT if, without the transitions that were too unlikely to get a word, the chain has
 * several closed classes or is periodic. */
cx_status cx_meeting_check_losses(const cx_step_table *table, cx_error *err);

/* Sets dynamics->scatters, and drops its structure, unless the table's own rule is proved to
 * coalesce and is not far slower. The chain must have one closed class and be aperiodic. */
cx_status cx_meeting_ensure(cx_dynamics *dynamics, cx_error *err);

/* Sets how long an envelope is followed before it is split, and *stalls if it was seen to stop
 * shrinking. */
cx_status cx_meeting_set_patience(cx_forward *forward, bool *stalls, cx_error *err);

/* Whether the table's envelopes go through the band kernel and keep shrinking. */
cx_status cx_meeting_envelope_is_fast(const cx_step_table *table, bool *fast, cx_error *err);

#endif
