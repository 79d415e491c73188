/* Which move a step makes. The network is uniformized: each server of each event is a move, and its
 * probability is its share of the total rate.
 *
 * Moves are drawn by Walker's alias method, in integers. A word's low bits name a column, and the
 * column's cut parts its two moves. With few moves a step first draws only 16 bits of its word: the
 * column and the leading bits. If those tie with the cut, it draws the other 48 from a stream keyed
 * by replica and step, so each probability is still met to 2^-64. */
#ifndef CX_MODELS_NETWORK_MOVES_H
#define CX_MODELS_NETWORK_MOVES_H

#include "core/coupling.h"
#include "core/isa.h"

/* Up to this many moves take short draws. Two words then serve an octet of steps. */
enum { CX_FEW_MOVES = 256, CX_OCTET = 8 };

typedef struct cx_move_column {
    uint64_t cut;
    uint32_t move[2]; /* below the cut, and from it on; an index is cheaper than a branch */
} cx_move_column;

typedef struct cx_moves {
    uint32_t count;
    int column_bits;
    cx_move_column *columns;
    /* With few moves, the columns again as bytes for vector shuffles; cuts as short draws. */
    uint8_t cut_high[CX_FEW_MOVES], cut_low[CX_FEW_MOVES], move[2][CX_FEW_MOVES];
} cx_moves;

/* Rates are positive. The complement of a word tends to pick a move from the other end of the list.
 * Release *out afterwards, also on failure. */
cx_status cx_moves_init(const double *rates, uint32_t count, cx_moves *out, cx_error *err);
void cx_moves_release(cx_moves *moves);

static inline uint32_t cx_moves_pick(const cx_moves *moves, uint64_t word)
{
    const cx_move_column *column = &moves->columns[word & ((1U << moves->column_bits) - 1)];
    return column->move[word >= column->cut];
}

/* Whence one replica's moves come. */
typedef struct cx_mover {
    cx_key key;
    uint64_t mirror;
} cx_mover;

static inline cx_mover cx_mover_of(const cx_source *source, uint64_t replica)
{
    return (cx_mover){cx_source_key(source, replica), cx_source_mirror(source, replica)};
}

/* The move of a step whose short draw ties with its column's cut. */
uint32_t cx_moves_refine(const cx_moves *moves, const cx_mover *mover, uint64_t step,
                         unsigned short_draw);

/* The jump from the start of a replica's stream to the first word that step `from` reads. */
cx_jump cx_moves_jump(const cx_moves *moves, uint64_t from);

/* Writes the moves of steps from, from - 1, .., and returns how many: at most `room`, which is at
 * least CX_OCTET, and none past step 1. `stream` starts at cx_moves_jump() and moves on with it. */
size_t cx_moves_draw(const cx_moves *moves, const cx_mover *mover, cx_pcg *stream, uint64_t from,
                     size_t room, uint32_t *out);

/* The same for a tile of replicas, with few moves. The streams' order is the kernel's own. */
enum { CX_TILE_LANES = 256 };

typedef struct cx_move_tile {
    _Alignas(64) uint8_t moves[CX_OCTET][CX_TILE_LANES]; /* of one octet, earliest first */
    uint64_t state[CX_TILE_LANES], increment[CX_TILE_LANES], mirror[CX_TILE_LANES];
    const cx_mover *movers;
    size_t count;
} cx_move_tile;

typedef struct cx_move_kernel {
    void (*begin)(cx_move_tile *tile, const cx_mover *movers, size_t count, cx_jump jump);
    /* Draws the next octet, which starts with step `from`, a multiple of CX_OCTET. */
    void (*draw)(cx_move_tile *tile, const cx_moves *moves, uint64_t from);
} cx_move_kernel;

CX_KERNEL_DECLARE(const cx_move_kernel, cx_move_kernel);

#endif
