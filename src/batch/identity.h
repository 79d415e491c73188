/* What must stay the same for two runs to be parts of one: lines of the form "key: value". Input
 * files count by their content, not their name, and numbers by their value. */
#ifndef CX_BATCH_IDENTITY_H
#define CX_BATCH_IDENTITY_H

#include "batch/job.h"

/* One text for the job as a whole, and one for each point. The caller frees *out. */
cx_status cx_identity_of_job(const cx_job *job, char **out, cx_error *err);
cx_status cx_identity_of_point(const cx_job *job, const cx_point *point, char **out, cx_error *err);

/* CX_BAD_INPUT if they differ, with a message such as "model.beta is 0.4 but was 0.3". The two
 * verbs of that message are the caller's. */
cx_status cx_identity_compare(const char *first, const char *first_verb, const char *second,
                              const char *second_verb, cx_error *err);

/* Equal for identities that compare equal, whose lines may be in any order. */
uint64_t cx_identity_checksum(const char *identity, uint64_t seed);

/* Turns the identity of a shard into that of the whole run. */
void cx_identity_drop_shard(char *identity);

#endif
