"""A run that is stopped, killed or short of disk ends, once resumed, as if it never had been."""

import contextlib
import os
import random
import re
import resource
import shutil
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest

from support.program import Program, read_result
from support.runs import FROZEN, ISING, assert_same, kill, parts, ranks_of, running, wait_for

CONFIG = {**ISING, "samples": 60000}
RUN = ("sample", "run.yaml", "--output", "run.h5")
KILLS = [*range(12), *(pytest.param(trial, marks=pytest.mark.long) for trial in range(12, 120))]


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return Program(tmp_path_factory.mktemp("expected")).sample(CONFIG)


@pytest.fixture
def config(coalex):
    return coalex.write("run.yaml", CONFIG)


def finish(coalex, *args, **how):
    """Resumes to the end, and returns the result and what was said."""
    said = coalex.run(*RUN, "--resume", *args, **how).stderr
    assert [path.name for path in coalex.folder.glob("run.h5*")] == ["run.h5"]
    return read_result(coalex.folder / "run.h5"), said


def stop_early(coalex, *args, **how):
    """The least time limit still samples for a moment."""
    return coalex.run(*RUN, "--resume", "--walltime", "1ms", "--threads", 1, *args,
                      status=75, **how)


def save_rows(coalex, *args, **how):
    """Adds a part with rows, which on a slow machine takes more than one moment."""
    before = parts(coalex, "rows")
    while parts(coalex, "rows") == before:
        stop_early(coalex, *args, **how)


def saved_bytes(coalex):
    with contextlib.suppress(FileNotFoundError):
        return sum(part.stat().st_size for part in parts(coalex, "rows"))
    return 0


def run_and_kill(coalex, chance, victim, has_come):
    """Returns False if the run ended before the kill reached it."""
    ranks = None if victim == "process" else chance.choice([2, 3])
    with running(coalex, *RUN, "--checkpoint", 0.01, "--threads", chance.choice([1, 2]),
                 ranks=ranks) as process:
        wait_for(has_come, process)
        time.sleep(chance.uniform(0, 0.01))
        pids = ranks_of(process) if ranks else [process.pid]
        if pids and process.poll() is None:
            kill([chance.choice(pids)] if victim == "one rank" else pids)
        wait_for(lambda: process.poll() is not None)
    return process.returncode != 0


@pytest.mark.parametrize("trial", KILLS)
def test_kill_at_a_random_moment(coalex, config, expected, trial):
    chance = random.Random(trial)
    victim = ["process", "one rank", "process", "all ranks"][trial % 4]
    size = chance.uniform(0, 0.9) * expected["states"].size / 8  # a saved spin takes a bit
    # Moments are set by the run's own progress, so that a slow machine meets the same ones.
    assembling = (coalex.folder / "run.h5.writing").exists
    has_come = assembling if trial % 3 == 2 else lambda: saved_bytes(coalex) >= size
    for _ in range(50):
        if run_and_kill(coalex, chance, victim, has_come):
            break
        (coalex.folder / "run.h5").unlink()
    else:
        pytest.fail("no kill reached the run")
    assert "coalex: error" not in (coalex.folder / "log").read_text()
    result, _ = finish(coalex, "--threads", chance.choice([1, 3]),
                       ranks=chance.choice([None, None, 2]))
    assert_same(result, expected)


@pytest.mark.parametrize("number, ranks", [
    (signal.SIGUSR1, None), (signal.SIGTERM, None), (signal.SIGINT, None), (signal.SIGUSR1, 2)])
def test_a_signal_saves_and_exits_75_even_inside_a_replica(coalex, number, ranks):
    coalex.write("run.yaml", FROZEN)
    with running(coalex, *RUN, "--checkpoint", 0.1, ranks=ranks) as process:
        assert wait_for(lambda: parts(coalex, "draws"), process)
        process.send_signal(number)
        assert process.wait(60) == 75
    assert (coalex.folder / "log").read_text().count("--resume") == 1
    assert re.search("[1-4] blocks? begun", stop_early(coalex).stderr)


def test_a_chain_of_short_jobs_on_changing_ranks(coalex, config, expected):
    jobs = 0
    while coalex.run(*RUN, "--resume", "--walltime", "1ms", "--threads", 1, status=None,
                     ranks=3 if jobs == 1 else None).returncode == 75:
        jobs += 1
    assert jobs >= 2
    assert_same(finish(coalex)[0], expected)


LONG_REPLICA = {**ISING, "samples": 1, "first_window": 4000000}


def test_a_replica_that_outlasts_every_job_gets_done(coalex):
    coalex.write("run.yaml", LONG_REPLICA)
    for jobs in range(5000):
        if coalex.run(*RUN, "--resume", "--walltime", "1ms", status=None).returncode != 75:
            break
        assert len(parts(coalex, "draws")) <= 2
    assert 2 <= jobs < 4999
    assert_same(read_result(coalex.folder / "run.h5"), coalex.sample(LONG_REPLICA))


def test_a_kill_keeps_the_progress_inside_a_replica(coalex):
    coalex.write("run.yaml", LONG_REPLICA)
    with running(coalex, *RUN, "--checkpoint", 0.06) as process:
        assert wait_for(lambda: parts(coalex, "draws"), process)
    result, said = finish(coalex)
    assert "1 block begun" in said
    assert_same(result, coalex.sample(LONG_REPLICA))


def cut_in_half(path):
    os.truncate(path, path.stat().st_size // 2)


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 4
    path.write_bytes(content)


@pytest.mark.parametrize("kind, which, damage", [
    ("rows", slice(0, 1), cut_in_half),
    ("rows", slice(-1, None), flip_a_bit),
    ("rows", slice(0, 1), os.remove),
    ("ledger", slice(-1, None), cut_in_half),
    ("*", slice(None), flip_a_bit),
    ("*", slice(None), lambda path: path.write_bytes(b"")),
])
def test_a_damaged_part_is_found_and_drawn_again(coalex, config, expected, kind, which, damage):
    save_rows(coalex)
    save_rows(coalex)
    for path in parts(coalex, kind)[which]:
        damage(path)
    result, said = finish(coalex, ranks=2 if kind == "rows" and damage is flip_a_bit else None)
    assert "damaged" in said or damage is os.remove
    assert_same(result, expected)


def test_a_lost_part_does_not_lose_the_list_of_censored_replicas(coalex):
    capped = {**CONFIG, "max_steps": 100, "store": "summary"}
    coalex.write("run.yaml", capped)
    save_rows(coalex)
    cut_in_half(parts(coalex, "rows")[0])
    assert_same(finish(coalex, status=3)[0], coalex.sample(capped, status=3))


@pytest.mark.parametrize("megabytes", [2, 12])
def test_a_full_disk_while_sampling_or_assembling(coalex, config, expected, megabytes):
    (coalex.folder / "disk").mkdir()
    script = (f'mount -t tmpfs -o size={megabytes}m none disk || exit 99; "$@"; status=$?; '
              'cp -r disk/. .; exit $status')
    command = coalex.command("sample", config, "--output", "disk/run.h5", "--checkpoint", 0.01)
    if not shutil.which("unshare") or subprocess.run(["unshare", "-rm", "true"]).returncode:
        pytest.skip("a private file system cannot be mounted here")
    done = subprocess.run(["unshare", "-rm", "sh", "-c", script, "sh", *command], text=True,
                          cwd=coalex.folder, env=coalex.environment(), capture_output=True)
    if done.returncode == 99:
        pytest.skip("a private file system cannot be mounted here")
    assert done.returncode == 1 and "No space left" in done.stderr
    assert not (coalex.folder / "run.h5").exists()
    assert_same(finish(coalex)[0], expected)


def test_a_limit_on_file_size_keeps_earlier_work(coalex, config, expected):
    save_rows(coalex)
    before = {path: path.read_bytes() for path in parts(coalex, "rows")}

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200000, 200000))

    with running(coalex, *RUN, "--resume", preexec_fn=limit) as process:
        assert process.wait() == 1
    assert "--resume continues" in (coalex.folder / "log").read_text()
    assert {path: path.read_bytes() for path in parts(coalex, "rows")} == before
    assert_same(finish(coalex)[0], expected)


@pytest.mark.parametrize("ranks", [None, 2])
def test_summary_of_an_unfinished_run_is_of_a_prefix(coalex, ranks):
    coalex.write("run.yaml", {**ISING, "samples": 10**9, "store": "summary"})
    unfinished = {"samples": 0}
    while unfinished["samples"] == 0:
        coalex.run(*RUN, "--resume", "--walltime", 0.3, "--checkpoint", 0.1, status=75, ranks=ranks)
        unfinished = coalex.json("summary", "run.h5")
    assert not unfinished["complete"] and unfinished["samples"] < 10**9
    prefix = coalex.json("sample", "run.yaml", "--samples", unfinished["samples"], "-o", "head.h5")
    assert unfinished["estimates"] == prefix["estimates"]


def test_summary_before_the_first_checkpoint_says_so(coalex):
    coalex.write("run.yaml", FROZEN)
    with running(coalex, *RUN, "--checkpoint", "1h", "--threads", 1) as process:
        assert wait_for((coalex.folder / "run.h5.checkpoint").exists, process)
        assert "unfinished" in coalex.run("summary", "run.h5", status=2).stderr


def test_files_do_not_multiply_with_ranks_or_summary_checkpoints(coalex):
    coalex.write("run.yaml", {**ISING, "samples": 10**9})
    save_rows(coalex, ranks=4)
    assert len(parts(coalex, "rows")) == 1
    with running(coalex, *RUN, "--force", "--store", "summary", "--checkpoint", 0.01) as process:
        assert wait_for(lambda: any(p.name > "ledger-000008" for p in parts(coalex, "ledger")),
                        process)
    assert len(parts(coalex, "ledger")) <= 3 and not parts(coalex, "rows")


def test_resume_starts_afresh_extends_and_leaves_a_finished_run_alone(coalex, config, expected):
    assert finish(coalex, "--samples", 1001)[0]["@samples"] == 1001
    stop_early(coalex)
    assert read_result(coalex.folder / "run.h5")["@samples"] == 1001
    result, said = finish(coalex, ranks=2)
    assert "resuming" in said
    assert_same(result, expected)
    before = (coalex.folder / "run.h5").stat()
    assert "already complete" in finish(coalex)[1]
    after = (coalex.folder / "run.h5").stat()
    assert (after.st_ino, after.st_mtime_ns) == (before.st_ino, before.st_mtime_ns)
    assert "past that" in coalex.refuses(*RUN, "--resume", "--samples", 10)


def test_resume_takes_the_seed_and_samples_that_were_stored(coalex):
    coalex.write("run.yaml", {"model": ISING["model"]})
    stop_early(coalex, "--samples", 50000)
    result, _ = finish(coalex)
    assert_same(result, coalex.sample("run.yaml", "--samples", 50000, "--seed", result["@seed"]))


@pytest.mark.parametrize("finished", [False, True])
def test_resume_says_what_changed(coalex, finished):
    coalex.write("field.txt", "0.01\n" * 256)
    coalex.write("run.yaml", {**CONFIG, "model": {**ISING["model"], "field": "field.txt"}})
    if finished:
        finish(coalex, "--samples", 10)
    else:
        stop_early(coalex)
        assert "--resume" in coalex.refuses(*RUN)
    for args, words in [
            (["--seed", 8], "seed is 8 but was 7"),
            (["--set", "model.beta=0.3"], "model.beta is 0.3 but was 0.35"),
            (["--method", "fill"], "method is fill but was cftp-monotone"),
            (["--store", "summary"], "store is summary but was states"),
            (["--set", "max_steps=900"], "max_steps is 900 but was not given"),
            (["--shard", "0/2"], "shard"),
            (["--sweep", "beta=0.35"], "sweep")]:
        assert words in coalex.refuses(*RUN, "--resume", *args)
    coalex.write("field.txt", "0.02\n" * 256)
    assert "model.field is an input file" in coalex.refuses(*RUN, "--resume")
    coalex.write("moved.txt", "0.01\n" * 256)
    same = ("--set", "model.field=moved.txt", "--set", "model.beta=3.50e-1")
    assert "resuming" in stop_early(coalex, *same).stderr


def test_keys_in_another_order_lose_no_work(coalex, config, expected):
    save_rows(coalex)
    coalex.write("run.yaml", {**CONFIG, "model": dict(reversed(ISING["model"].items()))})
    result, said = finish(coalex)
    assert "damaged" not in said and np.array_equal(result["states"], expected["states"])


def test_resume_refuses_rewards_in_another_order(coalex):
    def write(**rewards):
        model = {"type": "matrix", "file": "coin.csv", "rewards": rewards}
        coalex.write("run.yaml", {"model": model, "seed": 1})

    coalex.write_matrix("coin.csv", [[0.5, 0.5], [0.5, 0.5]])
    write(cost=[0, 1], gain=[5, 7])
    finish(coalex)
    write(gain=[5, 7], cost=[0, 1])
    assert "old order" in coalex.refuses(*RUN, "--resume", "--samples", 2000)


def test_resume_warns_that_it_cannot_check_a_pipe(coalex, config):
    command = coalex.command(*RUN, "--resume", "--set", "model.field=/dev/stdin", "--samples")
    first, second = (
        subprocess.run([*command, samples], input="0.1\n" * 256, cwd=coalex.folder, text=True,
                       capture_output=True, check=True).stderr for samples in ("10", "20"))
    assert "pipe" not in first and "pipe" in second


def test_resume_refuses_another_stream_version(coalex, config):
    finish(coalex, "--samples", 10)
    with h5py.File(coalex.folder / "run.h5", "r+") as file:
        identity = file.attrs["identity"]
        file.attrs["identity"] = identity.replace("stream_version: ", "stream_version: 9")
    assert "stream_version" in coalex.refuses(*RUN, "--resume")


def test_a_forced_run_that_is_stopped_still_replaces_the_old_result(coalex, config, expected):
    finish(coalex, "--samples", 10, "--seed", 99)
    coalex.run(*RUN, "--force", "--walltime", "1ms", "--threads", 1, status=75)
    assert read_result(coalex.folder / "run.h5")["@seed"] == 99
    assert_same(finish(coalex)[0], expected)


def test_a_forced_run_takes_nothing_from_a_longer_result_of_the_same_seed(coalex, config, expected):
    finish(coalex, "--samples", CONFIG["samples"] + 1)
    coalex.run(*RUN, "--force", "--walltime", "1ms", "--threads", 1, status=75)
    assert_same(finish(coalex)[0], expected)


def test_two_runs_on_one_output_are_kept_apart(coalex):
    coalex.write("run.yaml", FROZEN)
    with running(coalex, *RUN, "--checkpoint", 0.05, "--threads", 1) as process:
        assert wait_for(lambda: parts(coalex, "ledger"), process)
        process.send_signal(signal.SIGSTOP)
        assert "another run" in coalex.run(*RUN, "--force", status=2).stderr
        assert parts(coalex, "ledger")
    stop_early(coalex)


@pytest.mark.parametrize("limit", ["100", "2m", "0.1h", "1:00", "1:00:00", "1-0", "1-00:00:00"])
def test_a_run_within_its_walltime_finishes(coalex, limit):
    assert coalex.sample(CONFIG, "--store", "summary", "--walltime", limit)["@complete"] == 1
