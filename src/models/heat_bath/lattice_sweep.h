/* The sweeper for lattices: one replica, with a bit for each site.
 *
 * Site (z, y, x) has colour (x + y + z) mod 2. Rows 2j and 2j + 1 have one site of each colour at
 * each x, so word j of a *column* holds one colour of both rows, for 64 values of x. Its neighbours
 * are then shifts of the other colour's words j - 1, j and j + 1. Ghost words before and after a
 * column repeat its far end. A *cell* is eight words of a column, updated at once.
 *
 * A sweep is a pass over each colour. An odd periodic side joins sites of one colour across a seam,
 * so each colour then takes a second pass, for the sites beside an odd number of seams.
 *
 * A site comes up if its 64-bit word is below its threshold. Only the top CX_PLANES bits are drawn,
 * a plane of the cell at a time, and the others where those tie with a threshold. */
#ifndef CX_MODELS_HEAT_BATH_LATTICE_SWEEP_H
#define CX_MODELS_HEAT_BATH_LATTICE_SWEEP_H

#include "models/heat_bath/sweeper.h"

enum {
    CX_CELL_WORDS = 8,
    CX_CELL_SITES = 64 * CX_CELL_WORDS,
    CX_PLANES = 16,
    CX_LEVELS = 2 * CX_MAX_DIMENSIONS + 1, /* a site's level is its number of up neighbours */
    CX_CHUNK_CELLS = 32,
    CX_MAX_PASSES = 4
};

#define CX_EVEN_BITS UINT64_C(0x5555555555555555)

/* The thresholds of a cell's sites; cells that are alike share one. */
typedef struct cx_lattice_rule {
    uint64_t planes[CX_PLANES][CX_LEVELS][CX_CELL_WORDS]; /* least significant first */
    uint32_t kinds[CX_CELL_SITES];                        /* each site's row of `thresholds` */
    /* The law is the same with up and down swapped. A word whose top bit is set then has its other
     * bits inverted, which leaves only the levels below the middle to be compared. */
    bool symmetric;
} __attribute__((aligned(64))) cx_lattice_rule;

/* Places count words from the start of one bound. A neighbour that is absent reads as down. */
typedef struct cx_lattice_cell {
    uint64_t active[CX_CELL_WORDS]; /* the sites to update */
    uint64_t even_rows;             /* the bits that stand for row 2j rather than 2j + 1 */
    uint32_t at, other;             /* the cell, and the same words of the other colour */
    uint32_t left, right;           /* the words with the neighbours of its first and last x */
    uint32_t left_bit, last_bit;    /* the bit of `left`; the bit of its own last x */
    uint32_t front, back;           /* the neighbours along z */
    uint32_t rule;
} __attribute__((aligned(64))) cx_lattice_cell;

/* Cells of one pass that draw from the same streams. In sweep s, word w of each cell of chunk c
 * takes CX_PLANES draws from child (s * chunks + c) * CX_CELL_WORDS + w of the replica's key. */
typedef struct cx_lattice_chunk {
    uint32_t first, end;
} cx_lattice_chunk;

typedef struct cx_lattice_pass {
    uint32_t first, end; /* chunks */
    int colour;
} cx_lattice_pass;

/* The streams of the chunk that is likely to come next, opened early to hide the hash's latency.
 * Start from {0}. */
typedef struct cx_lattice_streams {
    uint64_t states[CX_CELL_WORDS], increments[CX_CELL_WORDS];
    uint64_t turn; /* s * chunks + c */
} __attribute__((aligned(64))) cx_lattice_streams;

typedef struct cx_lattice_sweeper cx_lattice_sweeper;

typedef struct cx_lattice_kernels {
    void (*update)(const cx_lattice_sweeper *sweeper, const cx_sweep_group *group, uint64_t step,
                   size_t chunk, cx_lattice_streams *ahead);
    void (*unpack)(const cx_lattice_sweeper *sweeper, const uint64_t *bound, int8_t *state);
} cx_lattice_kernels;
CX_KERNEL_DECLARE(const cx_lattice_kernels, cx_lattice_kernel);

enum { CX_Z, CX_Y, CX_X };

/* Bounds are uint64_t[2][bound_words]. */
struct cx_lattice_sweeper {
    cx_sweeper base;
    const cx_lattice_kernels *kernels;
    int dimensions;
    uint32_t sides[3]; /* along CX_Z, which is 1 for a plane, CX_Y and CX_X */
    bool wraps[3];
    bool opposed; /* up neighbours make a site less likely to be up */
    int8_t spins[2];
    size_t strips, pairs; /* of 64 values of x; of rows */
    size_t column_words;  /* from one column to the next */
    size_t bound_words;
    uint64_t *all_states; /* the bounds at the start */
    uint64_t (*thresholds)[CX_LEVELS];
    cx_lattice_rule *rules;
    cx_lattice_cell *cells;
    cx_lattice_chunk *chunks;
    size_t rule_count, cell_count, chunk_count, pass_count;
    cx_lattice_pass passes[CX_MAX_PASSES];
};

/* The place of a column's word 0. A cell of zeros comes before the first column's ghost. */
static inline size_t cx_lattice_column(const cx_lattice_sweeper *sweeper, int colour, size_t z,
                                       size_t strip)
{
    size_t column = ((size_t)colour * sweeper->sides[CX_Z] + z) * sweeper->strips + strip;
    return (size_t)2 * CX_CELL_WORDS + column * sweeper->column_words;
}

static inline uint64_t cx_lattice_even_rows(int colour, size_t z)
{
    return CX_EVEN_BITS << (((size_t)colour + z) & 1);
}

/* The low 64 - CX_PLANES bits of a site's word, before mirroring. */
static inline uint64_t cx_lattice_tie_bits(cx_key key, uint64_t step, size_t cell, size_t site)
{
    cx_pcg stream =
        cx_pcg_of_key(cx_key_child(cx_key_child(key, ~step), cell * CX_CELL_SITES + site));
    return cx_pcg_next(&stream) >> CX_PLANES;
}

/* Fills all but `base` and `kernels`. On failure the arrays made so far are left to be freed. */
cx_status cx_lattice_sweeper_lay_out(const cx_spin_law *law, cx_lattice_sweeper *sweeper,
                                     cx_error *err);

#endif
