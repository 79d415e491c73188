/* Moving boxes of states through time. A box is the least and the greatest length of each queue in
 * turn. There are kernels for tiles of replicas in lanes of 8 and of 16 bits, and a plain one for
 * any network. All give the same boxes. */
#ifndef CX_MODELS_NETWORK_BOXES_H
#define CX_MODELS_NETWORK_BOXES_H

#include "models/network/network.h"

/* A tile kernel works on this many vectors together, to hide the time from store to load. */
enum { CX_TILE_VECTORS = 4, CX_WIDEST_VECTOR = 64 };

/* One thread's space. Start from {0}. */
typedef struct cx_box_scratch {
    void *ranges; /* two vectors for each port of an event */
    void *tile;   /* the boxes in lanes, where a tile kernel applies */
    cx_move_tile *draws;
} cx_box_scratch;

/* Release *out afterwards, also on failure. */
cx_status cx_box_scratch_init(const cx_network *network, cx_box_scratch *out, cx_error *err);
void cx_box_scratch_release(cx_box_scratch *scratch);

/* Replicas to take from time -from to time -to. */
typedef struct cx_box_run {
    const cx_network *network;
    const cx_box_scratch *scratch;
    const cx_mover *movers;
    int32_t *boxes;
    size_t count;
    uint64_t from, to;
    cx_jump jump; /* cx_moves_jump() of `from` */
} cx_box_run;

typedef struct cx_tile_kernel {
    size_t lanes;                       /* in a vector */
    void (*run)(const cx_box_run *run); /* for up to CX_TILE_VECTORS vectors */
} cx_tile_kernel;

CX_KERNEL_DECLARE(const cx_tile_kernel, cx_tile_of_bytes);
CX_KERNEL_DECLARE(const cx_tile_kernel, cx_tile_of_shorts);

/* The width of the narrowest lanes that serve the network: 8, 16, or 0 if no tile kernel does. */
int cx_tile_lane_bits(const cx_network *network);

void cx_boxes_run_plainly(const cx_box_run *run);

/* The box of all states. */
void cx_box_fill(const cx_network *network, int32_t *box);

/* The sum of its ranges' widths, which is 0 if one state is left. */
uint64_t cx_box_width(const cx_network *network, const int32_t *box);

void cx_box_step(const cx_network *network, const cx_box_scratch *scratch, uint32_t move,
                 int32_t *box);

#endif
