/* A chain of your own. Define `const cx_plugin cx_plugin_definition`, build a shared object, and
 * name it in a config; docs/plugins.md has the steps. A plugin needs this header and no library. */
#ifndef COALEX_PLUGIN_H
#define COALEX_PLUGIN_H

#include <coalex/model.h>

#include <stdbool.h>
#include <stdint.h>

/* Later releases load plugins of this and every earlier version. */
#define CX_PLUGIN_VERSION 1

/* Only `name` is required. With a range, censored runs get bounds on their bias. */
typedef struct cx_plugin_observable {
    const char *name;
    double low, high; /* every value lies in this range, if low < high */
    bool increasing;  /* in the plugin's order, so that `stop_on` may use it */
} cx_plugin_observable;

/* What `open` reports. It starts zeroed. */
typedef struct cx_plugin_chain {
    void
        *data; /* passed to every other function; they run on many threads and must not change it */
    cx_element element;
    size_t width;      /* numbers in a state */
    int32_t low, high; /* their range: from -127 for CX_INT8, from 0 for CX_INT32 */
    size_t shape[3];   /* optional: the sides of a lattice with `width` sites, for plots */
    size_t words;      /* uniform 64-bit words that one step reads */
    const cx_plugin_observable *observables;
    size_t observable_count;
} cx_plugin_chain;

/* One step, in place. The new state is a function of the old one and the words alone. */
typedef void cx_plugin_step(const void *data, void *state, const uint64_t *words);

typedef struct cx_plugin {
    int version;                   /* CX_PLUGIN_VERSION */
    const char *const *parameters; /* the keys allowed under `parameters`, ended by NULL; or NULL */

    /* values[k] is the text given for parameters[k], or NULL; it lasts for this call only.
     * Returns NULL, or a lasting text that says what is wrong. `close` may be NULL. */
    const char *(*open)(const char *const *values, cx_plugin_chain *chain);
    void (*close)(void *data);

    cx_plugin_step *update;

    /* Writes bounds below and above every state; the lower is itself a state, and so is the upper
     * if the update is monotone. The order is entry by entry, unless `below` says
     * whether a <= b. */
    void (*extremes)(const void *data, void *lower, void *upper);
    bool (*below)(const void *data, const void *a, const void *b);

    /* One of these is required. `monotone`: `update` keeps the order when two states read the same
     * words. `envelope`: moves two bounds so that they hold the update of every state that lay
     * between them; narrower bounds must give narrower or equal ones, and equal bounds equal ones.
     */
    bool monotone;
    void (*envelope)(const void *data, void *lower, void *upper, const uint64_t *words);

    /* Writes one value for each observable. May be NULL if there are none. */
    void (*observe)(const void *data, const void *state, double *values);

    /* Both, for FMMR. `reverse` is a step of the time reversal; set it to `update` if the chain is
     * reversible, which allows Fill's algorithm too. `impute` is given uniform words, and turns
     * them into words that are uniform among those with which `update` takes `from` to `to`. */
    cx_plugin_step *reverse;
    void (*impute)(const void *data, const void *from, const void *to, uint64_t *words);
} cx_plugin;

CX_API const cx_plugin cx_plugin_definition;

/* The same for a chain that is defined in the calling program. `plugin` must outlive the model.
 * `values` goes to `open` as it is, so it needs an entry for each parameter. */
CX_API cx_status cx_model_from_plugin(const cx_plugin *plugin, const char *const *values,
                                      cx_model **out, cx_error *err);

/* One of 0 .. count - 1, each with probability within 2^-64 of 1 / count. It rises with the word.
 */
static inline uint64_t cx_plugin_choice(uint64_t word, uint64_t count)
{
    return (uint64_t)((__extension__(unsigned __int128) word * count) >> 64);
}

/* For `impute`: turns a uniform word into one that is uniform among those that make this choice. */
static inline uint64_t cx_plugin_given_choice(uint64_t word, uint64_t choice, uint64_t count)
{
    __extension__ unsigned __int128 whole = (unsigned __int128)1 << 64,
                                    first = (whole * choice + count - 1) / count,
                                    end = (whole * (choice + 1) + count - 1) / count;
    return (uint64_t)(first + (((end - first) * word) >> 64));
}

#endif
