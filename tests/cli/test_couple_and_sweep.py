"""`coalex couple` against laws that are known exactly, and sweeps."""

import numpy as np
import pytest
import yaml

from support.fit import SIGMAS, assert_fits, scaled
from support.program import read_result
from support.runs import ISING, assert_same

WALK = {"model": {"type": "birth_death", "size": 8, "up": 0.4, "down": 0.4}, "seed": 3,
        "method": "cftp-monotone", "samples": 50}


def point_of(result, index):
    """One point of a sweep, with the names that a run of it alone has."""
    prefix = f"points/{index}"
    return {key[len(prefix):].lstrip("/"): value for key, value in result.items()
            if key.startswith((prefix + "/", prefix + "@"))}


def coupon_law(coupons, longest):
    """P(T = t) up to t = longest, which also takes the tail, from the chain of coupons held."""
    held = np.zeros(coupons + 1)
    held[0] = 1
    done = []
    for _ in range(longest):
        done.append(held[-1])
        new = held * (1 - np.arange(coupons + 1) / coupons)
        held = held - new + np.roll(new, 1)
    return np.diff([0, *done, 1])


@pytest.mark.exactness
def test_the_cube_couples_as_the_coupon_collector(coalex):
    coupons, longest = 10, 120
    model = {"type": "cube_walk", "dimension": coupons, "up": 0.03, "down": 0.07}
    config = {"model": model, "method": "cftp", "seed": 1, "samples": scaled(200000)}
    report = coalex.json("couple", coalex.write("cube.yaml", config))["running_time"]
    times = read_result(coalex.folder / "cube-couple.h5")["running_time"]
    law = coupon_law(coupons, longest)
    assert_fits(np.minimum(times, longest), law)
    mean = coupons * sum(1 / k for k in range(1, coupons + 1))
    assert report["timing"] == "exact" and abs(report["mean"] - mean) < SIGMAS * report["std_error"]
    assert report["quantiles"]["0.5"] == np.searchsorted(np.cumsum(law), 0.5)


def test_the_symmetric_walk_has_exponent_2(coalex):
    report = coalex.json("couple", coalex.write("walk.yaml", WALK), "--sweep", "size=32:256:x2",
                         "--samples", 2000)
    assert [point["values"]["model.size"] for point in report["points"]] == [32, 64, 128, 256]
    (fit,) = report["fits"]
    # The mean is a multiple of n (n - 1), whose slope over these sizes is 2.013.
    assert fit["std_error"] < 0.02 and abs(fit["exponent"] - 2.013) < SIGMAS * 0.01


def test_couple_keeps_earlier_results_and_honours_the_timing_given(coalex):
    path = coalex.write("walk.yaml", WALK)
    coalex.run("couple", path)
    assert "walk-couple-2.h5" in coalex.run("couple", path, "--set", "timing=window").stderr
    exact, window = (read_result(coalex.folder / f"walk-couple{end}.h5") for end in ("", "-2"))
    assert (exact["running_time@timing"], window["running_time@timing"]) == ("exact", "window")
    assert (exact["running_time"] <= window["running_time"]).all()


def test_each_point_can_be_rerun_alone(coalex):
    sweep = {"model.size": [4, 9], "method": ["cftp-monotone", "cftp-all"]}
    result = coalex.sample({**WALK, "sweep": sweep})
    for index, (size, method) in enumerate([(s, m) for s in (4, 9) for m in sweep["method"]]):
        point = point_of(result, index)
        config = yaml.safe_load(point["@config"])
        assert (config["model"]["size"], point["@method"]) == (size, method)
        alone = coalex.sample(config)
        assert alone["@seed"] == point["@seed"]
        assert np.array_equal(alone["states"], point["states"])
        assert np.array_equal(alone["running_time"], point["running_time"])


def test_equal_points_share_no_randomness(coalex):
    result = coalex.sample(WALK, "--sweep", "size=8,8,8", "--samples", 20000)
    states = np.array([point_of(result, index)["states"] for index in range(3)])
    assert np.abs(np.corrcoef(states) - np.eye(3)).max() < SIGMAS / np.sqrt(20000)


def test_swept_seeds_need_no_seed_of_the_run(coalex):
    unseeded = {key: value for key, value in ISING.items() if key != "seed"}
    args = ("--sweep", "seed=1,2", "--samples", 3000)
    expected = coalex.sample(ISING, *args)
    for ranks in (None, 2):
        result = coalex.sample(unseeded, *args, ranks=ranks)
        for key in ("points/0/states", "points/1/states", "points/1@seed"):
            assert np.array_equal(result[key], expected[key])


@pytest.mark.parametrize("sweep, args, expected", [
    ({"size": [4, 6]}, [], [{"model.size": 4}, {"model.size": 6}]),
    ({"model": {"up": "0.1:0.3:0.1"}}, [], [{"model.up": up} for up in (0.1, 0.2, 0.3)]),
    ({"size": [3, "16:4:x0.5"]}, [], [{"model.size": size} for size in (3, 16, 8, 4)]),
    ([{"size": 3, "up": 0.1}, {"up": 0.2, "size": 5}], [],
     [{"model.size": 3, "model.up": 0.1}, {"model.size": 5, "model.up": 0.2}]),
    ({"size": [4, 6]}, ["--sweep", "samples=5"], [{"samples": 5}]),
    ({"size": [4], "samples": [5, 6]}, ["--samples", 9], [{"model.size": 4}]),
])
def test_forms_of_a_sweep(coalex, sweep, args, expected):
    report = coalex.json("sample", coalex.write("walk.yaml", {**WALK, "sweep": sweep}), *args)
    assert [point["values"] for point in report["points"]] == expected


def test_swept_paths_are_relative_to_the_config(coalex):
    coalex.write("in/low.txt", "0.1\n" * 4)
    coalex.write("in/high.txt", "2\n" * 4)
    config = {"model": {"type": "ising", "lattice": [4], "beta": 0.5}, "seed": 1,
              "sweep": {"field": ["low.txt", "high.txt"]}}
    result = coalex.sample(coalex.write("in/fields.yaml", config))
    low, high = (point_of(result, index)["states"].mean() for index in range(2))
    assert low < 0.5 < high


def test_a_sweep_is_one_resumable_run_over_all_ranks(coalex):
    config = {**ISING, "samples": 15000, "store": "observables",
              "sweep": {"lattice": [[4, 4], [16, 16]], "beta": [0.35, 0.1, 0.3]}}
    expected = coalex.sample(config, "--threads", 1)
    assert_same(coalex.sample(config, "--threads", 2, ranks=3), expected)
    run = ("sample", coalex.write("run.yaml", config), "--output", "run.h5", "--resume")
    coalex.run(*run, "--samples", 100)
    coalex.run(*run, "--walltime", "1ms", "--threads", 1, status=75)
    assert not coalex.json("summary", "run.h5")["complete"]
    assert "points" in coalex.refuses(*run, "--sweep", "beta=0.35")
    coalex.run(*run, ranks=2)
    assert_same(read_result(coalex.folder / "run.h5"), expected)


@pytest.mark.parametrize("sweep, words", [
    ("{size: [4, -1]}", "(at model.size = -1)"),
    ("{sise: [4]}", "size"),
    ("{size: []}", "no values"),
    ("{size: [4], model.size: [5]}", "twice"),
    ("{size: '9:4:1'}", "do not lead"),
    ("{size: '2:1e9:1'}", "at most"),
    ("{output: [a.h5, b.h5]}", "cannot be swept"),
    ("[{size: 4}, {up: 0.1}]", "each point"),
    ("size", "expected"),
])
def test_a_bad_sweep_is_refused_with_its_line(coalex, sweep, words):
    path = coalex.write("walk.yaml", f"sweep: {sweep}\n{yaml.safe_dump(WALK)}")
    message = coalex.refuses("couple", path)
    assert "walk.yaml:1" in message and words in message
