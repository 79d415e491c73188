/* The attributes that describe a run and its model, written and read side by side. */
#ifndef CX_STORE_DESCRIBE_H
#define CX_STORE_DESCRIBE_H

#include "store/h5.h"
#include "store/result.h"

/* `samples` counts censored replicas too. */
void cx_info_write(cx_h5 *h5, hid_t group, const cx_run_info *info, uint64_t samples,
                   uint64_t censored);

/* Free what was read also after a failure. */
void cx_info_read(cx_h5 *h5, hid_t group, cx_run_info *info);
void cx_info_free(cx_run_info *info);

/* The versions, the compiler and the machine. */
void cx_provenance_write(cx_h5 *h5, hid_t group);

/* All of a model but its observables, which the tally holds. */
void cx_description_write(cx_h5 *h5, hid_t group, const cx_model *model);

/* Fills a zeroed model. Free it also after a failure. */
void cx_description_read(cx_h5 *h5, hid_t group, const cx_tally *tally, cx_model *model);
void cx_description_free(cx_model *model);

/* The shape of `rows` states. */
cx_h5_array cx_states_array(const cx_model *model, uint64_t rows);

#endif
