#include "stats/histogram.h"

#include "core/memory.h"
#include "stats/words.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* Bins stay this wide, absolutely and relative to the values, so that their edges are exact. */
enum { LEAST_SHIFT = -1000, NUMBER_BITS = 40 };

void cx_histogram_clear(cx_histogram *histogram)
{
    free(histogram->bins);
    *histogram = (cx_histogram){
        .origin = histogram->origin, .step = histogram->step, .limit = histogram->limit};
}

static double position(const cx_histogram *histogram, double value)
{
    if (histogram->step == 0)
        return value;
    double along = rint((value - histogram->origin) / histogram->step);
    return CX_MAX(-DBL_MAX, CX_MIN(along, DBL_MAX));
}

static double bin_number(double place, int shift)
{
    double number = floor(shift == 0 ? place : ldexp(place, -shift));
    return number == 0 && place < 0 ? -1 : number; /* the quotient underflowed */
}

static int least_shift(const cx_histogram *histogram, double low, double high)
{
    int shift = histogram->step > 0 ? 0 : LEAST_SHIFT;
    double size = fmax(fabs(low), fabs(high));
    if (size > 0)
        shift = CX_MAX(shift, ilogb(size) - NUMBER_BITS);
    if (histogram->count > 0)
        shift = CX_MAX(shift, histogram->shift);
    while (bin_number(high, shift) - bin_number(low, shift) >= (double)histogram->limit)
        shift++;
    return shift;
}

long cx_histogram_find(const cx_histogram *histogram, double value)
{
    double bin = bin_number(position(histogram, value), histogram->shift) - histogram->first;
    return bin >= 0 && bin < (double)histogram->count ? (long)bin : -1;
}

void cx_histogram_put(cx_histogram *histogram, cx_bin values)
{
    cx_bin *bin = &histogram->bins[cx_histogram_find(histogram, values.min)];
    if (bin->count == 0 || values.min < bin->min)
        bin->min = values.min;
    if (bin->count == 0 || values.max > bin->max)
        bin->max = values.max;
    bin->count += values.count;
}

static void put_all(cx_histogram *into, const cx_histogram *from)
{
    for (size_t b = 0; b < from->count; b++)
        if (from->bins[b].count > 0)
            cx_histogram_put(into, from->bins[b]);
}

cx_status cx_histogram_cover(cx_histogram *histogram, double min, double max, cx_error *err)
{
    if (histogram->count > 0) {
        min = fmin(min, histogram->bins[0].min);
        max = fmax(max, histogram->bins[histogram->count - 1].max);
    }
    double low = position(histogram, min), high = position(histogram, max);
    cx_histogram wider = *histogram;
    wider.shift = least_shift(histogram, low, high);
    wider.first = bin_number(low, wider.shift);
    wider.count = (size_t)(bin_number(high, wider.shift) - wider.first) + 1;
    if (wider.shift == histogram->shift && wider.count == histogram->count)
        return CX_OK;
    cx_bin *old = histogram->bins;
    wider.bins = cx_alloc(wider.count, sizeof *wider.bins, err);
    if (!wider.bins)
        return CX_NO_MEMORY;
    put_all(&wider, histogram);
    histogram->shift = wider.shift;
    histogram->first = wider.first;
    histogram->count = wider.count;
    histogram->bins = wider.bins;
    free(old);
    return CX_OK;
}

cx_status cx_histogram_merge(cx_histogram *into, const cx_histogram *from, cx_error *err)
{
    if (from->count == 0)
        return CX_OK;
    CX_TRY(cx_histogram_cover(into, from->bins[0].min, from->bins[from->count - 1].max, err));
    put_all(into, from);
    return CX_OK;
}

double cx_histogram_edge(const cx_histogram *histogram, size_t bin)
{
    double place = ldexp(histogram->first + (double)bin, histogram->shift);
    return histogram->step > 0 ? histogram->origin + (place - 0.5) * histogram->step : place;
}

static double interpolate(const cx_histogram *histogram, const cx_bin *bin, uint64_t rank)
{
    if (rank >= bin->count)
        return bin->max;
    double offset = (bin->max - bin->min) * (double)(rank - 1) / (double)(bin->count - 1);
    if (histogram->step > 0)
        offset = rint(offset / histogram->step) * histogram->step;
    return fmin(bin->min + offset, bin->max);
}

double cx_histogram_ranked(const cx_histogram *histogram, uint64_t rank, double *at_most)
{
    rank = CX_MAX(rank, 1);
    size_t b = 0;
    for (; b < histogram->count && rank > histogram->bins[b].count; b++)
        rank -= histogram->bins[b].count;
    if (at_most)
        *at_most = b < histogram->count ? histogram->bins[b].max : NAN;
    return b < histogram->count ? interpolate(histogram, &histogram->bins[b], rank) : NAN;
}

void cx_histogram_save(const cx_histogram *histogram, cx_bytes *out)
{
    uint64_t used = 0;
    for (size_t b = 0; b < histogram->count; b++)
        used += histogram->bins[b].count > 0;
    cx_bytes_put_u64(out, used);
    for (size_t b = 0; b < histogram->count; b++) {
        if (histogram->bins[b].count == 0)
            continue;
        cx_bytes_put_u64(out, histogram->bins[b].count);
        cx_bytes_put_f64(out, histogram->bins[b].min);
        cx_bytes_put_f64(out, histogram->bins[b].max);
    }
}

cx_status cx_histogram_load(cx_histogram *histogram, cx_reader *in, cx_error *err)
{
    cx_histogram saved = {.count = cx_reader_get_at_most(in, histogram->limit)};
    saved.bins = cx_alloc(saved.count, sizeof *saved.bins, err);
    if (!saved.bins)
        return CX_NO_MEMORY;
    double previous = -INFINITY;
    for (size_t b = 0; b < saved.count; b++) {
        cx_bin *bin = &saved.bins[b];
        bin->count = cx_reader_get_at_most(in, INT64_MAX);
        bin->min = cx_reader_get_f64(in);
        bin->max = cx_reader_get_f64(in);
        if (!(bin->count > 0 && previous < bin->min && bin->min <= bin->max && isfinite(bin->max)))
            in->failed = true;
        previous = bin->max;
    }
    cx_status status = in->failed ? CX_OK : cx_histogram_merge(histogram, &saved, err);
    for (size_t b = 0; status == CX_OK && !in->failed && b < saved.count; b++)
        in->failed = cx_histogram_find(histogram, saved.bins[b].min) !=
                     cx_histogram_find(histogram, saved.bins[b].max);
    free(saved.bins);
    return status;
}
