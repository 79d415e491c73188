"""CFTP on the matrix, events and birth_death models, against linear algebra."""

import itertools

import numpy as np
import pytest
from scipy.io import mmwrite
from scipy.sparse import coo_matrix, diags, kron

from support.fit import THRESHOLD, assert_fits, p_value, scaled, stationary
from support.program import ISAS, ROOT, outside


def walk(size):
    matrix = (np.eye(size, k=1) + np.eye(size, k=-1)) / 2
    matrix[0, 0] = matrix[-1, -1] = 0.5
    return matrix


def normalized(weights):
    return weights / weights.sum(axis=1, keepdims=True)


def sparse(size, seed, stay=0.5):
    random = np.random.default_rng(seed)
    weights = np.roll(np.eye(size), 1, axis=1) + stay * np.eye(size)
    for _ in range(3):
        weights[np.arange(size), random.integers(0, size, size)] += random.random(size)
    return normalized(weights)


def almost_a_queue(size, seed):
    """Other probabilities in each state, and a few jumps that break monotonicity."""
    random = np.random.default_rng(seed)
    weights = np.diag(2 + random.random(size - 1), -1) + np.diag(random.random(size - 1), 1)
    weights += np.eye(size)
    for state in range(0, size - 9, 7):
        weights[state, state + 9] += 0.3
    return normalized(weights)


# Under the inverse transform the pairs {0, 1} and {2, 3} only ever turn into each other.
NEVER_MEETS = np.array([[1, 0, 1, 0], [0, 1, 0, 1], [0, 1, 1, 0], [1, 0, 0, 1]]) / 2
SMALL = {
    "lecture_1.2": [[1 / 2, 1 / 2], [1, 0]],
    "lecture_1.3": [[1 / 3, 2 / 3], [2 / 3, 1 / 3]],
    "lecture_1.5": walk(6),
    "fourneau_rule_a": [[0.5, 0.25, 0.25], [0.25, 0.5, 0.25], [0.25, 0.25, 0.5]],
    "paper": np.loadtxt(ROOT / "configs" / "data" / "chain.csv", delimiter=","),
    "transient": [[0.2, 0.3, 0.5, 0], [0, 0.4, 0.6, 0], [0, 0.9, 0.1, 0], [0.5, 0, 0, 0.5]],
    "periodic": [[0, 0.3, 0.7, 0], [0, 0, 0, 1], [0, 0, 0, 1], [1, 0, 0, 0]],
    "never_meets": NEVER_MEETS,
    "hardly_meets": NEVER_MEETS * (1 - 1e-9) + 1e-9 * np.eye(4)[[0, 0, 0, 0]],
}
LARGER = {
    "sparse": sparse(300, 1),
    "stiff": sparse(280, 2, stay=20),
    "dense": normalized(np.random.default_rng(3).random((270, 270)) ** 4),
    "almost_a_queue": almost_a_queue(300, 4),
    "never_meets": np.kron(NEVER_MEETS, normalized(np.tile(np.arange(1.0, 71), (70, 1)))),
}


def matrix_config(coalex, matrix, samples, **model):
    coalex.write_matrix("p.csv", matrix)
    return {"model": {"type": "matrix", "file": "p.csv", **model}, "samples": samples, "seed": 1}


def events_config(coalex, events, samples, **model):
    size = len(events[0][1])
    rows = [["probability", *range(size)]] + [[chance, *targets] for chance, targets in events]
    coalex.write_matrix("e.csv", rows)
    return {"model": {"type": "events", "file": "e.csv", **model}, "samples": samples, "seed": 1}


def chain_of(events):
    return sum(chance * np.eye(len(targets))[list(targets)] for chance, targets in events)


def refusal(coalex, config, *args):
    return coalex.refuses("sample", coalex.write("c.yaml", config), "--output", "r.h5", *args)


@pytest.mark.exactness
@pytest.mark.parametrize("method", ["auto", "cftp-envelope"])
@pytest.mark.parametrize("name", SMALL)
def test_small_chains_fit(coalex, name, method):
    run = coalex.sample(matrix_config(coalex, SMALL[name], scaled(1e6)), "--method", method)
    assert_fits(run["states"], stationary(SMALL[name]))
    if method == "auto":
        monotone = name in ("lecture_1.5", "fourneau_rule_a")
        assert run["@method"] == ("cftp-monotone" if monotone else "cftp-all")


@pytest.mark.exactness
@pytest.mark.parametrize("method", ["cftp-all", "cftp-envelope"])
@pytest.mark.parametrize("name", LARGER)
def test_larger_chains_fit(coalex, name, method):
    run = coalex.sample(matrix_config(coalex, LARGER[name], scaled(1e4)), "--method", method)
    assert_fits(run["states"], stationary(LARGER[name]))


def wrong_samples(matrix, kind, count):
    """Couples forwards, or draws fresh randomness at each doubling."""
    random, ends = np.random.default_rng(1), np.cumsum(matrix, axis=1)
    found, window = [], 1
    paths = np.tile(np.arange(len(ends)), (count, 1))
    while len(paths):
        for _ in range(window):
            paths = (random.random((len(paths), 1, 1)) >= ends[paths, :-1]).sum(axis=2)
        met = (paths == paths[:, :1]).all(axis=1)
        found.append(paths[met, 0])
        paths = paths[~met]
        if kind == "fresh":
            paths, window = np.tile(np.arange(len(ends)), (len(paths), 1)), 2 * window
    return np.concatenate(found)


@pytest.mark.parametrize("kind", ["forward", "fresh"])
@pytest.mark.parametrize("name", ["lecture_1.2", "lecture_1.5"])
def test_the_same_fit_rejects_wrong_samplers(name, kind):
    law = stationary(SMALL[name])
    counts = np.bincount(wrong_samples(SMALL[name], kind, 100_000), minlength=len(law))
    assert p_value(counts, law) < THRESHOLD


@pytest.mark.exactness
def test_exact_timing_has_the_known_law(coalex):
    """In Example 1.3 the two paths meet with probability 2/3 in each step."""
    config = matrix_config(coalex, SMALL["lecture_1.3"], scaled(1e5))
    times = coalex.sample({**config, "timing": "exact"})["running_time"].astype(int)
    law = np.append(2 / 3 * (1 / 3) ** np.arange(19), (1 / 3) ** 19)
    assert_fits(np.minimum(times, 20) - 1, law)


@pytest.mark.exactness
@pytest.mark.parametrize("name", ["prism/cluster.sm.tra", "mtx/gre_115.mtx", "xborne/tandem.Rii"])
def test_the_slowest_real_chains_fit(coalex, name):
    law = np.loadtxt(outside(f"real/{name}.pi.txt"))
    run = coalex.sample(outside(f"real/{name}"), "--samples", scaled(2e4), "--seed", 1)
    assert_fits(run["states"], law)


@pytest.mark.parametrize("name, method", [
    ("almost_a_queue", "auto"), ("stiff", "cftp-all"), ("never_meets", "cftp-envelope")])
def test_samples_do_not_depend_on_the_machine(coalex, name, method):
    config = {**matrix_config(coalex, LARGER[name], 100), "method": method, "timing": "exact"}
    first = coalex.sample(config, "--threads", 1)
    for isa in ISAS:
        run = coalex.sample(config, "--threads", 2, "--samples", 60, env={"COALEX_ISA": isa})
        assert run["@method"] == first["@method"]
        assert (run["states"] == first["states"][:60]).all()
        assert (run["running_time"] == first["running_time"][:60]).all()


def test_rewards_are_observed(coalex):
    coalex.write("cost.txt", "0.5\n-2\n")
    run = coalex.sample(matrix_config(coalex, SMALL["lecture_1.2"], 100, rewards={"c": "cost.txt"}))
    assert (run["observables/c"] == np.array([0.5, -2])[run["states"]]).all()
    assert (run["observables/state"] == run["states"]).all()


def test_a_periodic_chain_is_made_lazy_with_a_note(coalex):
    path = coalex.write_matrix("p.csv", SMALL["periodic"])
    assert "period 3" in coalex.run("sample", path, "--samples", 10, "--output", "r.h5").stderr


def test_several_closed_classes_are_named_and_one_can_be_picked(coalex):
    matrix = [[1, 0, 0, 0], [0.5, 0, 0.5, 0], [0, 0, 0.5, 0.5], [0, 0, 1, 0]]
    assert "{0}, {2, 3}" in refusal(coalex, matrix_config(coalex, matrix, 10))
    run = coalex.sample(matrix_config(coalex, matrix, 10_000, **{"class": 3}))
    assert_fits(run["states"], [0, 0, 2 / 3, 1 / 3])


def with_traps(matrix, places):
    """Puts states that are all but never left at `places`; returns the matrix and its law."""
    size = len(matrix) + len(places)
    others = np.setdiff1d(np.arange(size), places)
    whole, law = np.zeros((size, size)), np.zeros(size)
    whole[np.ix_(others, others)], law[others] = matrix, stationary(matrix)
    for place in places:
        whole[place, [place, others[np.abs(others - place).argmin()]]] = 1 - 2**-40, 2**-40
    return whole, law


@pytest.mark.exactness
@pytest.mark.parametrize("matrix, places, order, methods", [
    (walk(6), [0, 7], "total", ["cftp-monotone", "cftp-envelope", "fmmr"]),
    (normalized(walk(300) * (1 + 3 * np.tri(300))), [0, 301], "total", ["cftp-monotone"]),
    (SMALL["paper"], [0, 3], "total", ["cftp-all", "cftp-envelope", "fmmr"]),
    (LARGER["almost_a_queue"], [2, 3, 150], "total", ["cftp-all", "cftp-envelope"]),
    (NEVER_MEETS, [2], "total", ["auto"]),
    (walk(2), [0, 3], "grid:4x1", ["cftp-monotone"]),
])
def test_no_sample_waits_for_slow_transient_states(coalex, matrix, places, order, methods):
    whole, law = with_traps(matrix, places)
    config = {**matrix_config(coalex, whole, scaled(3e3), order=order), "max_steps": 10**5}
    for method in methods:
        assert_fits(coalex.sample(config, "--method", method, timeout=60)["states"], law)


@pytest.mark.exactness
@pytest.mark.parametrize("method", ["cftp-monotone", "fmmr"])
def test_slow_transient_states_at_the_top_of_a_partial_order(coalex, method):
    events = [(0.25, [0, 0, 2, 2]), (0.25, [1, 1, 3, 3]), (0.5 - 2**-40, [0, 1, 2, 3]),
              (2**-40, [0, 1, 0, 1])]
    config = {**events_config(coalex, events, scaled(1e4), order="cube"), "max_steps": 10**5}
    assert_fits(coalex.sample(config, "--method", method, timeout=60)["states"], [0.5, 0.5, 0, 0])


def test_running_times_count_transient_states_only_if_they_are_soon_left(coalex):
    model = {"type": "birth_death", "size": 5000, "up": 0, "down": 1}
    config = {"model": model, "samples": 10, "seed": 1, "timing": "exact", "max_steps": 10**5}
    assert (coalex.sample(config)["running_time"] == 4999).all()
    model.update(size=200, up=[0] + [0.6] * 198, down=0.3)
    done = coalex.run("sample", coalex.write("c.yaml", config), "--output", "r.h5")
    assert "transient states (199 of 200)" in done.stderr


def test_a_rare_map_does_not_pass_for_a_way_to_coalesce(coalex):
    """Too large for a pilot. Paths of the inverse transform meet only by the jump to 0."""
    size = 10_000
    steps = diags([0.9, 0.1], [-1, 1], (size, size)).tolil()
    steps[0, 0], steps[-1, -1] = 0.9, 0.1
    jumps = coo_matrix((np.ones(4 * size), (np.arange(4 * size), np.zeros(4 * size))),
                       (4 * size, 4 * size))
    mmwrite(coalex.folder / "p.mtx", kron(NEVER_MEETS, steps) * (1 - 1e-12) + jumps * 1e-12)
    config = {"model": {"type": "matrix", "file": "p.mtx"}, "samples": 1, "seed": 1,
              "method": "cftp-all", "max_steps": 10**5}
    assert len(coalex.sample(config)["censored"]) == 0


def test_monotone_cftp_is_refused_with_a_witness(coalex):
    config = matrix_config(coalex, SMALL["paper"], 10)
    message = refusal(coalex, config, "--method", "cftp-monotone")
    assert "state 0 is below state 1, yet is more likely, by 0.1, to move to state" in message
    assert "--method cftp-all" in message


@pytest.mark.exactness
def test_a_total_order_in_another_numbering_is_followed(coalex):
    state_at = np.random.default_rng(1).permutation(40)
    rank = np.argsort(state_at)
    matrix = normalized(walk(40) * (1 + np.tri(40) / 4))[np.ix_(rank, rank)]
    coalex.write_matrix("order.txt", zip(state_at, state_at[1:]))
    run = coalex.sample(matrix_config(coalex, matrix, scaled(1e5), order="order.txt"))
    assert run["@method"] == "cftp-monotone"
    assert_fits(run["states"], stationary(matrix))


def grid_events(side):
    """Two queues in tandem, as maps of a grid whose last coordinate runs fastest."""
    def moved(by):
        cells = np.array(list(itertools.product(range(side), repeat=2)))
        possible = (cells + by >= 0).all(axis=1, keepdims=True)
        return np.where(possible, np.minimum(cells + by, side - 1), cells) @ [side, 1]
    return [(0.25, moved((1, 0))), (0.375, moved((-1, 1))), (0.375, moved((0, -1)))]


@pytest.mark.exactness
@pytest.mark.parametrize("side", [3, 17])
def test_monotone_events_on_a_grid(coalex, side):
    events = grid_events(side)
    run = coalex.sample(events_config(coalex, events, scaled(1e5), order=f"grid:{side}x{side}"))
    assert run["@method"] == "cftp-monotone"
    assert_fits(run["states"], stationary(chain_of(events)))


@pytest.mark.exactness
def test_a_matrix_on_a_partial_order_gets_a_monotone_rule(coalex):
    matrix = chain_of(grid_events(2))
    run = coalex.sample(matrix_config(coalex, matrix, scaled(1e5), order="cube"))
    assert run["@method"] == "cftp-monotone"
    assert_fits(run["states"], stationary(matrix))


@pytest.mark.exactness
@pytest.mark.parametrize("limb", [2, 100])
def test_all_maximal_states_of_a_tree_are_followed(coalex, limb):
    """Three limbs on one root; each event shortens all limbs, or lengthens one or the root."""
    states = np.arange(3 * limb + 1)
    parent = np.maximum(states - 3, 0)
    longer = [np.where((states % 3 == k) & (states > 0) & (states + 3 <= 3 * limb), states + 3,
                       states) for k in range(3)]
    events = [(0.5, parent), *[(0.125, targets) for targets in longer]]
    events += [(share / 32, np.full_like(states, k + 1)) for k, share in enumerate([1, 1, 2])]
    coalex.write_matrix("tree.txt", zip(parent[1:], states[1:]))
    run = coalex.sample(events_config(coalex, events, scaled(5e4), order="tree.txt"))
    assert run["@method"] == "cftp-monotone"
    assert_fits(run["states"], stationary(chain_of(events)))


@pytest.mark.exactness
@pytest.mark.parametrize("method", ["cftp-all", "cftp-envelope"])
def test_events_that_are_not_monotone(coalex, method):
    random = np.random.default_rng(5)
    events = [(chance, random.integers(0, 30, 30)) for chance in (0.5, 0.3, 0.15, 0.05)]
    config = events_config(coalex, events, scaled(1e5))
    assert_fits(coalex.sample(config, "--method", method)["states"], stationary(chain_of(events)))
    assert "not monotone" in refusal(coalex, config, "--method", "cftp-monotone")


@pytest.mark.parametrize("events", [
    [("1/3", [0, 1]), ("2/3", [1, 0])],
    [("1/2", [0, 1, 2]), ("1/4", [1, 2, 0]), ("1/4", [2, 0, 1])],
    [(1, [1, 0])],
], ids=["lecture_1.3", "fourneau_rule_a", "periodic"])
def test_events_that_never_coalesce_are_refused(coalex, events):
    message = refusal(coalex, events_config(coalex, events, 10))
    assert "e.csv" in message and "never coalesce" in message and "`matrix`" in message


@pytest.mark.exactness
def test_an_increasing_reward_may_stop_before_the_state(coalex):
    law = stationary(normalized(walk(300) * (1 + np.tri(300))))
    config = matrix_config(coalex, normalized(walk(300) * (1 + np.tri(300))), scaled(5e4),
                           rewards={"long": [0] * 3 + [1] * 297})
    whole = coalex.sample({**config, "timing": "exact", "samples": 500})
    early = coalex.sample({**config, "timing": "exact", "samples": 500, "stop_on": "long"})
    assert (early["observables/long"] == whole["observables/long"]).all()
    assert early["running_time"].sum() < whole["running_time"].sum()
    paired = coalex.sample({**config, "antithetic": True})["states"]
    assert_fits(paired[0::2], law)
    assert_fits(paired[1::2], law)
    assert np.corrcoef(paired[0::2], paired[1::2])[0, 1] < -0.1


def birth_death_law(up, down):
    law = np.cumprod(np.append(1, np.divide(up, down)))
    return law / law.sum()


UPS, DOWNS = [0.5, 0.3, 0.6, 0.1], [0.2, 0.4, 0.3, 0.9]


@pytest.mark.exactness
@pytest.mark.parametrize("keys, up, down, method", [
    ({"size": 200, "up": 0.3, "down": 0.4}, [0.3] * 199, [0.4] * 199, "cftp-monotone"),
    ({"size": 20000, "up": 0.9, "down": 0.1}, None, None, "cftp-monotone"),
    ({"size": 5, "up": UPS, "down": DOWNS}, UPS, DOWNS, "cftp-monotone"),
    ({"size": 5, "up": UPS + [0.7], "down": [0.8] + DOWNS}, UPS, DOWNS, "cftp-monotone"),
    ({"size": 3, "up": [1, 0.25], "down": [0.75, 1]}, [1, 0.25], [0.75, 1], "cftp-monotone"),
    ({"size": 3, "up": [0.9, 0.2], "down": [0.7, 0.6]}, [0.9, 0.2], [0.7, 0.6], "cftp-all"),
    ({"size": 5, "up": 3, "down": [1, 2, 3, 4], "time": "continuous"}, [3] * 4, [1, 2, 3, 4],
     "cftp-monotone"),
])
def test_birth_death_fits(coalex, keys, up, down, method):
    model = {"type": "birth_death", **keys}
    run = coalex.sample({"model": model, "samples": scaled(5e4), "seed": 1})
    law = birth_death_law(up, down) if up else birth_death_law([0.1] * 19999, [0.9] * 19999)[::-1]
    assert run["@method"] == method
    assert_fits(run["states"], law)


@pytest.mark.parametrize("keys, cause", [
    ({"size": 5, "up": 0.6, "down": 0.6}, "in state 1, up (0.6) and down (0.6) add up"),
    ({"size": 5, "up": [0.1, 0.2], "down": 0.1}, "2 numbers are given"),
    ({"size": 4, "up": [0.1, 0, 0.1], "down": [0.1, 0.1, 0]}, "several closed classes"),
    ({"size": 4, "up": -0.1, "down": 0.1}, "-0.1"),
    ({"up": 0.1, "down": 0.1}, "size"),
    ({"size": 4, "up": 1e308, "down": 1e308, "time": "continuous"}, "too large"),
])
def test_bad_birth_death_is_refused(coalex, keys, cause):
    message = refusal(coalex, {"model": {"type": "birth_death", **keys}, "samples": 10})
    assert "c.yaml:" in message and cause in message
