#!/bin/bash
# Runs a command beside a real one-node Slurm, in a network namespace of their own. Needs root.
# Usage: tests/slurm/with_slurm.sh COMMAND...
set -euo pipefail

if [[ ${1:-} != --inside ]]; then
    if ! unshare --net true 2>/dev/null; then
        echo "with_slurm: cannot make a network namespace; run it as root" >&2
        exit 1
    fi
    exec unshare --net "$0" --inside "$@"
fi
shift
PATH=$PATH:/usr/sbin:/sbin

ip link set lo up
# Name look-up wants an address besides 127.0.0.1.
ip addr add 127.0.0.2/8 dev lo

state=$(mktemp -d /tmp/coalex-slurm.XXXXXX)
chmod 755 "$state"
mkdir "$state/spool" "$state/saved"
host=$(hostname -s)
export SLURM_CONF=$state/slurm.conf
daemons=()

stop() {
    local status=$?
    timeout 10 scancel --user root 2>/dev/null || true
    for _ in {1..20}; do
        [[ $(timeout 5 squeue --noheader 2>/dev/null) ]] || break
        sleep 0.5
    done
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    ((status == 0)) || tail -n 20 "$state"/slurm*.log >&2
    rm -rf "$state"
}
trap stop EXIT

# The node claims two processors whatever the machine has, so the tests are the same everywhere.
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
MailProg=/bin/true
AuthType=auth/munge
AuthInfo=socket=$state/munge.sock
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=5
StateSaveLocation=$state/saved
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=$host Default=YES State=UP
END

await() {
    for _ in {1..150}; do
        "$@" && return
        sleep 0.2
    done
    echo "with_slurm: Slurm did not start" >&2
    return 1
}
node_is_idle() { [[ $(sinfo --noheader --format %t 2>/dev/null) == idle ]]; }

(umask 077 && head -c 128 /dev/urandom >"$state/munge.key")
munged --foreground --key-file "$state/munge.key" --socket "$state/munge.sock" \
    --pid-file "$state/munged.pid" --seed-file "$state/munged.seed" >"$state/munged.log" 2>&1 &
daemons+=($!)
await test -S "$state/munge.sock"
slurmctld -D -c >"$state/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D >"$state/slurmd.log" 2>&1 &
daemons+=($!)
await node_is_idle

COALEX_TEST_SLURM=1 "$@"
