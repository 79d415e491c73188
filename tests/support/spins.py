"""The laws of spin models, from their definitions."""

import itertools

import numpy as np

from .fit import THRESHOLD, p_value


def lattice_edges(sides, boundary="periodic"):
    """The edges as (u, v, 1.0), and each site's number of neighbours in a plus frame."""
    numbers = np.arange(np.prod(sides)).reshape(sides)
    pairs, frame = set(), np.zeros(numbers.size)
    for place in itertools.product(*map(range, sides)):
        for axis, step in itertools.product(range(len(sides)), (-1, 1)):
            other = list(place)
            other[axis] += step
            if boundary == "periodic":
                other[axis] %= sides[axis]
            if not 0 <= other[axis] < sides[axis]:
                frame[numbers[place]] += boundary == "plus"
            elif numbers[place] < numbers[tuple(other)]:
                pairs.add((numbers[place], numbers[tuple(other)]))
    return [(u, v, 1.0) for u, v in sorted(pairs)], frame


class SpinModel:
    """A config's `model`, with a weight matrix in place of its `graph` file."""

    def __init__(self, weights=None, **model):
        self.model, self.weights = model, weights
        if weights is None:
            self.edges, self.frame = lattice_edges(model["lattice"],
                                                   model.get("boundary", "periodic"))
        else:
            self.edges = [(u, v, weights[u, v]) for u, v in zip(*np.nonzero(np.triu(weights)))]
            self.frame = np.zeros(len(weights))
        self.values = model.get("spins", [-1, 1] if model["type"] == "ising" else [0, 1])
        self.pinned = model.get("pinned", {})
        self.free = [site for site in range(len(self.frame)) if site not in self.pinned]

    def config(self, coalex, samples, **settings):
        model = dict(self.model)
        if self.weights is not None:
            model["graph"] = coalex.write_matrix("weights.csv", self.weights).name
        return {"model": model, "samples": samples, "seed": 1, **settings}

    def energy(self, states):
        """Of the Ising model, for all sites together."""
        spins = np.ascontiguousarray(states.T).astype(np.int16)
        bonds = sum(weight * spins[u] * spins[v] for u, v, weight in self.edges)
        bonds = bonds + self.frame @ spins * max(self.values)
        field = np.broadcast_to(self.model.get("field", 0.0), len(spins))
        return -(self.model.get("coupling", 1) * bonds + field @ spins)

    def log_weights(self, states):
        if self.model["type"] == "ising":
            return -self.model["beta"] * self.energy(states)
        clashes = sum(states[:, u] * states[:, v] for u, v, _ in self.edges)
        fugacity = np.broadcast_to(self.model["fugacity"], states.shape[1])
        return np.where(clashes, -np.inf, states @ np.log(fugacity))

    def law(self):
        """Bit k of a state's number says whether the k-th unpinned site is up."""
        bits = np.arange(2 ** len(self.free))[:, None] >> np.arange(len(self.free)) & 1
        states = np.zeros((len(bits), len(self.frame)), np.int8)
        states[:, self.free] = np.array(sorted(self.values))[bits]
        states[:, list(self.pinned)] = list(self.pinned.values())
        log_weights = self.log_weights(states)
        weights = np.exp(log_weights - log_weights.max())
        return weights / weights.sum()

    def counts(self, states):
        """How often each state was seen. It goes by slices, since long runs fill the memory."""
        counts = np.zeros(2 ** len(self.free), np.int64)
        for part in np.array_split(states, 1 + states.size // 2 ** 24):
            assert (part[:, list(self.pinned)] == np.int8(list(self.pinned.values()))).all()
            up = part[:, self.free] == max(self.values)
            assert (up | (part[:, self.free] == min(self.values))).all()
            counts += np.bincount(up @ 2 ** np.arange(len(self.free)), minlength=len(counts))
        return counts

    def p_value(self, states):
        """The worse of the fits of the states and of bands of energy, which sees a smaller bias."""
        law, counts = self.law(), self.counts(states)
        order = np.argsort(law, kind="stable")
        bands = (12 * (np.cumsum(law[order]) - law[order])).astype(int)
        return min(p_value(counts, law),
                   p_value(np.bincount(bands, counts[order]), np.bincount(bands, law[order])))

    def assert_fits(self, states):
        p = self.p_value(states)
        assert p > THRESHOLD, f"the samples do not fit the law: p = {p:.3g}"


def random_weights(nodes, low, high, density=1.0, seed=1):
    random = np.random.default_rng(seed)
    weights = random.uniform(low, high, (nodes, nodes)) * (random.random((nodes, nodes)) < density)
    return np.triu(weights, 1) + np.triu(weights, 1).T


def pins_around_corner(sides, values, seed=1):
    """Pins a lattice at random, but for the sites that meet at its corner across the boundary."""
    random = np.random.default_rng(seed)
    near = [[0, side - 1] if len(sides) == 3 else [0, 1, side - 1] for side in sides]
    free = {np.ravel_multi_index(place, sides) for place in itertools.product(*near)}
    return {site: int(random.choice(values)) for site in range(np.prod(sides)) if site not in free}


def log_partition(rows, columns, site_weights, pair_weights):
    """Of a lattice with a free boundary, by a transfer matrix that adds one site at a time."""
    site_weights, pair_weights = np.asarray(site_weights), np.asarray(pair_weights)
    front = np.zeros([2] * columns)
    front.flat[0], log_total = 1, 0.0
    for row, column in itertools.product(range(rows), range(columns)):
        step = (pair_weights if row else np.ones((2, 2))) * site_weights
        front = np.moveaxis(np.moveaxis(front, column, -1) @ step, -1, column)
        if column:
            front = front * pair_weights.reshape([2, 2] + [1] * (columns - column - 1))
        log_total += np.log(front.sum())
        front = front / front.sum()
    return log_total


def derivative(function, at, step=1e-5):
    return (function(at + step) - function(at - step)) / (2 * step)
