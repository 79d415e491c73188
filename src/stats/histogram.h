/* A histogram whose bins depend only on the least and greatest value seen.
 *
 * Bins are 2^shift wide and start at multiples of that, with the least shift that lets `limit` bins
 * span the values. Finer bins therefore nest in coarser ones, and histograms merge exactly. Values
 * on a grid are first numbered along it, and then have a bin each until there are too many. */
#ifndef CX_STATS_HISTOGRAM_H
#define CX_STATS_HISTOGRAM_H

#include "core/bytes.h"
#include "core/error.h"

typedef struct cx_bin {
    uint64_t count;
    double min, max; /* of the values in it, if there are any */
} cx_bin;

/* Start from {.origin, .step, .limit}. */
typedef struct cx_histogram {
    double origin, step; /* the grid; a step of 0 means none */
    size_t limit;        /* at least 2 */
    int shift;
    double first; /* the number of bins[0] */
    size_t count; /* the first and the last bin hold values */
    cx_bin *bins;
} cx_histogram;

/* Empties the histogram and releases its memory. */
void cx_histogram_clear(cx_histogram *histogram);

/* Makes room for finite values from `min` to `max`. Both must then be put. */
cx_status cx_histogram_cover(cx_histogram *histogram, double min, double max, cx_error *err);
void cx_histogram_put(cx_histogram *histogram, cx_bin values);
cx_status cx_histogram_merge(cx_histogram *into, const cx_histogram *from, cx_error *err);

/* The lower edge of a bin, or with `count` the upper edge of the last. */
double cx_histogram_edge(const cx_histogram *histogram, size_t bin);

/* The bin of a value, or -1 if it lies outside them all. */
long cx_histogram_find(const cx_histogram *histogram, double value);

/* The value of this rank, counted from 1: exact if its bin holds one distinct value, otherwise
 * interpolated. `at_most`, unless NULL, gets an upper bound. Both are NaN past the last rank. */
double cx_histogram_ranked(const cx_histogram *histogram, uint64_t rank, double *at_most);

/* Loading fills an empty histogram, and reports damage through the reader. */
void cx_histogram_save(const cx_histogram *histogram, cx_bytes *out);
cx_status cx_histogram_load(cx_histogram *histogram, cx_reader *in, cx_error *err);

#endif
