"""`coalex sample`: the same samples however they are run, and refusals before any sampling."""

import os
import pty
import re
import resource

import numpy as np
import pytest

from support.program import ISAS, read_result
from support.runs import FROZEN, ISING, assert_same, running, wait_for

CHAIN = "0.5,0.5,0\n0.25,0.5,0.25\n0,0.5,0.5\n"


def test_result_is_the_same_for_any_ranks_threads_and_instruction_set(coalex):
    config = {**ISING, "samples": 5003}
    expected = coalex.sample(config, "--threads", 1)
    assert expected["states"].shape == (5003, 256) and expected["@complete"] == 1
    for ranks, threads in [(None, 2), (None, 5), (1, 1), (2, 1), (2, 2), (3, 1), (3, 2)]:
        result = coalex.sample(config, "--threads", threads, ranks=ranks)
        assert (result["@ranks"], result["@threads"]) == (ranks or 1, threads)
        assert_same(result, expected)
    for isa in ISAS:
        assert_same(coalex.sample(config, env={"COALEX_ISA": isa}), expected)


def test_sixteen_ranks_give_the_result_of_one(coalex):
    config = {**ISING, "samples": 20000}
    assert_same(coalex.sample(config, "--checkpoint", 0.01, ranks=16), coalex.sample(config))


def test_ranks_that_talk_over_tcp(coalex):
    config = {**ISING, "samples": 20000}
    tcp = {"OMPI_MCA_btl": "self,tcp", "OMPI_MCA_btl_tcp_if_include": "lo"}
    result = coalex.sample(config, "--checkpoint", 0.01, ranks=3, env=tcp)
    assert_same(result, coalex.sample(config))


def test_more_ranks_and_threads_than_samples(coalex):
    config = {**ISING, "samples": 1}
    assert_same(coalex.sample(config, "--threads", 3, ranks=2), coalex.sample(config))


def test_cpu_seconds_leave_out_threads_that_had_no_work(coalex):
    def used():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = used()
    result = coalex.sample({**ISING, "samples": 1, "first_window": 500000}, "--threads", 8)
    assert 0 < result["@cpu_seconds"] <= used() - before


def test_a_short_run_is_a_prefix_of_a_long_one(coalex):
    long = coalex.sample(ISING, "--samples", 3000)
    for count in (1, 33, 1025):
        short = coalex.sample(ISING, "--samples", count)
        for key in ("states", "running_time", "observables/energy"):
            assert np.array_equal(short[key], long[key][:count])


def test_rows_that_outgrow_memory_come_back_in_order(coalex):
    chain = coalex.write("chain.csv", CHAIN)
    args = (chain, "--samples", "7e6", "--seed", 1)
    result = coalex.sample(*args, ranks=2)
    assert_same(result, coalex.sample(*args, "--threads", 2))
    assert np.array_equal(result["states"], result["observables/state"])
    tail = coalex.sample(*args, "--shard", "999/1000")
    assert np.array_equal(tail["states"], result["states"][-7000:])


def test_store_changes_what_is_kept_but_no_estimate(coalex):
    states, observables, summary = (coalex.sample({**ISING, "samples": 700, "store": store})
                                    for store in ("states", "observables", "summary"))
    assert "states" not in observables and "running_time" not in summary
    assert np.array_equal(observables["observables/energy"], states["observables/energy"])
    for key in ("estimates/energy@mean", "estimates/energy@ci_low", "histograms/energy/counts"):
        assert np.array_equal(summary[key], states[key])


def test_a_drawn_seed_is_printed_stored_and_repeatable(coalex):
    chain = coalex.write("data/chain.csv", CHAIN)
    said = coalex.run("sample", chain, ranks=2).stderr
    first = read_result(coalex.folder / "chain.h5")
    assert said.count(f"seed is {first['@seed']}") == 1 and said.count("chain.h5") == 1
    assert_same(coalex.sample(chain, "--seed", first["@seed"]), first)
    assert coalex.sample(chain)["@seed"] != first["@seed"]


def test_the_stored_config_repeats_the_run(coalex):
    first = coalex.sample(coalex.write("data/chain.csv", CHAIN), "--set", "timing=exact")
    assert_same(coalex.sample(coalex.write("elsewhere/again.yaml", first["@config"])), first)


def test_all_64_bits_of_the_seed_count(coalex):
    seeds = [2**64 - 1, 2**64 - 2, 2**63 - 1, 2**32 - 1]
    results = [coalex.sample(ISING, "--samples", 2, "--seed", seed) for seed in seeds]
    assert [int(result["@seed"]) for result in results] == seeds
    assert len({result["states"].tobytes() for result in results}) == len(seeds)


def test_sample_numbers_beyond_32_bits(coalex):
    def shard(index, count, samples):
        return coalex.sample(ISING, "--samples", samples, "--shard", f"{index}/{count}")["states"]

    far = shard(2**26, 2**27, 2**33)
    assert np.array_equal(far[:32], shard(2**27, 2**35, 2**40))
    assert not np.array_equal(far, shard(0, 2**27, 2**33))


@pytest.mark.parametrize("store", ["states", "summary"])
def test_censored_replicas_are_listed_and_give_exit_3(coalex, store):
    config = {**ISING, "samples": 3000, "timing": "exact"}
    slow = np.flatnonzero(coalex.sample(config)["running_time"] > 100)
    assert 0 < len(slow) < 1000
    capped = coalex.sample({**config, "max_steps": 100, "store": store}, status=3, ranks=2)
    assert np.array_equal(capped["censored"], slow)


def test_under_stop_on_only_that_observable_is_stored(coalex):
    config = {**ISING, "samples": 300}
    early = coalex.sample({**config, "stop_on": "magnetization"})
    assert "states" not in early and "observables/energy" not in early
    key = "observables/magnetization"
    assert np.array_equal(early[key], coalex.sample(config)[key])


def test_a_result_is_replaced_only_with_force(coalex):
    args = ("sample", coalex.write("run.yaml", ISING), "--output", "run.h5")
    coalex.run(*args, "--samples", 5)
    before = (coalex.folder / "run.h5").read_bytes()
    assert "--force" in coalex.refuses(*args)
    coalex.refuses(*args, "--force", "--set", "model.beta=hot")
    assert (coalex.folder / "run.h5").read_bytes() == before
    coalex.run(*args, "--samples", 6, "--force")
    assert read_result(coalex.folder / "run.h5")["@samples"] == 6
    assert sorted(path.name for path in coalex.folder.iterdir()) == ["run.h5", "run.yaml"]


@pytest.mark.parametrize("args, words", [
    (["--samples", 0], "samples"),
    (["--samples", "1.5"], "1.5"),
    (["--seed", 2**64], "seed"),
    (["--seed=-1"], "seed"),
    (["--threads", 0], "--threads"),
    (["--store", "all"], "observables"),
    (["--set", "sample=3"], "samples"),
    (["--set", "samples"], "KEY=VALUE"),
    (["--set", "confidence=95"], "confidence"),
    (["--set", "antithetic=true", "--samples", 7], "odd"),
    (["--method", "ssd"], "ssd"),
    (["--output", "no/folder/run.h5"], "no/folder/run.h5: cannot write"),
    (["--output", "."], "plain file"),
    (["--output", "run.yaml", "--resume"], "run.yaml"),
    (["--output", "run.yaml", "--force"], "input"),
    (["--walltime", "soon"], "--walltime"),
    (["--walltime", "1:2:3:4"], "--walltime"),
    (["--checkpoint", 0], "--checkpoint"),
    (["--resume", "--force"], "one of them"),
    (["--shard", "2/2"], "K/N"),
    (["--shard", "1"], "K/N"),
    (["--shard", "0/9", "--samples", 8], "shards"),
])
def test_bad_options(coalex, args, words):
    message = coalex.refuses("sample", coalex.write("run.yaml", ISING), *args)
    assert words in message and message.count("\n") == 1


@pytest.mark.parametrize("args, words", [
    (["sample", "bad.yaml"], "bad.yaml:2"),
    (["sample", "bad.yaml", "--sampels", 3], "--samples"),
    (["simple"], "unknown command"),
])
def test_under_mpi_an_error_is_printed_once(coalex, args, words):
    coalex.write("bad.yaml", "model: {type: ising, lattice: [4], beta: 0.1}\nsampels: 3\n")
    message = coalex.refuses(*args, ranks=3, timeout=60)
    assert message.count("coalex: error") == 1 and words in message


@pytest.mark.parametrize("other, words", [
    ("missing.csv", "missing.csv"), ("other.csv", "same config"), ("--nonsense", "--nonsense")])
def test_no_rank_hangs_when_only_one_fails(coalex, other, words):
    coalex.write("chain.csv", CHAIN)
    coalex.write("other.csv", "0.5,0.5\n0.5,0.5\n")
    second = coalex.command("sample", other, "--output", "run.h5", ranks=1)[1:]
    message = coalex.refuses("sample", "chain.csv", "--output", "run.h5", ":", *second, ranks=1,
                             timeout=60)
    assert message.count("coalex: error") == 1 and words in message and "rank 1" in message


def test_binding_that_leaves_threads_without_cores_is_warned_of(coalex):
    args = ("sample", coalex.write("run.yaml", ISING), "--force", "--threads")
    bound = {"OMPI_MCA_hwloc_base_binding_policy": "hwthread:overload-allowed"}
    assert coalex.run(*args, 2, ranks=2, env=bound).stderr.count("--bind-to none") == 1
    assert "warning" not in coalex.run(*args, 1, ranks=2, env=bound).stderr


def test_a_log_gets_plain_lines_with_rate_and_time_left(coalex):
    config = coalex.write("run.yaml", {**ISING, "samples": 10**10, "store": "summary"})
    log = coalex.folder / "log"
    with running(coalex, "sample", config, "--threads", 1) as process:
        assert wait_for(lambda: "left\n" in log.read_text(), process)
    assert re.search(r"progress: +0% +\d+ of 10000000000 samples, \S+/s, .* left", log.read_text())
    assert b"\r" not in log.read_bytes() and b"\033" not in log.read_bytes()


def test_a_terminal_gets_a_bar(coalex):
    config = coalex.write("run.yaml", {**ISING, "samples": 10**10, "store": "summary"})
    screen, terminal = pty.openpty()
    with running(coalex, "sample", config, "--threads", 1, stderr=terminal):
        os.close(terminal)
        shown = b""
        while shown.count(b"left") < 2:
            shown += os.read(screen, 1000)
    os.close(screen)
    assert b"\r[....." in shown and b"\n" not in shown[shown.index(b"\r["):]


def test_a_run_that_does_not_coalesce_says_so_and_what_to_try(coalex):
    log = coalex.folder / "log"
    with running(coalex, "sample", coalex.write("run.yaml", FROZEN), "--threads", 1) as process:
        assert wait_for(lambda: "nothing has coalesced" in log.read_text(), process)
    windows = [int(window) for window in re.findall(r"window (\d+) sweeps", log.read_text())]
    assert windows[-1] > windows[0] and "try --method cftp-cluster" in log.read_text()


def test_quiet_prints_only_the_result(coalex):
    done = coalex.run("sample", coalex.write("chain.csv", CHAIN), "--quiet")
    assert done.stderr == "" and "cftp" in done.stdout
