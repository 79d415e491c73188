"""Shards, once merged, are the run that was never split."""

import shutil

import pytest

from support.program import read_result
from support.runs import ISING, assert_same

CONFIG = {**ISING, "samples": 1006}


def draw_shards(coalex, config, count, *args, prefix="part", status=0):
    path = coalex.write("shards.yaml", config)
    names = [f"{prefix}{index}.h5" for index in range(count)]
    for index, name in enumerate(names):
        coalex.run("sample", path, "--shard", f"{index}/{count}", "--output", name, *args,
                   status=status)
    return names


@pytest.mark.parametrize("changes, status", [
    ({}, 0),
    ({"store": "summary"}, 0),
    ({"antithetic": True, "model": {"type": "cube_walk", "up": [0.1, 0.2], "down": [0.3, 0.1]}}, 0),
    ({"max_steps": 70, "store": "observables"}, 3),
    ({"max_steps": 70, "store": "summary"}, 3),
    ({"sweep": {"beta": [0.1, 0.2], "samples": [10, 99]}}, 0),
])
def test_merged_shards_equal_one_run(coalex, changes, status):
    config = {**CONFIG, **changes}
    names = draw_shards(coalex, config, 3, status=status)
    coalex.run("merge", "--output", "all.h5", names[2], names[0], names[1], status=status)
    assert_same(read_result(coalex.folder / "all.h5"), coalex.sample(config, status=status))


def test_a_shard_does_not_depend_on_ranks_or_threads(coalex):
    assert_same(coalex.sample(CONFIG, "--shard", "1/3", "--threads", 2, ranks=2),
                coalex.sample(CONFIG, "--shard", "1/3", "--threads", 1))


def test_a_merged_run_can_be_extended(coalex):
    coalex.run("merge", "--output", "all.h5", *draw_shards(coalex, CONFIG, 2), ranks=2)
    coalex.run("sample", "shards.yaml", "--output", "all.h5", "--resume", "--samples", 2000)
    assert_same(read_result(coalex.folder / "all.h5"), coalex.sample(CONFIG, "--samples", 2000))


def test_a_stopped_shard_is_refused_until_it_is_resumed(coalex):
    config = {**CONFIG, "samples": 100000, "store": "observables"}
    names = draw_shards(coalex, config, 2, "--walltime", "1ms", "--threads", 1, status=75)
    assert "unfinished" in coalex.refuses("merge", "--output", "all.h5", *names)
    coalex.run("merge", "--output", "all.h5", *draw_shards(coalex, config, 2, "--resume"))
    assert_same(read_result(coalex.folder / "all.h5"), coalex.sample(config))


def test_refusals(coalex):
    def refusal(*names):
        return coalex.refuses("merge", "--output", "all.h5", *names)

    first, middle, last = draw_shards(coalex, CONFIG, 3)
    assert "samples 0 to 334 are missing, starting with shard 0/3" in refusal(middle, last)
    assert "shard 1/3" in refusal(first, last)
    assert "shard 2/3" in refusal(first, middle)
    shutil.copy(coalex.folder / middle, coalex.folder / "copy.h5")
    assert "overlap" in refusal(first, middle, "copy.h5", last)
    for option, value, words in [("--seed", 8, "seed is here 8 but there 7"),
                                 ("--set", "model.beta=0.3", "model.beta"),
                                 ("--samples", 1005, "samples is here 1005")]:
        other = draw_shards(coalex, CONFIG, 3, option, value, "--force", prefix="other")
        assert words in refusal(first, other[1], last)
    assert "shards.yaml" in refusal(first, middle, last, "shards.yaml")
    assert "--output" in coalex.refuses("merge", first, middle, last)
    assert "--force" in coalex.refuses("merge", "--output", "copy.h5", first, middle, last)


def test_shards_need_a_seed(coalex):
    path = coalex.write("run.yaml", {"model": ISING["model"]})
    assert "--seed" in coalex.refuses("sample", path, "--shard", "0/2")
