/* The tile kernel for capacities up to 255. */
#define CX_LANE_BITS 8
#include "models/network/tile.h"

const cx_tile_kernel CX_KERNEL(cx_tile_of_bytes) = {LANES, run_tile};
