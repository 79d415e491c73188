"""What `make install`, `dist` and `deb` give works on its own, away from the checkout."""

import os
import re
import shutil
import subprocess
import tarfile

import pytest

from support.program import BUILD, MPI_ENV, ROOT

# Uses an installation as the manual says, and must not reach the sources.
SCRIPT = """
set -euo pipefail
share=$prefix/share/coalex
mpirun -np 2 coalex sample "$share/configs/ising.yaml" --samples 100 --output run.h5
coalex plot run.h5 --output run.png
cp "$share"/examples/lozenge/* .
cc -O2 -shared -fPIC lozenge.c $(pkg-config --cflags coalex) -o lozenge.so
coalex sample lozenge.yaml --samples 2 --set 'model.parameters={a: 5}'
cc "$share/examples/client.c" $(pkg-config --cflags --libs coalex) -o shared
cc "$share/examples/client.c" $(pkg-config --cflags coalex) -o static \\
    $(pkg-config --static --libs coalex | sed 's/-lcoalex/-l:libcoalex.a/')
./shared >shared.txt
./static | cmp - shared.txt
source "$prefix/share/bash-completion/completions/coalex"
COMP_WORDS=(coalex sample --thr) COMP_CWORD=2 && _coalex coalex
[[ ${COMPREPLY[*]} == --threads ]]
"""


def run(*words, cwd=ROOT, env=None):
    # The make that started the tests must not pass its job server or its variables on.
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("MAKE")}
    done = subprocess.run(list(map(str, words)), cwd=cwd, env={**inherited, **(env or {})},
                          stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def assert_works(prefix, folder, **env):
    folder.mkdir()
    config = next(prefix.rglob("coalex.pc")).parent
    run("bash", "-c", SCRIPT, cwd=folder,
        env={**MPI_ENV, "prefix": str(prefix), "PATH": f"{prefix / 'bin'}:{os.environ['PATH']}",
             "PKG_CONFIG_PATH": str(config), **env})
    assert list(folder.glob("run*.png"))
    share = float((folder / "shared.txt").read_text().split()[-1])
    assert share == pytest.approx(1 / 3, abs=0.007)


def unpack_tarball(folder):
    run("make", f"BUILD={folder}", "dist")
    with tarfile.open(next(folder.glob("coalex-*.tar.gz"))) as archive:
        archive.extractall(folder)
    return next(path for path in folder.glob("coalex-*") if path.is_dir())


def clone(folder):
    run("git", "clone", "--quiet", ROOT, folder / "clone")
    return folder / "clone"


needs_git = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is no git checkout")


@needs_git
def test_tarball_holds_what_a_clone_holds(tmp_path):
    sources = unpack_tarball(tmp_path)
    held = {str(path.relative_to(sources)) for path in sources.rglob("*") if path.is_file()}
    assert held == set(run("git", "ls-files", "-z").split("\0")[:-1])


# Each builds everything again, so the clone, which holds the same files, is left to the long tests.
@pytest.mark.parametrize("fetch", [
    unpack_tarball,
    pytest.param(clone, marks=[needs_git, pytest.mark.long]),
])
def test_installs_from_sources_that_are_then_removed(tmp_path, fetch):
    sources, prefix = fetch(tmp_path), tmp_path / "prefix"
    run("make", "-j2", "install", f"PREFIX={prefix}", "CFLAGS=-O0", "KERNEL_CFLAGS=", cwd=sources)
    shutil.rmtree(sources)
    assert_works(prefix, tmp_path / "work")
    manual = (prefix / "share/man/man1/coalex.1").read_text()
    assert ".SH COALEX SAMPLE" in manual and r"\-\-resume" in manual
    run("make", "uninstall", f"PREFIX={prefix}")
    assert not [path for path in prefix.rglob("*") if not path.is_dir()]


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs dpkg-dev")
def test_debian_package(tmp_path):
    run("make", f"BUILD={BUILD}", "deb")
    package, root = max(BUILD.glob("coalex_*.deb"), key=os.path.getmtime), tmp_path / "root"
    depends = run("dpkg-deb", "--field", package, "Depends")
    assert "libhdf5" in depends and "openmpi-bin" in depends
    run("dpkg-deb", "--extract", package, root)
    assert_works(root / "usr", tmp_path / "work", PKG_CONFIG_SYSROOT_DIR=str(root),
                 LD_LIBRARY_PATH=str(next(root.rglob("libcoalex.so")).parent))


def test_library_exports_only_its_interface():
    exported = {line.split()[-1] for line in
                run("nm", "--dynamic", "--defined-only", BUILD / "libcoalex.so").splitlines()}
    headers = "".join(path.read_text() for path in (ROOT / "include/coalex").glob("*.h"))
    assert exported == set(re.findall(r"^CX_API [^(;]*\b(cx_\w+)\(", headers, re.M))
    static = run("nm", "--extern-only", "--defined-only", "--format=just-symbols",
                 BUILD / "libcoalex.a").split()
    assert [name for name in static if not name.startswith(("cx_", ".gomp_critical_"))] == []


def test_library_has_no_mpi_hdf5_exit_or_globals():
    needed = run("nm", "--dynamic", "--undefined-only", BUILD / "libcoalex.so")
    assert not re.findall(r" (?:MPI_\w+|H5\w+|_?exit|abort|stderr|printf|puts)\b", needed)
    table = run("objdump", "--syms", BUILD / "libcoalex.a")
    assert not re.findall(r" O \.t?(?:bss|data)(?:\.rel(?:\.local)?)?\t\w+ (?!.*gomp_).*", table)


def test_deps_names_what_it_cannot_install(tmp_path):
    done = subprocess.run([shutil.which("bash"), ROOT / "scripts/deps.sh"], text=True,
                          env={"PATH": str(tmp_path)}, capture_output=True)
    assert done.returncode == 1 and "libhdf5-dev" in done.stderr and "openmpi-bin" in done.stderr
