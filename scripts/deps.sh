#!/bin/bash
# Installs the Debian or Ubuntu packages that are missing, or names them if it cannot.
# Usage: scripts/deps.sh [GROUP]...   with groups build, test, lint, fuzz, package and slurm
#
# What is missing is found by trying it, so libraries from cluster modules count. `make` passes
# CC, PYTHON and DEPS_CFLAGS.
set -euo pipefail

CC=${CC:-cc}
PYTHON=${PYTHON:-/usr/bin/python3}
missing=()

have_header() {
    # CC and the flags are lists of words.
    # shellcheck disable=SC2086
    printf '#include <%s>\n' "$1" | $CC ${DEPS_CFLAGS:-} -E -x c - >/dev/null 2>&1
}

have_package() {
    [[ $(dpkg-query -W -f '${Status}' "$1" 2>/dev/null) == *' installed' ]]
}

header() { have_header "$2" || missing+=("$1"); }
program() { command -v "$2" >/dev/null || missing+=("$1"); }
module() { "$PYTHON" -c "import $2" 2>/dev/null || missing+=("$1"); }
package() { have_package "$1" || missing+=("$1"); }

check_build() {
    program gcc "${CC%% *}"
    program pkg-config pkg-config
    program openmpi-bin mpirun
    header libc6-dev stdio.h
    header libopenmpi-dev mpi.h
    header libhdf5-dev hdf5.h
    header libyaml-dev yaml.h
    header libgmp-dev gmp.h
    header libglpk-dev glpk.h
    header libgsl-dev gsl/gsl_cdf.h
    header libsuitesparse-dev suitesparse/amd.h
    header libxxhash-dev xxhash.h
}

check_test() {
    header libcmocka-dev cmocka.h
    program hdf5-tools h5dump
    program graphviz dot
    program time /usr/bin/time
    program git git
    program procps ps
    program dpkg-dev dpkg-shlibdeps
    module python3-pytest pytest
    module python3-pytest-xdist xdist
    module python3-h5py h5py
    module python3-numpy numpy
    module python3-scipy scipy
    module python3-matplotlib matplotlib
    module python3-yaml yaml
}

check_lint() {
    program clang clang
    program clang-format clang-format
    program clang-tidy clang-tidy
    program shellcheck shellcheck
    package libomp-dev
    module flake8 flake8
    module mypy mypy
}

check_fuzz() {
    program clang clang
    package libomp-dev
    package libclang-rt-dev
}

check_package() {
    program dpkg-dev dpkg-shlibdeps
}

check_slurm() {
    package slurmctld
    package slurmd
    package slurm-client
    package munge
    package iproute2
}

for group in "${@:-build}"; do
    case $group in
    build | test | lint | fuzz | package | slurm) "check_$group" ;;
    *) echo "deps: no group is named $group" >&2 && exit 2 ;;
    esac
done
((${#missing[@]} > 0)) || exit 0

as_root=()
if ((EUID != 0)); then
    as_root=(sudo)
    [[ -t 0 ]] || as_root+=(-n)
fi
if ! command -v apt-get >/dev/null || ! "${as_root[@]}" true 2>/dev/null; then
    echo "deps: these are missing, and installing them needs apt and root:" >&2
    printf '  %s\n' "${missing[@]}" >&2
    echo "They are Debian's names. On a cluster, load modules for them: see docs/install.md." >&2
    exit 1
fi
echo "deps: installing ${missing[*]}"
apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Acquire::Retries=3
    -o DPkg::Lock::Timeout=300)
"${apt[@]}" update || echo "deps: could not refresh all package lists; trying those at hand" >&2
"${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
