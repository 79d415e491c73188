"""`plan`, and `submit` against stand-ins for Slurm's commands. tests/slurm uses the real ones."""

import json
import os
import shlex
import shutil
import subprocess

import numpy as np
import pytest

from support.program import read_result

ISING = {"model": {"type": "ising", "lattice": [16, 16], "beta": 0.3}, "samples": 300, "seed": 5}
AWKWARD = "it's \"a\" $(touch made) `touch made` $HOME; #%j\\ *"


@pytest.fixture
def slurm(coalex):
    """An environment in which sbatch only logs its arguments, and srun offers no MPI."""
    scripts = {"sbatch": 'echo "$@" >>"$0.log"; echo "$((40 + $(grep -c parsable "$0.log")));site"',
               "srun": "exit 1"}
    for name, body in scripts.items():
        coalex.write(f"bin/{name}", f"#!/bin/sh\n{body}\n").chmod(0o755)
    return {"PATH": f"{coalex.folder / 'bin'}:{os.environ['PATH']}", "SLURM_JOB_ID": "41"}


def run_script(coalex, script, env):
    subprocess.run(["bash", coalex.folder / script], env=coalex.environment(env), cwd="/",
                   check=True, capture_output=True)


def test_plan_forecasts_the_file_and_writes_nothing(coalex):
    path = coalex.write("ising.yaml", {"model": {**ISING["model"], "beta": 0.1}, "samples": 300000})
    plan = coalex.json("plan", path, "--pilot", 0.1)
    assert list(coalex.folder.iterdir()) == [path]
    coalex.run("sample", path)
    assert plan["file_bytes"] == pytest.approx((coalex.folder / "ising.h5").stat().st_size, rel=0.1)
    each = plan["points"][0]["seconds_per_sample"]
    assert plan["core_hours"] == pytest.approx(each * 300000 / 3600)
    assert plan["memory_bytes"] > 1e6 and not plan["lower_bound"]


def test_plan_suggests_a_command_that_submit_takes(coalex):
    path = coalex.write(f"{AWKWARD}.yaml", ISING)
    text = coalex.run("plan", path, "--samples", "1e13", "--store", "summary", "--pilot", 0.1,
                      "--cores", 8).stdout
    script = coalex.run(*shlex.split(text.splitlines()[-1])[1:], "--dry-run").stdout
    assert "--cpus-per-task=8" in script and "--samples=1e13" in script


def test_plan_fills_nodes_with_ranks_of_the_threads_asked_for(coalex):
    path = coalex.write("ising.yaml", ISING)
    words = ["plan", path, "--samples", "1e14", "--store", "summary", "--pilot", 0.1, "--cores", 8]
    request = coalex.json(*words, "--threads", 2)["request"]
    assert request["threads"] == 2 and request["ranks"] == 4 * request["nodes"]
    assert "--threads" in coalex.run(*words, "--threads", 9, status=2).stderr


def test_plan_leaves_time_to_write_a_large_result(coalex):
    path = coalex.write_matrix("coin.csv", [[0.5, 0.5], [0.5, 0.5]])
    done = coalex.run("plan", path, "--samples", "1e12", "--pilot", 0.1, "--json")
    plan = json.loads(done.stdout)
    assert plan["request"]["minutes"] * 60 > plan["file_bytes"] / 400e6
    assert "--store summary" in done.stderr


def test_plan_forecasts_the_samples_that_a_precision_needs(coalex):
    path = coalex.write_matrix("coin.csv", [[0.5, 0.5], [0.5, 0.5]])
    plan = coalex.json("plan", path, "--precision", "state=1e-4", "--pilot", 0.1)
    assert plan["samples"] == pytest.approx((1.96 * 0.5 / 1e-4) ** 2, rel=0.05)


def test_plan_says_when_nothing_coalesces(coalex):
    cold = {"model": {**ISING["model"], "beta": 2}, "method": "cftp-monotone"}
    cold["model"]["lattice"] = [24, 24]
    done = coalex.run("plan", coalex.write("cold.yaml", cold), "--pilot", 0.1, "--json")
    assert json.loads(done.stdout)["lower_bound"] and "hopeless" in done.stderr


def test_dry_run_prints_the_request_and_writes_nothing(coalex):
    path = coalex.write("ising.yaml", ISING)
    script = coalex.run("submit", path, "--nodes", 4, "--ranks", 8, "--threads", 16, "--time",
                        "1-12", "--partition", "long", "--account", "p1", "--slurm=--qos=low",
                        "--force", "--dry-run").stdout
    for directive in ["nodes=4", "ntasks=8", "cpus-per-task=16", "time=36:00:00", "partition=long",
                      "account=p1", "qos=low", "requeue", "signal=B:USR1@300"]:
        assert f"#SBATCH --{directive}\n" in script
    assert f"--walltime {36 * 3600 - 300}" in script
    assert list(coalex.folder.iterdir()) == [path]
    if shutil.which("shellcheck"):
        subprocess.run(["shellcheck", "-"], input=script, text=True, check=True)


def test_time_is_both_a_limit_and_a_kind_of_matrix(coalex):
    path = coalex.write_matrix("rates.csv", [[0, 3], [2, 0]])
    script = coalex.run("submit", path, "--time", "continuous", "--time", 90, "--dry-run").stdout
    assert "#SBATCH --time=01:30:00" in script and " --time=continuous" in script


@pytest.mark.parametrize("ranks", [1, 2])
def test_script_keeps_awkward_names_as_text(coalex, slurm, ranks):
    path = coalex.write(f"{AWKWARD}.yaml", ISING)
    said = coalex.json("submit", path.name, "--output", f"-{AWKWARD}\n.h5", "--ranks", ranks,
                       "--name", AWKWARD, env=slurm)
    assert said["job"] == 41
    run_script(coalex, f"{said['output']}.sbatch", slurm)
    assert np.array_equal(read_result(coalex.folder / said["output"])["states"],
                          coalex.sample(ISING)["states"])
    assert not (coalex.folder / "made").exists()


def test_array_shares_a_drawn_seed_and_ends_in_a_merge(coalex, slurm):
    path = coalex.write("ising.yaml", {"model": ISING["model"], "samples": 3000})
    coalex.run("submit", path, "--array", "0-2", env=slurm)
    calls = (coalex.folder / "bin" / "sbatch.log").read_text().splitlines()
    assert "--dependency=afterok:41" in calls[1] and "dependency" not in calls[0]
    for task in "012":
        run_script(coalex, "ising.h5.sbatch", {**slurm, "SLURM_ARRAY_TASK_ID": task})
    run_script(coalex, "ising.h5.merge.sbatch", slurm)
    merged = read_result(coalex.folder / "ising.h5")
    whole = coalex.sample(path, "--seed", merged["@seed"])
    assert np.array_equal(merged["states"], whole["states"])
    (coalex.folder / "ising.h5").unlink()
    assert "--seed" in coalex.refuses("submit", path, "--array", 3, env=slurm)


def test_force_holds_over_requeues_until_the_job_has_saved_something(coalex, slurm):
    """This srun has MPI, and runs the program with options of the test's choice, or not at all."""
    coalex.write("bin/srun", '#!/bin/sh\n[ "$1" = --mpi=list ] && exec echo pmix\n'
                 '[ "$LIMIT" ] || exit 75\nshift 2; exec "$@" --walltime "$LIMIT"\n')
    coalex.write("bin/squeue", "#!/bin/sh\n").chmod(0o755)
    path = coalex.write("ising.yaml", {**ISING, "samples": 60000, "store": "summary"})
    coalex.run("sample", path, "--seed", 1, "--samples", 10)
    coalex.run("submit", path, "--force", env=slurm)

    def start(restarts, limit):
        env = coalex.environment({**slurm, "SLURM_RESTART_COUNT": str(restarts), "LIMIT": limit})
        return subprocess.run(["bash", "ising.h5.sbatch"], env=env, cwd=coalex.folder, text=True,
                              capture_output=True)

    assert [start(0, "").returncode, start(1, "1ms").returncode] == [75, 75]
    last = start(2, "1h")
    assert last.returncode == 0 and "resuming" in last.stderr
    assert read_result(coalex.folder / "ising.h5")["@seed"] == ISING["seed"]
    assert sorted(coalex.folder.glob("ising.h5*")) == [coalex.folder / "ising.h5",
                                                       coalex.folder / "ising.h5.sbatch"]


@pytest.mark.parametrize("options, cause", [
    (["--partition", "a\n#SBATCH --nodes=9"], "control character"),
    (["--time", "soon"], "--time: 'soon'"),
    (["--nodes", 4, "--ranks", 2], "at least --nodes"),
    (["--set", "model.bta=1"], "beta"),
    (["--output", "taken.h5"], "--force"),
    (["--output", "absent/run.h5"], "absent"),
    (["--array", 0], "--array"),
    (["--array", "1-4"], "--array"),
    (["--array", 2, "--output", "taken.h5", "--resume"], "cannot extend"),
])
def test_bad_requests_are_refused_before_the_queue(coalex, slurm, options, cause):
    path = coalex.write("ising.yaml", ISING)
    coalex.write("taken.h5", "")
    assert cause in coalex.refuses("submit", path, *options, env=slurm)


def test_absent_sbatch_is_named_and_the_script_kept(coalex):
    path = coalex.write("ising.yaml", ISING)
    said = coalex.run("submit", path, env={"PATH": str(coalex.folder)}, status=1).stderr
    assert "cannot run sbatch" in said and (coalex.folder / "ising.h5.sbatch").exists()
