"""Jobs on a real Slurm, which `make test-slurm` starts."""

import os
import re
import subprocess
import time

import numpy as np
import pytest

from support.program import BUILD, ROOT, Program, read_result

# Never submit to whatever cluster this machine happens to belong to.
pytestmark = pytest.mark.skipif("COALEX_TEST_SLURM" not in os.environ,
                                reason="run by make test-slurm")

AWKWARD = "it's \"a\" $HOME #1 packjob hetjob"
MODEL = {"type": "ising", "lattice": [64, 64], "beta": 0.4}


def slurm(*words, **how):
    return subprocess.run(list(map(str, words)), check=True, capture_output=True, text=True,
                          **how).stdout.strip()


def await_true(condition, what):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline, f"never saw {what}: {slurm('scontrol', 'show', 'job')}"
        time.sleep(0.1)


def state(job):
    return slurm("squeue", "--noheader", "--states=all", "--jobs", job, "--format", "%T")


def await_queue_empty():
    await_true(lambda: not slurm("squeue", "--noheader"), "an empty queue")


def await_sampling(coalex, output):
    """The run has begun once it holds its lock; a moment later it has work to lose."""
    await_true((coalex.folder / f"{output}.checkpoint").exists, "the run begin")
    time.sleep(0.5)


def release(job):
    """A requeued job waits two minutes. Started at once, its node would take it for the old one."""
    await_true(lambda: state(job) == "PENDING", "the requeue")
    slurm("scontrol", "update", f"JobId={job}", "StartTime=now+3")


def submit_template(coalex, template, *arguments, options):
    env = coalex.environment({"PATH": f"{BUILD}:{os.environ['PATH']}"})
    return slurm("sbatch", "--parsable", *options, ROOT / "jobs" / template, *arguments,
                 cwd=coalex.folder, env=env)


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    """A config that takes some eight core-seconds on this machine, and its result."""
    program = Program(tmp_path_factory.mktemp("local"))
    config = {"model": MODEL, "seed": 6, "store": "observables"}
    plan = program.json("plan", program.write("plan.yaml", config), "--pilot", 0.3)
    config["samples"] = int(8 / plan["points"][0]["seconds_per_sample"])
    return config, program.sample(config)


def assert_equal_runs(path, expected):
    result = read_result(path)
    assert result["@complete"] == 1
    for name in expected:
        if name.startswith(("observables", "running_time", "estimates", "histograms")):
            assert np.array_equal(result[name], expected[name]), name


@pytest.mark.parametrize("written_by", ["submit", "template"])
def test_two_ranks_are_signalled_requeued_and_finish(coalex, local, written_by):
    config, expected = local
    path, output = coalex.write(f"{AWKWARD}.yaml", config), f"{AWKWARD}.h5"
    if written_by == "submit":
        job = coalex.json("submit", path, "--ranks", 2, "--time", 30, "--name", AWKWARD,
                          "--partition", "main", "--force")["job"]
        assert slurm("squeue", "--noheader", "--jobs", job, "--format", "%j") == AWKWARD
    else:
        job = submit_template(coalex, "hybrid.sbatch", path, output,
                              options=["--nodes=1", "--cpus-per-task=1"])
    await_sampling(coalex, output)
    slurm("scancel", "--batch", "--signal=USR1", job)
    await_true(lambda: state(job) == "PENDING", "the requeue")
    assert not coalex.json("summary", output, status=None)["complete"]
    release(job)
    await_queue_empty()
    assert state(job) == "COMPLETED"
    assert re.search(r"Restarts=1\b", slurm("scontrol", "show", "job", job))
    assert_equal_runs(coalex.folder / output, expected)


def test_array_with_a_requeued_task_is_merged(coalex, local):
    config, expected = local
    said = coalex.json("submit", coalex.write("run.yaml", config), "--array", 2)
    await_sampling(coalex, "run.h5.shard1")
    slurm("scancel", "--batch", "--signal=USR1", f"{said['job']}_1")
    release(f"{said['job']}_1")
    await_queue_empty()
    assert state(said["merge_job"]) == "COMPLETED"
    assert_equal_runs(coalex.folder / "run.h5", expected)


def test_array_template_gives_shards_that_merge(coalex):
    config = {"model": MODEL, "seed": 6, "samples": 200}
    submit_template(coalex, "array.sbatch", coalex.write("run.yaml", config), "shards",
                    options=["--array=0-2", "--cpus-per-task=1"])
    await_queue_empty()
    coalex.run("merge", "--output", "all.h5", *(coalex.folder / "shards").glob("*.h5"))
    assert_equal_runs(coalex.folder / "all.h5", coalex.sample(config))


def test_cancelled_job_stays_cancelled(coalex):
    path = coalex.write("run.yaml", {"model": MODEL, "samples": 10**9, "store": "summary"})
    job = coalex.json("submit", path, "--ranks", 2)["job"]
    await_sampling(coalex, "run.h5")
    slurm("scancel", job)
    await_queue_empty()
    assert state(job) == "CANCELLED"
