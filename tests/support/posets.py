"""Random orders and chains, and the monotonicities straight from their definitions.

An order is a 0/1 array C with C[i, j] = 1 where i <= j. A chain is an array of Fractions.
"""

import itertools
from fractions import Fraction

import numpy as np
from scipy.optimize import linprog


def closure(size, pairs):
    order = np.eye(size, dtype=int)
    for low, high in pairs:
        order[low, high] = 1
    for k in range(size):
        order |= np.outer(order[:, k], order[k])
    return order


def grid(*extents):
    points = np.array(list(itertools.product(*map(range, extents))))
    return (points[:, None] <= points[None]).all(axis=2).astype(int)


def partitions(items):
    strings = [s for s in itertools.product(range(items), repeat=items)
               if all(s[k] <= max(s[:k], default=-1) + 1 for k in range(items))]
    return np.array([[len(set(zip(a, b))) == len(set(a)) for b in strings] for a in strings], int)


def shuffled(rng, *matrices):
    new = rng.permutation(len(matrices[0]))
    return [matrix[np.ix_(new, new)] for matrix in matrices]


def random_order(rng, size, kind):
    if kind == "total":
        pairs = [(k, k + 1) for k in range(size - 1)]
    elif kind in ("any", "bounded"):
        pairs = [pair for pair in itertools.combinations(range(size), 2) if rng.random() < 0.35]
        if kind == "bounded":
            pairs += [(0, k) for k in range(size)] + [(k, size - 1) for k in range(size)]
    else:
        down = {"tree with maximum": 0, "tree with minimum": 1, "zigzag tree": 0.5}[kind]
        pairs = [(k, rng.integers(k))[::-1 if rng.random() < down else 1] for k in range(1, size)]
    return shuffled(rng, closure(size, pairs))[0]


def random_monotone_map(rng, order):
    image = np.full(len(order), rng.integers(len(order)))
    for state in rng.integers(len(order), size=12 * len(order)):
        others = np.arange(len(order)) != state
        fits = (order[image[others & (order[:, state] == 1)]].all(axis=0)
                & order[:, image[others & (order[state] == 1)]].all(axis=1))
        image[state] = rng.choice(np.flatnonzero(fits))
    return image


def chain_of(weights, maps):
    chain = np.full((len(maps[0]),) * 2, Fraction(0))
    for weight, image in zip(weights, maps):
        chain[np.arange(len(image)), image] += weight
    return chain / sum(weights)


def realizable_chain(rng, order, events):
    weights = [Fraction(int(w)) for w in rng.integers(1, 5, size=events)]
    return chain_of(weights, [random_monotone_map(rng, order) for _ in weights])


def disturbed(rng, chain, moves):
    """Moves some mass within a few rows."""
    chain = chain.copy()
    for row in rng.integers(len(chain), size=moves):
        source = rng.choice(np.flatnonzero(chain[row] > 0))
        amount = chain[row, source] / int(rng.integers(1, 4))
        chain[row, source] -= amount
        chain[row, rng.integers(len(chain))] += amount
    return chain


def upsets(order):
    """One a column."""
    sets = np.array(list(itertools.product((0, 1), repeat=len(order))))
    return sets[((sets @ order > 0) == sets).all(axis=1)].T


def monotone_maps(order):
    maps = np.zeros((1, 0), dtype=int)
    for state in range(len(order)):
        fits = np.ones((len(maps), len(order)), dtype=bool)
        for earlier in range(state):
            if order[earlier, state] or order[state, earlier]:
                fits &= (order if order[earlier, state] else order.T)[maps[:, earlier]] == 1
        kept, target = np.nonzero(fits)
        maps = np.column_stack([maps[kept], target])
    return maps


def mobius_transform(chain, order):
    """C^-1 P C."""
    return np.rint(np.linalg.inv(order)).astype(int).astype(object) @ chain @ order.astype(object)


def rises(values, order):
    low, high = np.nonzero(order)
    return bool((values[low] <= values[high]).all())


def is_realizable(chain, order):
    """By a linear program over all monotone maps, in doubles."""
    maps = monotone_maps(order)
    maps = maps[(chain > 0)[np.arange(len(order)), maps].all(axis=1)]
    uses = (maps[:, :, None] == np.arange(len(order))).reshape(len(maps), order.size).T
    return len(maps) > 0 and linprog(np.zeros(len(maps)), A_eq=uses,
                                     b_eq=chain.astype(float).ravel()).success


def verdicts(chain, order):
    stochastic = rises(chain @ upsets(order).astype(object), order)
    return {
        "weak_up": rises(chain @ order.T.astype(object), order),
        "weak_down": rises(-chain @ order.astype(object), order),
        "mobius_up": bool((mobius_transform(chain, order.T) >= 0).all()),
        "mobius_down": bool((mobius_transform(chain, order) >= 0).all()),
        "stochastic": stochastic,
        "realizable": stochastic and is_realizable(chain, order),
    }


def stationary(chain):
    """By Gauss-Jordan elimination in fractions, for an irreducible chain."""
    size = len(chain)
    system = np.column_stack([chain.T - np.eye(size, dtype=int), [Fraction(0)] * size])
    system[-1] = Fraction(1)
    for k in range(size):
        pivot = k + np.flatnonzero(system[k:, k] != 0)[0]
        system[[k, pivot]] = system[[pivot, k]]
        row = system[k] / system[k, k]
        system -= np.outer(system[:, k], row)
        system[k] = row
    return system[:, -1]


def is_irreducible(chain):
    return bool(closure(len(chain), zip(*np.nonzero(chain > 0))).all())


def reversal(chain):
    law = stationary(chain)
    return (chain * law[:, None]).T / law[:, None]


def read_fractions(text):
    return np.array([[Fraction(cell) for cell in line.split(",")] for line in text.split()])
