/* The tile kernel for capacities up to 65,535. */
#define CX_LANE_BITS 16
#include "models/network/tile.h"

const cx_tile_kernel CX_KERNEL(cx_tile_of_shorts) = {LANES, run_tile};
