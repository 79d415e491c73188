/* One sweep of the single-bond heat bath: each bond in turn is drawn afresh, given all others. */
#ifndef CX_MODELS_RANDOM_CLUSTER_SWEEP_H
#define CX_MODELS_RANDOM_CLUSTER_SWEEP_H

#include "models/random_cluster/bonds.h"

/* What its random word has in store for a bond. */
enum { CX_BOND_CLOSES, CX_BOND_OPENS_IF_JOINED, CX_BOND_OPENS };

/* One thread's scratch space. The bonds must outlive it. */
typedef struct cx_bond_sweeper cx_bond_sweeper;

cx_status cx_bond_sweeper_new(const cx_bonds *bonds, cx_bond_sweeper **out, cx_error *err);
void cx_bond_sweeper_free(cx_bond_sweeper *sweeper);

/* Updates `open`, which holds 0 or 1 for each bond, according to each bond's fate. */
void cx_bond_sweep(cx_bond_sweeper *sweeper, const uint8_t *fate, uint8_t *open);

#endif
