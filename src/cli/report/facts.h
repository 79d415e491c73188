/* What the text and JSON reports both say, worked out once. */
#ifndef CX_CLI_REPORT_FACTS_H
#define CX_CLI_REPORT_FACTS_H

#include "cli/report.h"
#include "stats/growth.h"
#include "stats/running_time.h"

enum { CX_MIXING_LEVELS = 3 };

/* The distance to stationarity is at most levels[k] from times[k] on; NaN if that is not shown. */
typedef struct cx_mixing {
    const char *distance; /* "total variation" or "separation"; NULL if no bound follows */
    const char *about;    /* of which chain and start; or why no bound follows */
    double levels[CX_MIXING_LEVELS], times[CX_MIXING_LEVELS];
} cx_mixing;

typedef struct cx_time_facts {
    cx_estimate time; /* with an upper end even under censoring, where theory gives one */
    bool doubled;     /* times are CFTP's windows, not the least ones */
    bool restarted;   /* times are those of each replica's last try */
    size_t tail_count;
    cx_tail_point tail[CX_MAX_TAIL_POINTS];
    cx_mixing mixing;
    double steps_per_sample, seconds_per_sample, cpu_seconds_per_sample;
} cx_time_facts;

double cx_report_confidence(const cx_result *result, const cx_report_options *options);

cx_time_facts cx_time_facts_of(const cx_result *result, double confidence);

/* The numbers of the most frequent states of an indexed model, commonest first; all states, in
 * their own order, if there are no more than `most`. Returns how many. */
size_t cx_commonest_states(const cx_result *result, size_t most, size_t *states);

/* The name of a state or site, or NULL. */
const char *cx_label_of(const cx_model *model, size_t index);

/* Whether labels name the numbers in a state (states, or items) rather than its sites. */
bool cx_labels_name_values(const cx_model *model);

/* With `bound: both`, an interval for a reward under the original chain. */
typedef struct cx_bracket {
    char name[256];
    cx_estimate lower, upper;
} cx_bracket;

/* Whether estimate `index` is the lower half of such a pair; if so, fills `out`. */
bool cx_bracket_at(const cx_result *result, size_t index, double confidence, cx_bracket *out);

/* The exponents of a sweep. The caller frees *fits. */
cx_status cx_results_growth(const cx_results *results, cx_growth **fits, size_t *count,
                            cx_error *err);

#endif
