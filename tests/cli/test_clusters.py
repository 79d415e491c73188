"""The random-cluster and Potts models, and Ising through clusters, against enumeration."""

import itertools

import numpy as np
import pytest

from support.fit import assert_fits, assert_mean, scaled

CRITICAL = 0.44068679350977147
WEIGHTED = [(0, 1, 0.5), (0, 2, 1.5), (0, 4, 1), (1, 2, 0.8), (1, 3, 2), (2, 4, 0.3), (3, 4, 1.2)]


def lattice_edges(rows, columns, periodic):
    """In the manual's order. A side of 2 does not wrap."""
    edges = []
    for row, column in itertools.product(range(rows), range(columns)):
        for down, right, side in ((1, 0, rows), (0, 1, columns)):
            if (row + down < rows and column + right < columns) or (periodic and side > 2):
                other = (row + down) % rows * columns + (column + right) % columns
                edges.append((row * columns + column, other, 1))
    return edges


def sites_of(coalex, model):
    """Writes the graph if the model has one. Returns the nodes, edges and edges to the frame."""
    if "graph" in model:
        coalex.write(model["graph"], "".join(f"{u} {v} {w}\n" for u, v, w in WEIGHTED))
        return 5, WEIGHTED, np.zeros(5)
    rows, columns = model["lattice"]
    edges = lattice_edges(rows, columns, model.get("boundary", "periodic") == "periodic")
    degrees = np.bincount([node for edge in edges for node in edge[:2]])
    return rows * columns, edges, (4 - degrees) * (model.get("boundary") == "plus")


def count_clusters(nodes, edges):
    label = list(range(nodes))
    for u, v, _ in edges:
        label = [label[v] if own == label[u] else own for own in label]
    return len(set(label))


def sample(coalex, model, samples, **keys):
    return coalex.sample({"model": model, "samples": samples, "seed": 1, **keys})


def indices_of(states, values):
    return np.ravel_multi_index(states.T, [values] * states.shape[1])


def assert_boltzmann(indices, states, log_weights, pinned):
    weights = np.exp(log_weights - log_weights.max())
    for site, value in pinned.items():
        weights *= states[:, site] == value
    assert_fits(indices, weights / weights.sum())


@pytest.mark.exactness
@pytest.mark.parametrize("model", [
    {"lattice": [2, 3], "boundary": "free", "q": 2.5, "p": 0.6},
    {"lattice": [2, 3], "q": 10, "p": 0.75},
    {"lattice": [3, 3], "boundary": "free", "q": 1, "p": 0.4},
    {"graph": "weighted.edges", "q": 3.3, "beta": 0.9},
    {"graph": "weighted.edges", "q": 1.5, "p": 0.5},
])
def test_random_cluster_fits_enumeration(coalex, model):
    nodes, edges, _ = sites_of(coalex, model)
    result = sample(coalex, {"type": "random_cluster", **model}, scaled(100000))
    closed = 1 - model["p"] if "p" in model else np.exp(-model["beta"])
    p = 1 - closed ** np.array([weight for _, _, weight in edges])
    states = np.array(list(itertools.product([0, 1], repeat=len(edges))))
    clusters = np.array([count_clusters(nodes, itertools.compress(edges, s)) for s in states])
    indices = indices_of(result["states"], 2)
    log_weights = clusters * np.log(model["q"]) + np.log(np.where(states, p, 1 - p)).sum(axis=1)
    assert_boltzmann(indices, states, log_weights, {})
    assert np.array_equal(result["observables/clusters"], clusters[indices])
    assert np.array_equal(result["observables/open_edges"], result["states"].sum(axis=1))


@pytest.mark.exactness
@pytest.mark.parametrize("model", [
    {"lattice": [2, 3], "q": 3, "beta": 1.0},
    {"lattice": [2, 3], "boundary": "plus", "q": 3, "beta": 0.5, "pinned": {4: 0}},
    {"graph": "weighted.edges", "q": 4, "p": 0.55},
    {"graph": "weighted.edges", "q": 4, "beta": 0.7, "pinned": {1: 2, 4: 2}},
    {"lattice": [1, 2], "q": 200, "beta": 5.0},
])
def test_potts_fits_enumeration(coalex, model):
    nodes, edges, frame = sites_of(coalex, model)
    result = sample(coalex, {"type": "potts", **model}, scaled(100000))
    states = np.array(list(itertools.product(range(model["q"]), repeat=nodes)))
    energy = -sum(w * (states[:, u] == states[:, v]) for u, v, w in edges) - (states == 0) @ frame
    beta = model["beta"] if "beta" in model else -np.log(1 - model["p"])
    indices = indices_of(result["states"], model["q"])
    assert_boltzmann(indices, states, -beta * energy, model.get("pinned", {}))
    assert np.allclose(result["observables/energy"], energy[indices] / nodes)
    assert result["@method"] == "cftp-cluster"


@pytest.mark.exactness
@pytest.mark.parametrize("model", [
    {"lattice": [3, 3], "beta": 0.5},
    {"lattice": [3, 3], "boundary": "plus", "beta": 0.3},
    {"lattice": [3, 3], "boundary": "free", "beta": 0.4, "field": -0.3, "pinned": {4: -1}},
    {"lattice": [2, 3], "boundary": "plus", "beta": 0.3, "field": -0.5, "coupling": 0.8},
    {"graph": "weighted.edges", "beta": 0.6, "field": [0.2, 0, 0.7, 0, 0.1]},
    {"graph": "weighted.edges", "beta": 0.7, "spins": [0, 1], "field": -0.9, "pinned": {2: 1}},
])
def test_ising_through_clusters_fits_enumeration(coalex, model):
    nodes, edges, frame = sites_of(coalex, model)
    result = sample(coalex, {"type": "ising", **model}, scaled(100000), method="cftp-cluster")
    low, high = model.get("spins", [-1, 1])
    states = np.array(list(itertools.product([low, high], repeat=nodes)))
    bonds = sum(w * states[:, u] * states[:, v] for u, v, w in edges) + high * states @ frame
    bracket = model.get("coupling", 1) * bonds + (states * model.get("field", 0)).sum(axis=1)
    indices = indices_of((result["states"] - low) // (high - low), 2)
    assert_boltzmann(indices, states, model["beta"] * bracket, model.get("pinned", {}))


@pytest.mark.exactness
@pytest.mark.parametrize("side, beta, energy, samples", [
    (16, CRITICAL, -1.453064852813, 6000),
    (64, CRITICAL, -1.423938389833, 200),
    (256, CRITICAL, -1.416644954197, 8),
    (64, 0.6, -1.909086177684, 400),
])
def test_auto_gives_the_energy_of_the_torus(coalex, side, beta, energy, samples):
    """The energies are from the exact solution of the finite torus."""
    model = {"type": "ising", "lattice": [side, side], "beta": beta}
    result = sample(coalex, model, scaled(samples), store="observables")
    assert_mean(result["observables/energy"], energy)
    assert side < 64 or result["@method"] == "cftp-cluster"


def test_pins_that_cancel_leave_no_field(coalex):
    """Summed in double precision, they would pull sites 4 and 5 opposite ways by 6e-15."""
    weights = [(4, [0.1, 64, 64, 0.1]), (5, [-0.1, -64, -64, -0.1])]
    edges = [(pin, site, weight) for site, row in weights for pin, weight in enumerate(row)]
    coalex.write("net.edges", "".join(f"{u} {v} {w}\n" for u, v, w in [*edges, (4, 5, 1)]))
    model = {"type": "ising", "graph": "net.edges", "beta": 0.5,
             "pinned": {0: 1, 1: 1, 2: -1, 3: -1}}
    states = sample(coalex, model, 20000, method="cftp-cluster")["states"][:, 4:]
    law = np.exp([0.5, -0.5, -0.5, 0.5])
    assert_fits(indices_of((states + 1) // 2, 2), law / law.sum())


def test_colours_depend_on_the_replica_alone(coalex):
    model = {"type": "potts", "lattice": [40, 40], "q": 3, "beta": 0.9}
    many = sample(coalex, model, 12)
    few = sample(coalex, model, 5, first_window=1, timing="exact")
    assert np.array_equal(many["states"][:5], few["states"])


@pytest.mark.exactness
def test_the_colours_of_neighbouring_replicas_are_independent(coalex):
    model = {"type": "potts", "lattice": [2, 2], "q": 3, "p": 1}
    states = sample(coalex, model, scaled(20000))["states"]
    assert (states == states[:, :1]).all()
    assert_fits(indices_of(states[:, 0].reshape(-1, 2), 3), np.full(9, 1 / 9))


@pytest.mark.parametrize("model, words", [
    ({"type": "random_cluster", "q": 0.5, "p": 0.5}, "at least 1"),
    ({"type": "random_cluster", "q": 2, "p": 1.5}, "1.5"),
    ({"type": "random_cluster", "q": 2, "p": 0.5, "beta": 1}, "not both"),
    ({"type": "random_cluster", "q": 2, "p": 0.5, "lattice": [1, 1]}, "no edges"),
    ({"type": "potts", "q": 3}, "'p' or 'beta'"),
    ({"type": "potts", "q": 2.5, "beta": 1}, "whole"),
    ({"type": "potts", "q": 3, "beta": -1}, "beta"),
    ({"type": "potts", "q": 3, "beta": 1, "pinned": {0: 1, 5: 2}}, "one colour"),
    ({"type": "ising", "beta": 0.3, "coupling": -1}, "is negative"),
    ({"type": "ising", "beta": 0.3, "pinned": {0: 1, 1: -1}}, "fields of one sign"),
])
def test_what_clusters_cannot_serve_is_refused(coalex, model, words):
    path = coalex.write("run.yaml", {"model": {"lattice": [4, 4], **model}, "samples": 5})
    assert words in coalex.refuses("sample", path, "--method", "cftp-cluster", "--output", "o.h5")


def test_a_negative_weight_is_refused(coalex):
    coalex.write("signed.edges", "0 1 1\n1 2 -0.5\n")
    model = {"type": "potts", "graph": "signed.edges", "q": 3, "beta": 1}
    path = coalex.write("run.yaml", {"model": model, "samples": 5})
    assert "weight -0.5" in coalex.refuses("sample", path, "--output", "o.h5")
