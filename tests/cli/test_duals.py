"""`coalex dual`, held to the equations that define a dual."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.io

from support import posets

WALK = "1/2,1/2,0\n1/4,1/2,1/4\n0,1/2,1/2\n"


def written(coalex, name):
    return posets.read_fractions((coalex.folder / name).read_text())


def mobius_monotone_chain(rng, order):
    """Mixes maps under which the states that land in a principal downset form one, or none."""
    cones = [*order.T.tolist(), [0] * len(order)]
    maps = [np.full(len(order), state) for state in range(len(order))]
    maps += [image for image in (posets.random_monotone_map(rng, order) for _ in range(25))
             if all(landing in cones for landing in order[image].T.tolist())]
    return posets.chain_of([Fraction(int(w)) for w in rng.integers(1, 9, size=len(maps))], maps)


@pytest.mark.parametrize("direction", ["down", "up"])
@pytest.mark.parametrize("name", ["total", "bounded", "grid:2x3"])
def test_duals_meet_their_equations_exactly(coalex, name, direction):
    rng = np.random.default_rng(list(name.encode()))
    for _ in range(5):
        order = posets.grid(2, 3) if ":" in name else posets.random_order(rng, 6, name)
        spec = name if ":" in name else coalex.write_matrix("C.csv", order)
        below = (order if direction == "down" else order.T).astype(object)
        backward = mobius_monotone_chain(rng, below.astype(int))
        chain, law = posets.reversal(backward), posets.stationary(backward)
        coalex.write_matrix("P.csv", chain)
        common = ["--order", spec, "--direction", direction, "--force", "--output", "out.csv"]

        coalex.run("dual", "P.csv", *common, "--link", "link.csv")
        dual, link = written(coalex, "out.csv"), written(coalex, "link.csv")
        assert (link @ chain == dual @ link).all() and (dual >= 0).all()
        assert (link == below.T * law / (below.T @ law)[:, None]).all()

        coalex.run("dual", "P.csv", *common, "--kind", "reversal")
        assert (written(coalex, "out.csv") == backward).all()

        coalex.run("dual", coalex.write_matrix("R.csv", backward), *common, "--kind", "siegmund")
        siegmund = written(coalex, "out.csv")
        assert (backward @ below == below @ siegmund[:-1, :-1].T).all()
        assert (siegmund.sum(axis=1) == 1).all() and siegmund[-1, -1] == 1

        mixture = rng.dirichlet(np.ones(6))
        coalex.write_matrix("start.txt", (mixture @ link.astype(float))[:, None])
        found = coalex.json("dual", coalex.write_matrix("F.csv", chain.astype(float)), *common,
                            "--start", "start.txt")["ssd"]
        assert np.allclose(found["start"], mixture, rtol=0, atol=1e-12)
        assert np.allclose(found["matrix"], dual.astype(float), rtol=0, atol=1e-12)
        assert np.allclose(found["link"][found["absorbing"]], law.astype(float), rtol=1e-12)


def test_a_mobius_monotone_chain_whose_reversal_is_not(coalex):
    """P6 of Lorek and Markowski."""
    coalex.write("P.csv", "17/24,0,0,1/8,1/8,1/24\n" + "1/8,5/16,5/16,1/12,1/12,1/12\n" * 2
                 + "1/12,1/12,1/12,5/16,5/16,1/8\n" * 2 + "1/24,1/8,1/8,0,0,17/24\n")
    coalex.write("C.txt", "0 < 1 < 3 < 5\n0 < 2 < 4 < 5\n1 < 4\n2 < 3\n")
    found = coalex.json("dual", "P.csv", "--order", "C.txt")
    assert found["siegmund"]["matrix"] and found["ssd"]["matrix"] is None
    message = coalex.refuses("dual", "P.csv", "--order", "C.txt", "--output", "D.mtx")
    assert "the time reversal is not Möbius-down monotone: entry" in message


def test_a_rounded_chain_keeps_its_small_move_to_the_empty_set(coalex):
    coalex.write("P.csv", "0.99999,0.00001,0\n0.3333,0.3333,0.3333\n0,0.5,0.5\n")
    dual = coalex.json("dual", "P.csv", "--kind", "siegmund")["siegmund"]["matrix"]
    assert dual[0][3] == pytest.approx(1e-5)


def test_dual_of_a_queue_whose_probabilities_underflow(coalex):
    size, up, down = 3000, 0.3, 0.1
    lines = [f"{i} {i + 1} {up}\n{i + 1} {i} {down}\n" for i in range(size - 1)]
    lines += [f"{i} {i} {0.7 if i == 0 else 0.9 if i == size - 1 else 0.6}\n" for i in range(size)]
    coalex.write("P.tra", f"{size} {3 * size - 2}\n" + "".join(lines))
    coalex.run("dual", "P.tra", "--output", "D.mtx")
    dual = scipy.io.mmread(coalex.folder / "D.mtx").tocsr()
    assert dual.nnz == 3 * size - 3 and dual[size - 1, size - 1] == 1
    # H grows threefold a state, so the dual moves up with 3 * down and down with up / 3.
    assert np.allclose([dual[500, 501], dual[500, 499]], [0.3, 0.1], rtol=1e-12)


@pytest.mark.parametrize("matrix, args, words", [
    (WALK, ["--start", 1], "would start in state 0 with probability -0.5"),
    (WALK, ["--start", 3], "no state 3"),
    (WALK, ["--kind", "dual"], "ssd, siegmund, reversal"),
    (WALK, ["--kind", "reversal", "--link", "L.mtx"], "go with --kind ssd"),
    (WALK, ["--order", "vee.txt", "--kind", "ssd", "--direction", "down"], "needs a maximum"),
    ("1/2,1/2\n0,1\n", ["--kind", "reversal"], "state 0 is transient"),
])
def test_refusals(coalex, matrix, args, words):
    coalex.write("vee.txt", "0 1\n0 2\n")
    assert words in coalex.refuses("dual", coalex.write("P.csv", matrix), *args)


def test_the_top_start_takes_the_other_direction(coalex):
    found = coalex.json("dual", coalex.write("P.csv", WALK), "--start", 2)["ssd"]
    assert (found["direction"], found["start"], found["absorbing"]) == ("up", [0, 0, 1], 0)
