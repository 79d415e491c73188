#include "models/lattice.h"

#include "core/memory.h"

uint32_t cx_lattice_sites(const cx_lattice *lattice)
{
    return lattice->sides[0] * cx_lattice_stride(lattice, 0);
}

size_t cx_lattice_edges(const cx_lattice *lattice)
{
    size_t sites = cx_lattice_sites(lattice), edges = 0;
    for (int axis = 0; axis < lattice->dimensions; axis++)
        edges += cx_lattice_wraps(lattice, axis) ? sites : sites - sites / lattice->sides[axis];
    return edges;
}

uint32_t cx_lattice_stride(const cx_lattice *lattice, int axis)
{
    uint32_t stride = 1;
    for (int later = axis + 1; later < lattice->dimensions; later++)
        stride *= lattice->sides[later];
    return stride;
}

bool cx_lattice_wraps(const cx_lattice *lattice, int axis)
{
    return lattice->boundary == CX_PERIODIC && lattice->sides[axis] > 2;
}

int cx_lattice_frame_neighbours(const cx_lattice *lattice, uint32_t site)
{
    int count = 0;
    for (int axis = lattice->dimensions - 1; lattice->boundary == CX_PLUS && axis >= 0; axis--) {
        uint32_t side = lattice->sides[axis], place = site % side;
        count += (place == 0) + (place == side - 1);
        site /= side;
    }
    return count;
}

cx_status cx_lattice_graph(const cx_lattice *lattice, cx_graph **out, cx_error *err)
{
    uint32_t sites = cx_lattice_sites(lattice), place[CX_MAX_DIMENSIONS] = {0};
    CX_TRY(cx_graph_new(sites, cx_lattice_edges(lattice), out, err));
    cx_edge *edge = (*out)->edges;
    for (uint32_t site = 0; site < sites; site++) {
        for (int axis = 0; axis < lattice->dimensions; axis++) {
            uint32_t stride = cx_lattice_stride(lattice, axis);
            if (place[axis] + 1 < lattice->sides[axis])
                *edge++ = (cx_edge){site, site + stride, 1};
            else if (cx_lattice_wraps(lattice, axis))
                *edge++ = (cx_edge){site - place[axis] * stride, site, 1};
        }
        for (int axis = lattice->dimensions - 1; axis >= 0; axis--) {
            if (++place[axis] < lattice->sides[axis])
                break;
            place[axis] = 0;
        }
    }
    return CX_OK;
}
